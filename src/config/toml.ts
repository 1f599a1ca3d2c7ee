import { parse, TomlError } from "smol-toml";
import { SettingsError } from "./errors.js";
import { readText } from "./files.js";
import { tidyToml } from "./pasted.js";

export type Table = Record<string, unknown>;

/** The usual slips, each known by its line. The first that fits is named. */
const HINTS: readonly (readonly [RegExp, string])[] = [
  [/^\s*(\{|"[\w.]+"\s*:)/, "this looks like JSON; write [section] and key = value"],
  [/^\s*[\w.-]+\s*:/, "write key = value, and a section as [name]"],
  [/^\s*(;|\/\/)/, "a comment begins with #"],
  [/\\/, "put a Windows path in 'single quotes'"],
  [/[“”„‘’‚«»]/, 'use "straight quotes"'],
  [/=\s*(#.*)?$/, "give the key a value, or drop the line"],
  [/=\s*(true|false|yes|no|on|off)\s*(#.*)?$/i, "write true or false, in lower case"],
  [/=\s*\d[\d ,']*(\.\d+)?\s*[a-z%]{0,4}\s*(#.*)?$/i, "write a number in digits alone"],
  [/=\s*\[?\s*[^\s"'[]/, 'put text in "quotes"'],
  [/^[^=[\]"']*$/, "begin a line that is no setting with #"],
];

/** Reads the settings file. Valid TOML is taken as it stands; anything else is tidied first. */
export function readToml(file: string): Table {
  const text = readText("--config", file);
  try {
    return parse(text);
  } catch {
    return parseOrExplain(file, tidyToml(text));
  }
}

function parseOrExplain(file: string, text: string): Table {
  try {
    return parse(text);
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    // The rest of the parser's message quotes the file, secrets and all.
    const cause = error.message.split("\n")[0].replace("Invalid TOML document: ", "");
    const hint = cause.includes("redefine")
      ? "give each section and key once"
      : hintFor(text.split("\n")[error.line - 1] ?? "", error.column);
    throw new SettingsError(
      `${file} is not valid TOML at line ${error.line}, column ${error.column}: ${cause}${hint ? `; ${hint}` : ""}`,
    );
  }
}

function hintFor(line: string, column: number): string | undefined {
  const code = line.codePointAt(column - 1) ?? 0x20;
  const isPlain = code === 0x09 || (code >= 0x20 && code < 0x7f);
  if (!isPlain && !/[“”„‘’‚«»]/.test(line)) return `the character there is ${codePointName(code)}; retype it`;
  return line.trim() === "" ? undefined : HINTS.find(([pattern]) => pattern.test(line))?.[1];
}

export function codePointName(code: number): string {
  return `U+${code.toString(16).toUpperCase().padStart(4, "0")}`;
}
