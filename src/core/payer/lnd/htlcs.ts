import type { Channel } from "../../channel.js";
import type { HtlcAllowance } from "../../graph/edge.js";
import { max } from "../../money.js";

/** BOLT 3's weight of an HTLC in a commitment transaction. */
const HTLC_WEIGHT = 172;
/** The fewest that common peers offer. */
const ASSUMED_SLOTS = 30;

export const ONE_HTLC: HtlcAllowance = { slots: 1, costMsat: 0, spareMsat: 0 };

export function htlcAllowance({ commitment, nextOutboundHtlcLimitMsat: limitMsat }: Channel): HtlcAllowance {
  if (commitment === undefined) return { ...ONE_HTLC, slots: ASSUMED_SLOTS };
  const { isFunder, feeratePerKw, freeSlots = ASSUMED_SLOTS, balanceLimitMsat = limitMsat } = commitment;
  const feeMsat = (times: number): number => 1000 * Math.ceil((times * feeratePerKw * HTLC_WEIGHT) / 1000);
  const peerAffords = isFunder
    ? freeSlots
    : Math.floor(Number(commitment.inboundCapacityMsat) / (feeMsat(1) || 1));
  return {
    // A positive limit vouches for the first.
    slots: Math.max(Math.min(freeSlots, peerAffords), 1),
    // A funder holds back the fee at twice the rate.
    costMsat: isFunder ? feeMsat(2) : 0,
    spareMsat: Number(max(balanceLimitMsat - limitMsat, 0n)),
  };
}
