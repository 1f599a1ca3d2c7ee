export interface LnurlLimits {
  /** For a whole look-up: both requests, with their name look-ups and redirects. */
  readonly timeoutMs: number;
  readonly maxReplyBytes: number;
  /** For each of the two requests. */
  readonly maxRedirects: number;
  readonly maxConcurrentLookups: number;
  /** A result this old is still used, while a new look-up replaces it. */
  readonly refreshAfterMs: number;
  /** A result this old is not used. */
  readonly rememberMs: number;
  readonly pauseAfterFailureMs: number;
  readonly maxRemembered: number;
}

export const DEFAULT_LNURL_LIMITS: LnurlLimits = {
  timeoutMs: 5000,
  // LUD-06 allows a picture of about 137,000 characters in the metadata.
  maxReplyBytes: 256 * 1024,
  maxRedirects: 3,
  maxConcurrentLookups: 32,
  refreshAfterMs: 4 * 60_000,
  rememberMs: 5 * 60_000,
  pauseAfterFailureMs: 30_000,
  maxRemembered: 1000,
};
