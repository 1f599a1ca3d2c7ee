import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { expect, test } from "vitest";

const CORE = join(import.meta.dirname, "../../src/core");

test("the core imports only itself, and reads neither a clock nor chance", () => {
  const files = readdirSync(CORE, { recursive: true, encoding: "utf8" }).filter((name) =>
    name.endsWith(".ts"),
  );
  expect(files).toContain("index.ts");
  for (const name of files) {
    const source = readFileSync(join(CORE, name), "utf8");
    const outside = [...source.matchAll(/from "([^"]+)";/g)]
      .map(([, target]) => target)
      .filter(
        (target) =>
          !target.startsWith(".") || relative(CORE, join(CORE, dirname(name), target)).startsWith(".."),
      );
    expect(outside, name).toEqual([]);
    expect(source, name).not.toMatch(/Date\.now|new Date\(\)|performance\.now|Math\.random|process\.env/);
  }
});
