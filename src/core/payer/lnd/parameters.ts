import type { Edge } from "../../graph/edge.js";
import { divideCeil } from "../../money.js";
import type { PayerParameters } from "../parameters.js";
import type { PlanTask } from "../payer.js";
import type { Order } from "./rehearsal.js";

/** LND refuses a `cltv_limit` above its `max-cltv-expiry`, whose default this is. */
export const MAX_CLTV_LIMIT = 2016;

/** Behind hidden hops, what the budget gains after planning comes off the amount, and so off each shard. */
export function parametersOf(
  { problem, hasHiddenHops }: PlanTask,
  { amountMsat, shardMsat, feeBudgetMsat: plannedMsat }: Order,
  firstHops: readonly Edge[],
): (feeBudgetMsat: bigint) => PayerParameters {
  return (feeBudgetMsat) => {
    const paidMsat = amountMsat - (hasHiddenHops ? feeBudgetMsat - plannedMsat : 0n);
    return {
      lndParameters: {
        feeLimitMsat: feeBudgetMsat,
        cltvLimit: problem.totalCltvDelta,
        maxParts: problem.maxParts,
        maxShardSizeMsat: divideCeil(shardMsat * paidMsat, amountMsat),
        outgoingChanIds: channelIdsOf(firstHops),
      },
    };
  };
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
