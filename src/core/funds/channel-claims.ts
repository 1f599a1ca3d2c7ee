/**
 * What one channel holds beyond its outbound capacity. The node shows a channel twice: as capacity,
 * which drops the moment a payment is queued, and as claims on its last signed commitment.
 */

import { max, min, msatToSatFloor, sum } from "../money.js";
import { type Claim, compareClaims, withoutCounted } from "./claim.js";
import type { ChainClaim, ChannelHolding } from "./holdings.js";

/**
 * While the peer's side is too small for an output, a funder's "fee" takes in the peer's anchor
 * (330 sat) and that dust (under 354 sat). A gap up to this size is therefore not a payment.
 */
const ANCHOR_AND_DUST_SAT = 684n;

type OnClose = Extract<ChainClaim, { type: "onClose" }>;

/** For a channel in the node's list. Its capacity is in the balance, and so is its commitment fee. */
export function claimsOfOpenChannel(channel: ChannelHolding, chainClaims: readonly ChainClaim[]): Claim[] {
  const { channelId } = channel;
  const sides = chainClaims.filter((claim) => claim.type === "onClose");
  const sideSat = msatToSatFloor(sum(sides, (side) => side.amountMsat + commitmentFeeMsat(side)));
  // Capacity begins where the reserve is full. Below that, the reserve is all that our side holds.
  const fullReserveSat = msatToSatFloor(channel.reserveMsat);
  const reserveSat = channel.outboundCapacityMsat > 0n ? fullReserveSat : min(fullReserveSat, sideSat);
  const countedSat = msatToSatFloor(channel.outboundCapacityMsat) + reserveSat;

  const gapSat = max(sideSat - countedSat, 0n);
  const isAnchor = gapSat <= ANCHOR_AND_DUST_SAT && sides.some((side) => side.feeMsat > 0n);
  // Where the list was read just before a payment or a close, the claims hold the same money again.
  const overlapSat = max(
    countedSat - msatToSatFloor(sum(sides, (side) => side.amountMsat + side.feeMsat)),
    0n,
  );
  return [
    { kind: "channelReserve", amountSat: reserveSat, channelId },
    { kind: isAnchor ? "commitmentCost" : "uncommitted", amountSat: gapSat, channelId },
    ...withoutCounted(chainClaims.flatMap(claimsBesideOurSide).sort(compareClaims), overlapSat),
  ];
}

/** For a claim on a channel that has left the list, which it does before its close confirms. */
export function claimsOfClosedChannel(claim: ChainClaim): Claim[] {
  const claims = claimsBesideOurSide(claim);
  if (claim.type !== "onClose") return claims;
  const { channelId } = claim;
  return [
    { kind: "closeUnconfirmed", amountSat: msatToSatFloor(claim.amountMsat), channelId },
    { kind: "commitmentCost", amountSat: msatToSatFloor(commitmentFeeMsat(claim)), channelId },
    ...claims,
  ];
}

/** The fee without the HTLCs that have no output, which are either in flight or not ours. */
function commitmentFeeMsat(side: OnClose): bigint {
  return max(
    side.feeMsat - side.roundedPaymentsMsat - side.roundedForwardsMsat - side.roundedIncomingMsat,
    0n,
  );
}

function claimsBesideOurSide(claim: ChainClaim): Claim[] {
  const { channelId } = claim;
  const amountSat = msatToSatFloor(claim.amountMsat);
  switch (claim.type) {
    case "onClose":
      return [
        { kind: "paymentInFlight", amountSat: msatToSatFloor(claim.roundedPaymentsMsat), channelId },
        { kind: "forwardInFlight", amountSat: msatToSatFloor(claim.roundedForwardsMsat), channelId },
      ];
    case "outgoingHtlc": {
      const kind = claim.isOwnPayment ? "paymentInFlight" : "forwardInFlight";
      return [{ kind, amountSat, freeAtHeight: claim.height, channelId }];
    }
    case "maturing":
      return [{ kind: "closeMaturing", amountSat, freeAtHeight: claim.height, channelId }];
    case "contested":
      return [{ kind: "contestedPayment", amountSat, channelId }];
    case "penalty":
      return [{ kind: "penalty", amountSat, channelId }];
  }
}
