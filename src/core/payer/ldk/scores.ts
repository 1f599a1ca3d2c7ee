/** Buckets in each of a channel's two histories. */
export const BUCKET_COUNT = 32;

/**
 * What LDK's scorer knows, as flat arrays in shared memory, by channel in rising order of short id.
 * From `nodeOne`, a channel's liquidity lies between its min offset and its capacity less its max offset.
 * From `nodeTwo` the two offsets swap, and so do the two histories.
 */
export interface ChannelScores {
  readonly payer: "ldk";
  readonly shortChannelIds: BigUint64Array;
  readonly minOffsetMsat: Float64Array;
  readonly maxOffsetMsat: Float64Array;
  /** For each channel, the buckets of its min offset's history and then those of its max offset's. */
  readonly histories: Uint16Array;
  /** 1 where the node's own last data point is under `FRESH_SECS` old, as those of a payout just failed are. */
  readonly isFresh: Uint8Array;
}

export const FRESH_SECS = 600;
