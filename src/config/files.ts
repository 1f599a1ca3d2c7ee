import { closeSync, existsSync, openSync, readSync } from "node:fs";
import { quote } from "../core/text.js";
import { SettingsError } from "./errors.js";

/** Far above any settings file or CA bundle; keeps a path such as /dev/zero from filling memory. */
const MAX_FILE_BYTES = 1 << 20;

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file",
  EACCES: "this user may not read it",
  EISDIR: "it is a folder",
};

/** Reads the file that the setting or flag `name` points to. */
export function readBytes(name: string, path: string): Buffer {
  const buffer = Buffer.alloc(MAX_FILE_BYTES + 1);
  let length = 0;
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "r");
    for (let read = -1; read !== 0; length += read) {
      read = readSync(descriptor, buffer, length, buffer.length - length, null);
    }
  } catch (error) {
    const code = (error as NodeJS.ErrnoException).code ?? "";
    throw new SettingsError(`${name}: cannot read ${showPath(name, path)}: ${CAUSES[code] ?? code}`);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  if (length === buffer.length)
    throw new SettingsError(`${name}: ${showPath(name, path)} is over 1 MiB; check the path`);
  return Buffer.from(buffer.subarray(0, length));
}

/** Reads text as any editor saves it: UTF-8 or UTF-16, with or without a BOM, and any line ending. */
export function readText(name: string, path: string): string {
  const bytes = readBytes(name, path);
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes).replace(/\r\n?/g, "\n");
  } catch {
    throw new SettingsError(`${name}: ${showPath(name, path)} is not UTF-8 or UTF-16 text; save it as UTF-8`);
  }
}

/** These files begin with ASCII, so a zero among the first two bytes marks UTF-16 without a BOM. */
function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || first === 0) return "utf-16be";
  return "utf-8";
}

/** Whether a setting or flag is about a secret, or a file that holds one. */
export function namesSecret(name: string): boolean {
  return /key|token|macaroon/.test(name);
}

/** A secret pasted where its file's path belongs must not be echoed, so such a path is shown only if it exists. */
function showPath(name: string, path: string): string {
  return namesSecret(name) && !existsSync(path) ? "the file that it names" : quote(path, 500);
}
