import { msatToSatFloor, sum } from "../money.js";
import { claimsOfOpenChannel } from "./channel-claims.js";
import { type Claim, compareClaims, FIGURE_OF_KIND } from "./claim.js";
import type { ChainClaim, ChannelHolding, Holdings } from "./holdings.js";
import { claimsOnChain } from "./onchain-claims.js";

export type { Claim, ClaimKind } from "./claim.js";

/** Money that is ours but is not in the balance, the unavailable balance or the on-chain balance. */
export interface Funds {
  /** Channel reserves, which come back when a channel closes. */
  readonly reserveSat: bigint;
  /** Payments that have neither settled nor failed, routing fees included. */
  readonly inFlightSat: bigint;
  /** From closed channels, not yet in the on-chain wallet. */
  readonly closingSat: bigint;
  /** Fees and anchors that a funder sets aside, where they are outside its outbound capacity. */
  readonly commitmentCostSat: bigint;
  /** In the on-chain wallet, but unconfirmed or held back for fee bumping. */
  readonly onchainUnspendableSat: bigint;
  /** The five figures row by row. The rows of a figure add up to it exactly, and none is 0. */
  readonly claims: readonly Claim[];
  /** The five figures and the three balances. */
  readonly totalSat: bigint;
  /** Present when the node listed money that could not be read. The figures leave it out. */
  readonly incomplete?: true;
}

/**
 * Accounts for all that the node owns. `balance` must come from the same `channels`; `holdings` may
 * have been read a moment earlier or later.
 */
export function computeFunds(
  channels: readonly ChannelHolding[],
  holdings: Holdings,
  balance: { readonly balanceSat: bigint; readonly unavailableSat: bigint },
): Funds {
  const unmatched = new Map<string, ChainClaim[]>();
  for (const claim of holdings.claims) {
    const siblings = unmatched.get(claim.channelId);
    if (siblings) siblings.push(claim);
    else unmatched.set(claim.channelId, [claim]);
  }
  const open = channels.flatMap((channel) => {
    const chainClaims = unmatched.get(channel.channelId) ?? [];
    unmatched.delete(channel.channelId);
    return claimsOfOpenChannel(channel, chainClaims);
  });
  const claims = [...open, ...claimsOnChain([...unmatched.values()].flat(), holdings)]
    .filter((claim) => claim.amountSat > 0n)
    .sort(compareClaims);

  const figures = {
    reserveSat: 0n,
    inFlightSat: 0n,
    closingSat: 0n,
    commitmentCostSat: 0n,
    onchainUnspendableSat: 0n,
  };
  for (const { kind, amountSat } of claims) figures[FIGURE_OF_KIND[kind]] += amountSat;
  const balancesSat =
    balance.balanceSat + balance.unavailableSat + msatToSatFloor(holdings.onchainSpendableMsat);
  const totalSat = balancesSat + sum(claims, (claim) => claim.amountSat);
  return { ...figures, claims, totalSat, ...(holdings.incomplete ? { incomplete: true } : {}) };
}
