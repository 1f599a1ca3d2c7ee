export interface LnurlLimits {
  /** For a whole look-up: all its requests, with their name look-ups and redirects. */
  readonly timeoutMs: number;
  readonly maxReplyBytes: number;
  /** For each request. */
  readonly maxRedirects: number;
  /** Pay requests under way, and as many samples. */
  readonly maxConcurrentLookups: number;
  /** A pay request this old is still used, while a new look-up replaces it. */
  readonly refreshAfterMs: number;
  /** A pay request this old is not used. */
  readonly rememberMs: number;
  readonly pauseAfterFailureMs: number;
  /** A sample invoice this old is not used. */
  readonly sampleLifeMs: number;
  /** Once a payment has failed, a sample this old is suspected of being the cause. */
  readonly suspectSampleMs: number;
  /** In one `sampleLifeMs`, for a server that gives no invoice for its own minimum. */
  readonly maxSamples: number;
  /** The pause doubles while a server gives no invoice, up to this. */
  readonly longestPauseMs: number;
  readonly maxRemembered: number;
}

export const DEFAULT_LNURL_LIMITS: LnurlLimits = {
  // Some servers wake a phone for each invoice.
  timeoutMs: 30_000,
  // LUD-06 allows a picture of about 137,000 characters in the metadata.
  maxReplyBytes: 256 * 1024,
  maxRedirects: 3,
  maxConcurrentLookups: 32,
  refreshAfterMs: 4 * 60_000,
  rememberMs: 5 * 60_000,
  pauseAfterFailureMs: 30_000,
  sampleLifeMs: 6 * 3_600_000,
  suspectSampleMs: 5 * 60_000,
  maxSamples: 3,
  longestPauseMs: 10 * 60_000,
  maxRemembered: 1000,
};
