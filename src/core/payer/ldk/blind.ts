import { type Channel, sendableMsat } from "../../channel.js";
import { bisect, divideCeil } from "../../money.js";
import type { Attempt, RequestTerms } from "../../request.js";
import type { BlindPlan } from "../payer.js";
import { htlcAllowance } from "./htlcs.js";
import {
  DEFAULT_PATH_COUNT,
  MAX_CLTV_DELTA,
  mostPathCount,
  pathCountToUse,
  toParameters,
} from "./parameters.js";

/**
 * The router searches from the payee, so it comes to our channels with the fee of the whole amount in
 * hand. It takes that fee off each one's limit, and passes over those that then carry too small a share.
 */
export function planBlind(
  channels: readonly Channel[],
  attempt: Attempt,
  terms: RequestTerms,
): BlindPlan | undefined {
  const { amountMsat } = attempt;
  const widestFirst = channels
    .filter((channel) => channel.nextOutboundHtlcMinimumMsat <= amountMsat)
    .sort((a, b) => Number(sendableMsat(b) - sendableMsat(a)));
  const leastShareMsat = divideCeil(amountMsat, BigInt(mostPathCount(terms)));
  /** The fewest channels that carry the amount and this fee. */
  const needed = (feeMsat: bigint): Channel[] | undefined => {
    let carriedMsat = 0n;
    for (const [index, channel] of widestFirst.entries()) {
      if (sendableMsat(channel) - feeMsat < leastShareMsat) return undefined;
      carriedMsat += sendableMsat(channel);
      if (carriedMsat >= amountMsat + feeMsat) return widestFirst.slice(0, index + 1);
    }
    return undefined;
  };

  const feeBudgetMsat = bisect(0n, attempt.feeBudgetMsat, (feeMsat) => needed(feeMsat) !== undefined);
  const used = feeBudgetMsat === undefined ? undefined : needed(feeBudgetMsat);
  if (feeBudgetMsat === undefined || used === undefined) return undefined;
  const pathCount = Math.max(
    pathCountToUse(amountMsat, sendableMsat(used[used.length - 1]) - feeBudgetMsat),
    used.length > 1 ? DEFAULT_PATH_COUNT : partsAfforded(used[0], amountMsat, feeBudgetMsat),
  );
  // Under a limit on saturation the router splits needlessly, and gives up if the rest is too small a part.
  const style = {
    maxPathCount: Math.min(pathCount, mostPathCount(terms)),
    maxChannelSaturationPowerOfHalf: 0,
  };
  // The payee is unknown, and may ask for a long timelock of its own.
  const cltvDelta = Math.min(MAX_CLTV_DELTA, terms.maxCltvDelta ?? MAX_CLTV_DELTA);
  return { feeBudgetMsat, parameters: toParameters(feeBudgetMsat, cltvDelta, style) };
}

/** The parts that one channel takes, if their HTLCs may cost what it has left and half of the budget. */
function partsAfforded(channel: Channel, amountMsat: bigint, feeBudgetMsat: bigint): number {
  const { slots, costMsat, spareMsat } = htlcAllowance(channel);
  const roomMsat = spareMsat + Number(sendableMsat(channel) - amountMsat - feeBudgetMsat / 2n);
  return Math.min(DEFAULT_PATH_COUNT, slots, costMsat === 0 ? slots : 1 + Math.floor(roomMsat / costMsat));
}
