import type { Edge } from "../../graph/edge.js";
import type { RoutingProblem } from "../../graph/problem.js";
import { divideCeil } from "../../money.js";
import type { Plan } from "../payer.js";

/** LND refuses a `cltv_limit` above its `max-cltv-expiry`, whose default this is. */
export const MAX_CLTV_LIMIT = 2016;

/** Behind hidden hops the amount shrinks after planning, and the shards with it. */
export function parametersOf(
  problem: RoutingProblem,
  planned: { readonly amountMsat: bigint; readonly shardMsat: bigint; readonly maxParts: number },
  firstHops: readonly Edge[],
): Plan["parametersFor"] {
  return (feeBudgetMsat, amountMsat) => ({
    lndParameters: {
      feeLimitMsat: feeBudgetMsat,
      cltvLimit: problem.totalCltvDelta,
      maxParts: planned.maxParts,
      maxShardSizeMsat: divideCeil(planned.shardMsat * amountMsat, planned.amountMsat),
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
  return Math.max(30, 5 * channelCount);
}
