/** Undoes what mail, chat and web pages do to a destination on its way to us. */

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
