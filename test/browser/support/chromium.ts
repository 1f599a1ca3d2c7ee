import { accessSync, constants } from "node:fs";
import { delimiter, join } from "node:path";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];

function isExecutable(path: string) {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

export function findChromium() {
  const { CHROMIUM, PATH = "" } = process.env;
  const candidates = CHROMIUM
    ? [CHROMIUM]
    : NAMES.flatMap((name) => PATH.split(delimiter).map((folder) => join(folder, name)));
  const found = candidates.find(isExecutable);
  if (found !== undefined) return found;
  throw new Error(
    `The browser tests need Chromium, and ${CHROMIUM ? `CHROMIUM names no program: ${CHROMIUM}` : "none is on PATH"}. ` +
      "Install it (apt-get install chromium), or set CHROMIUM to the full path of Chromium or Chrome.",
  );
}

/** Run once by vitest, so that a missing browser is one message and not one for each file. */
export function setup() {
  findChromium();
}
