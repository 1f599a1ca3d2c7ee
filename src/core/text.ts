/**
 * Quotes a stranger's text for a message: on one line, cut short, and with nothing in it that a
 * terminal would obey or that reverses the direction of writing.
 */
export function quote(text: string, maxLength = 200): string {
  const shown = text.slice(0, maxLength).replace(/[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu, " ");
  return `"${shown}${text.length > maxLength ? "…" : ""}"`;
}
