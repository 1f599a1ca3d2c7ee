import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

/** The path of an outside data file, which lives beside the checkout; undefined, said aloud, if absent. */
export function sharedData(name: string): string | undefined {
  const path = fileURLToPath(new URL(`../../../shared/data/${name}`, import.meta.url));
  if (existsSync(path)) return path;
  console.warn(`Skipping what needs ../shared/data/${name}: it is absent.`);
  return undefined;
}
