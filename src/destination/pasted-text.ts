/** Undoes what mail, chat and web pages do to a destination on its way to us. */

import { percentDecode } from "./url.js";

/** Soft hyphens, zero-width spaces, direction marks and byte order marks. */
const INVISIBLE = /[\u00ad\u200b-\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]/g;
const WRAPPERS = ["<>", '""', "''", "``", "“”"];

/** Drops what surrounds the text and its lines. The lines stay apart, with "\n" between them. */
export function tidy(text: string): string {
  const lines = text
    .replace(INVISIBLE, "")
    .split(/[\r\n]/)
    .map((line) => line.replace(/^[\s>]+/, "").trimEnd())
    .filter((line) => line !== "")
    .join("\n");
  const isWrapped = lines.length > 1 && WRAPPERS.includes(`${lines[0]}${lines.at(-1)}`);
  return isWrapped ? lines.slice(1, -1).trim() : lines;
}

export function withoutSpace(text: string): string {
  return text.replace(/\s+/g, "");
}

/** White space may fall anywhere in the prefix, as it may in what follows. */
const LIGHTNING_PREFIX = new RegExp(`^${[..."lightning:"].join("\\s*")}\\s*(?:/\\s*/\\s*)?`, "i");

export function withoutLightningPrefix(text: string): string {
  return text.replace(LIGHTNING_PREFIX, "");
}

// What follows guesses. Only a checksum can say that a guess is what was meant.

const LEADING_MARKS = /^(?:[^\p{L}\p{N}]|\u2139)+/u;
/** The look-behind keeps the search linear. */
const TRAILING_MARKS = /(?<=[\p{L}\p{N}])(?<!\u2139)(?:[^\p{L}\p{N}]|\u2139)+$/u;
/** As URLs, HTML, JSON and Markdown escape it. */
const ESCAPED_COLON = /^([a-z][a-z\d+.-]{0,30})(?:%3a|&#0*58;|&#x0*3a;|&colon;|\\u003a|\\:)/i;
const ESCAPED_AMPERSAND = /&(?:amp;)+|&#0*38;|&#x0*26;|\\u0026|\\&/gi;
/** Any but those that we read ourselves. */
const OTHER_SCHEME = /^(?!bitcoin:|https?:)[a-z][a-z\d+.-]{0,30}:/i;
/** As in "Invoice: wallet:lightning:…". */
const MAX_SCHEMES = 4;

/** The text, free of white space, without the punctuation, emoji, apps' schemes and escapes that it has gathered. */
export function undressed(compact: string): string {
  let text = compact.replace(TRAILING_MARKS, "");
  for (let schemes = 0; schemes <= MAX_SCHEMES; schemes++) {
    text = text.replace(LEADING_MARKS, "");
    // A link that was escaped as a whole has no bare "?".
    if (/^[a-z]+%3a/i.test(text) && !text.includes("?")) text = percentDecode(text);
    text = text.replace(ESCAPED_COLON, "$1:");
    if (!OTHER_SCHEME.test(text)) break;
    text = text.replace(OTHER_SCHEME, "");
  }
  return withAmpersands(text, ESCAPED_AMPERSAND);
}

/** Where an "&" stands bare, an escaped one is part of a value, and stays so. */
export function withAmpersands(text: string, escaped: RegExp): string {
  return text.replace(escaped, "").includes("&") ? text : text.replace(escaped, "&");
}
