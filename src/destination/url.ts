/** The URL, or undefined. The constructor's error would carry the text, which may hold a secret. */
export function parseUrl(text: unknown, base?: URL): URL | undefined {
  try {
    return typeof text === "string" ? new URL(text, base) : undefined;
  } catch {
    return undefined;
  }
}
