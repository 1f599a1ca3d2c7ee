/** LND never halves a shard to less than this. A remainder may be smaller. */
const MIN_SHARD_MSAT = 10_000_000;

/** The size that LND tries next when a shard has no route, or undefined if it gives up (routing/payment_session.go). */
export function halved(shardMsat: number, partsSent: number, maxParts: number): number | undefined {
  const halfMsat = Math.floor(shardMsat / 2);
  return partsSent + 1 >= maxParts || halfMsat < MIN_SHARD_MSAT ? undefined : halfMsat;
}
