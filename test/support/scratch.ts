import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";

/** Writes the files into a new folder that lasts as long as the test, and returns their paths. */
export function scratchFiles(files: Record<string, string | Uint8Array>) {
  const folder = mkdtempSync(join(tmpdir(), "sendable-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return Object.fromEntries(Object.keys(files).map((name) => [name, join(folder, name)]));
}
