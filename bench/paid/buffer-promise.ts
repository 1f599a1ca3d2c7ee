import type { Estimate } from "../../src/core/answer.js";
import { type Channel, sendableMsat } from "../../src/core/channel.js";
import type { ChannelPolicy } from "../../src/core/graph/gossip.js";
import { max, min, sum } from "../../src/core/money.js";
import type { Draw } from "./draws.js";

type Terms = Pick<ChannelPolicy, "baseFeeMsat" | "feePpm" | "cltvDelta"> & Partial<ChannelPolicy>;

const USUAL_CLTV_DELTA = 1008;
/** The router keeps so many blocks of its limit free. */
const SHADOW_CLTV_DELTA = 80;

/**
 * The fee buffer sees no route, so it is promised only to a payee that takes parts, and only where:
 * - no hop on the way is narrower than the wallet, or has a minimum over half of one of our channels;
 * - a part for each of our channels, over the dearest hop of each layer, costs no more than the budget;
 * - the slowest hop of each layer and the payee together keep to its timelock limit, or to the usual one.
 */
export function isBufferPromised(draw: Draw, channels: readonly Channel[], buffer: Estimate): boolean {
  const limitsMsat = channels.map(sendableMsat).filter((limitMsat) => limitMsat > 0n);
  const walletMsat = sum(limitsMsat, (limitMsat) => limitMsat);
  const stages = stagesOf(draw);
  const isWide = ({ htlcMaximumMsat = walletMsat, htlcMinimumMsat = 0n }: Terms): boolean =>
    htlcMaximumMsat >= walletMsat && 2n * htlcMinimumMsat <= limitsMsat.reduce(min, walletMsat);
  const dearestMsat = (partMsat: bigint): bigint =>
    sum(stages, (hops) =>
      hops
        .map((hop) => hop.baseFeeMsat + (partMsat * BigInt(hop.feePpm) + 999_999n) / 1_000_000n)
        .reduce(max),
    );
  const slowest = stages.reduce((total, hops) => total + Math.max(...hops.map((hop) => hop.cltvDelta)), 0);
  return (
    stages.flat().every(isWide) &&
    sum(limitsMsat, dearestMsat) <= buffer.feeBudgetMsat &&
    slowest + draw.payee.finalCltvDelta + SHADOW_CLTV_DELTA <=
      Math.max(USUAL_CLTV_DELTA, buffer.routeParameters?.maxTotalCltvExpiryDelta ?? 0)
  );
}

/** The terms of the hops from each layer to the next, and then of the hints. */
function stagesOf({ layers, network, payee }: Draw): Terms[][] {
  const publicStages = layers.slice(1).map((next, depth) =>
    network.flatMap(({ nodeOne, nodeTwo, oneToTwo, twoToOne }) => {
      if (layers[depth].includes(nodeOne) && next.includes(nodeTwo)) return oneToTwo ?? [];
      return layers[depth].includes(nodeTwo) && next.includes(nodeOne) ? (twoToOne ?? []) : [];
    }),
  );
  return [...publicStages, payee.routeHints.flat()].filter((hops) => hops.length > 0);
}
