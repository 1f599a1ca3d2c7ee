import { parseAddress } from "./address.js";

/**
 * A kind of value. These replace convict's own formats, which guess: they read "1e3" as 1 and "no"
 * as true.
 */
export interface Format<T> {
  /** Finishes the sentence "must be …". */
  readonly expected: string;
  /** Reads an environment variable. Text that is not of this kind is left for `accepts` to refuse. */
  fromText(text: string): unknown;
  accepts(value: unknown): value is T;
  /** Whether the value names a file. In the settings file, a relative one is relative to that. */
  isPath?(value: string): boolean;
}

export function integer(least: number, most: number): Format<number> {
  return {
    expected: `a whole number from ${least} to ${most}, in digits alone`,
    fromText: (text) => (/^\d+$/.test(text.trim()) ? Number(text) : text),
    accepts: (value): value is number =>
      typeof value === "number" && Number.isSafeInteger(value) && value >= least && value <= most,
  };
}

export const boolean: Format<boolean> = {
  expected: "true or false, without quotes",
  fromText: (text) => (/^(true|false)$/i.test(text.trim()) ? text.trim().toLowerCase() === "true" : text),
  accepts: (value): value is boolean => typeof value === "boolean",
};

export function text(expected: string, isValid: (value: string) => boolean = () => true): Format<string> {
  return {
    expected,
    fromText: (value) => value.trim(),
    accepts: (value): value is string => typeof value === "string" && isValid(value.trim()),
  };
}

/** Text where empty means "not set". */
export function optionalText(expected: string, isValid?: (value: string) => boolean): Format<string> {
  return text(expected, (value) => value === "" || isValid === undefined || isValid(value));
}

export function listOf(item: Format<string>): Format<string[]> {
  return {
    expected: `a list, each entry ${item.expected}`,
    fromText: (value) => value.split(",").filter((entry) => entry.trim() !== ""),
    accepts: (value): value is string[] => Array.isArray(value) && value.every(item.accepts),
  };
}

export function oneOf(...choices: string[]): Format<string> {
  return text(`one of ${choices.join(", ")}`, (value) => choices.includes(value));
}

export const path: Format<string> = {
  ...optionalText("the path of a file"),
  isPath: (value) => value !== "",
};

export const pathOrUrl: Format<string> = {
  ...optionalText("the path of a file, or an https:// URL", (value) =>
    isUrl(value) ? /^https:/i.test(value) && URL.canParse(value) : true,
  ),
  isPath: (value) => value !== "" && !isUrl(value),
};

/** A single letter before the colon is a Windows drive. */
function isUrl(value: string): boolean {
  return /^[a-z]{2,}:\/\//i.test(value);
}

export const nodeId: Format<string> = text("a node id: 66 hex digits that begin with 02 or 03", (value) =>
  /^0[23][0-9a-f]{64}$/i.test(value),
);

/** What fits in an `authorization` header, and in a comma-separated list. */
export const token: Format<string> = text("printable ASCII without spaces or commas", (value) =>
  /^[\x21-\x2b\x2d-\x7e]+$/.test(value),
);

export const HOST_AND_PORT = "host:port with no scheme, such as 127.0.0.1:3536 or [::1]:3536";

export function isAddress(value: string): boolean {
  return parseAddress(value) !== undefined;
}
