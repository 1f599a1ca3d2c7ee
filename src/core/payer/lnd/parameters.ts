import type { Edge } from "../../graph/edge.js";
import type { RoutingProblem } from "../../graph/problem.js";
import type { PayerParameters } from "../parameters.js";

/** LND refuses a `cltv_limit` above its `max-cltv-expiry`, whose default this is. */
export const MAX_CLTV_LIMIT = 2016;

/** The parameters of an order. */
export function parametersOf(
  problem: RoutingProblem,
  planned: { readonly amountMsat: bigint; readonly shardMsat: bigint },
  firstHops: readonly Edge[],
): (feeBudgetMsat: bigint) => PayerParameters {
  return (feeBudgetMsat) => ({
    lndParameters: {
      feeLimitMsat: feeBudgetMsat,
      cltvLimit: problem.totalCltvDelta,
      maxParts: problem.maxParts,
      maxShardSizeMsat: planned.shardMsat,
      outgoingChanIds: channelIdsOf(firstHops),
    },
  });
}

/** In a fixed order, and each once. */
export function channelIdsOf(channels: readonly { readonly shortChannelId?: bigint }[]): bigint[] {
  const ids = channels.flatMap(({ shortChannelId }) => (shortChannelId ? [shortChannelId] : []));
  return [...new Set(ids)].sort((a, b) => (a < b ? -1 : 1));
}

/**
 * Uneven channels take a few parts each. Thirty is the fewest HTLCs that common nodes further on accept
 * at once, so only many channels of our own are a reason to go beyond it.
 */
export function partsFor(channelCount: number): number {
  return Math.max(30, 3 * channelCount);
}
