import { MAX_DESTINATION_LENGTH } from "./limits.js";

/** The longest name in the DNS, and a port. */
const MAX_AUTHORITY_LENGTH = 260;
const AUTHORITY = /^(?:[a-z][a-z\d+.-]*:[/\\]*|[/\\]{2,})([^/\\?#]*)/i;

/** The URL, or undefined. The constructor's error would carry the text, which may hold a secret. */
export function parseUrl(value: unknown, base?: URL): URL | undefined {
  if (typeof value !== "string" || value.length > MAX_DESTINATION_LENGTH) return undefined;
  const text = value.trim();
  // `URL` takes quadratic time over a host outside ASCII, so the host is measured first. It also
  // skips control characters, which could hide the host from that measure.
  if (/\p{Cc}/u.test(text) || (AUTHORITY.exec(text)?.[1].length ?? 0) > MAX_AUTHORITY_LENGTH)
    return undefined;
  try {
    return new URL(text, base);
  } catch {
    return undefined;
  }
}

/** A stray `%` stays as it is: "50% off" in a label is no reason to refuse the invoice beside it. */
export function percentDecode(text: string): string {
  return text.replace(/(?:%[0-9a-f]{2})+/gi, (run) => Buffer.from(run.replaceAll("%", ""), "hex").toString());
}
