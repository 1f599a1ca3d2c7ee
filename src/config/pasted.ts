/** What pages, chats and word processors leave in text that was copied through them. */

export function isFence(line: string): boolean {
  return /^\s*(`{3,}|~{3,}) ?[a-z]{0,10}\s*$/i.test(line);
}

/** TOML's strings and comments, whose content is not ours to change. */
const VERBATIM = /"""[\s\S]*?"""|'''[\s\S]*?'''|"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#.*/u;
const CURLY_STRING = /[“”„](?<double>[^“”"\n]*)[“”]|[‘’‚](?<single>[^‘’'\n]*)[‘’]/u;
const ODD_CHARACTER = /(?<space>\p{Zs})|(?<invisible>\p{Cf})/u;
const PIECES = new RegExp(
  [VERBATIM, CURLY_STRING, ODD_CHARACTER].map(({ source }) => source).join("|"),
  "gu",
);

/** The TOML that was meant: no fences, plain spaces and straight quotes. Every line keeps its number. */
export function tidyToml(text: string): string {
  return text
    .replace(/^.*$/gm, (line) => (isFence(line.replace(/\p{Cf}/gu, "")) ? "" : line))
    .replace(PIECES, (piece, double, single, space, invisible) => {
      if (double !== undefined) return `"${double}"`;
      if (single !== undefined) return `'${single}'`;
      if (space !== undefined) return " ";
      return invisible === undefined ? piece : "";
    });
}
