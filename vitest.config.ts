import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    exclude: ["test/browser/**"],
    // Real LDK nodes take seconds to start on a busy machine. No test asserts on elapsed time.
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});
