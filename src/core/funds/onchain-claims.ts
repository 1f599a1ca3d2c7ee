/**
 * Where closed channels meet the on-chain wallet. The wallet counts a transaction from its next sync
 * on, while the node goes on listing the same money as a claim, and nothing ties the two together.
 * So money that may be in the wallet is taken to be there: the total can be low until that sync.
 */

import { max, min, msatToSatFloor, sum } from "../money.js";
import { claimsOfClosedChannel } from "./channel-claims.js";
import { type Claim, compareClaims, withoutCounted } from "./claim.js";
import type { ChainClaim, Holdings } from "./holdings.js";

/** A mutual close pays about what the commitment would: within this, and a fiftieth for a higher fee. */
const CLOSE_TOLERANCE_SAT = 1000n;

/** The claims of closed channels, the sweeps, and what the wallet holds but cannot spend. */
export function claimsOnChain(closed: readonly ChainClaim[], holdings: Holdings): Claim[] {
  const spendableSat = msatToSatFloor(holdings.onchainSpendableMsat);
  const unspendableSat = max(msatToSatFloor(holdings.onchainTotalMsat) - spendableSat, 0n);
  const anchorReserveSat = min(msatToSatFloor(holdings.anchorReserveMsat), unspendableSat);
  const dueSat = msatToSatFloor(
    sum(holdings.sweeps, ({ stage, amountMsat }) => (stage === "due" ? amountMsat : 0n)),
  );
  const unconfirmedSat = max(unspendableSat - anchorReserveSat - dueSat, 0n);

  const outside: Claim[] = [];
  const arriving: Claim[] = [];
  for (const claim of closed) {
    (paysWallet(claim) ? arriving : outside).push(...claimsOfClosedChannel(claim));
  }
  for (const { stage, amountMsat, channelId } of holdings.sweeps) {
    // The node lists a confirmed sweep for four more weeks, long after the wallet may have spent it.
    if (stage === "confirmed") continue;
    const sweep: Claim = { kind: "sweep", amountSat: msatToSatFloor(amountMsat), channelId };
    (stage === "broadcast" ? arriving : outside).push(sweep);
  }

  // Unconfirmed coins give way to the claim, which says more. The rest of the wallet stands, and the
  // claim gives way: a sweep pays a change address, which is spendable before it confirms.
  const arrivingSat = sum(arriving, (claim) => claim.amountSat);
  const pendingSat = min(arrivingSat, unconfirmedSat);
  const arrivedSat = min(arrivingSat - pendingSat, spendableSat + anchorReserveSat);
  const otherSat = unconfirmedSat - pendingSat;
  return [
    ...outside,
    ...withoutCounted(arriving.sort(compareClaims), arrivedSat),
    { kind: "anchorReserve", amountSat: anchorReserveSat },
    { kind: "onchainUnconfirmed", amountSat: otherSat - mutualCloseSat(outside, otherSat) },
  ];
}

/**
 * Whether the claim's confirmed output pays an address of the wallet, with no sweep to follow. An HTLC
 * won from the peer's commitment does too, but looks like one of ours that is near the end of its
 * timelock. To count it twice for six blocks is better than to lose sight of the other.
 */
function paysWallet(claim: ChainClaim): boolean {
  return claim.type === "maturing" && claim.isMutualClose;
}

/**
 * The part of the unconfirmed coins that is a mutual close. Until it confirms, the node does not say
 * which kind a close is, and a force close pays the wallet nothing yet, so only the amount can tell.
 */
function mutualCloseSat(claims: readonly Claim[], unconfirmedSat: bigint): bigint {
  const closesSat = claims
    .filter(({ kind }) => kind === "closeUnconfirmed")
    .map(({ amountSat }) => amountSat);
  let matchedSat = 0n;
  for (const closeSat of [...closesSat, sum(closesSat, (amountSat) => amountSat)]) {
    const sharedSat = min(closeSat, unconfirmedSat);
    const isMatch = max(closeSat, unconfirmedSat) - sharedSat <= CLOSE_TOLERANCE_SAT + closeSat / 50n;
    if (isMatch) matchedSat = max(matchedSat, sharedSat);
  }
  return matchedSat;
}
