import { defineConfig } from "vitest/config";

/** Tests that start nodes, processes or the whole service, or that wait on real sockets. */
const SYSTEM = [
  "test/{e2e,sandbox,cli,client,app}/**/*.test.ts",
  "test/deploy.test.ts",
  "test/server/{grpc,http}/**/*.test.ts",
  "test/node/*/{client,transport}.test.ts",
];

export default defineConfig({
  test: {
    // Real LDK nodes take seconds to start on a busy machine. No test asserts on elapsed time.
    testTimeout: 60_000,
    hookTimeout: 60_000,
    // The default leaves one core idle, and loads every module and LDK's WebAssembly again for each file.
    maxWorkers: "100%",
    isolate: false,
    projects: [
      {
        extends: true,
        test: {
          name: "unit",
          include: ["test/**/*.test.ts"],
          exclude: [...SYSTEM, "test/{browser,nodes}/**"],
        },
      },
      { extends: true, test: { name: "system", include: SYSTEM } },
    ],
  },
});
