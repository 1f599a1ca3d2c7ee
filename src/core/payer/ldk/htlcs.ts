import type { Channel, Commitment } from "../../channel.js";
import type { HtlcAllowance } from "../../graph/edge.js";
import { max } from "../../money.js";

/** ldk-server does not tell a channel's slots. This is the fewest that common peers offer. */
const ASSUMED_SLOTS = 30;
/** BOLT 3's weights of a commitment transaction, and of each HTLC in it. */
const ANCHOR_WEIGHT = 1124;
const PLAIN_WEIGHT = 724;
const HTLC_WEIGHT = 172;
/** The limit leaves room for the next HTLC and for one more. */
const RESERVED_HTLCS = 2;
/** The protocol's limit on pending HTLCs, in both directions. */
const MAX_HTLCS = 2 * 483;

/** The router knows nothing of this: it fills a channel to its limit, and the channel refuses a later part. */
export function htlcAllowance(channel: Channel): HtlcAllowance {
  const { commitment } = channel;
  const slots = commitment?.freeSlots ?? ASSUMED_SLOTS;
  if (commitment === undefined || commitment.feeratePerKw === 0) return { slots, costMsat: 0, spareMsat: 0 };
  if (!commitment.isFunder)
    return { slots: Math.min(slots, peerAffords(commitment)), costMsat: 0, spareMsat: 0 };

  // Nor does it tell a channel's type, but the fee that the limit leaves out shows it. Without anchors
  // that fee is at twice the rate, against a spike.
  const { feeratePerKw } = commitment;
  const gapMsat = channel.outboundCapacityMsat - channel.nextOutboundHtlcLimitMsat;
  const fitsPlain = isFeeOfSomeCount(gapMsat, 2 * feeratePerKw, PLAIN_WEIGHT);
  const hasAnchors = !fitsPlain && isFeeOfSomeCount(gapMsat, feeratePerKw, ANCHOR_WEIGHT);
  const costMsat = 1000 * Math.ceil(((hasAnchors ? 1 : 2) * feeratePerKw * HTLC_WEIGHT) / 1000);
  if (fitsPlain || hasAnchors) return { slots, costMsat, spareMsat: 0 };
  // Something else binds, such as the peer's cap on money in flight, so there is balance to spare.
  const mostFeeMsat = commitmentFeeMsat(2 * feeratePerKw, PLAIN_WEIGHT, RESERVED_HTLCS + ASSUMED_SLOTS);
  return { slots, costMsat, spareMsat: Number(max(gapMsat - mostFeeMsat, 0n)) };
}

/** How many HTLCs a peer that funded can pay the fee of. A positive limit vouches for the first. */
function peerAffords({ inboundCapacityMsat, feeratePerKw }: Commitment): number {
  const weight = Number(inboundCapacityMsat / BigInt(feeratePerKw));
  return Math.max(Math.floor((weight - ANCHOR_WEIGHT) / HTLC_WEIGHT), 1);
}

function isFeeOfSomeCount(feeMsat: bigint, feeratePerKw: number, baseWeight: number): boolean {
  const count = Math.round((Number(feeMsat) / feeratePerKw - baseWeight) / HTLC_WEIGHT);
  const isPossible = count >= RESERVED_HTLCS && count <= RESERVED_HTLCS + MAX_HTLCS;
  return isPossible && commitmentFeeMsat(feeratePerKw, baseWeight, count) === feeMsat;
}

function commitmentFeeMsat(feeratePerKw: number, baseWeight: number, htlcCount: number): bigint {
  return ((BigInt(feeratePerKw) * BigInt(baseWeight + HTLC_WEIGHT * htlcCount)) / 1000n) * 1000n;
}
