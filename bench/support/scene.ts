/** What the judge is told and what it tells. `bench/judge/src` documents each field. */

import type { KnownPayee } from "../../src/core/destination.js";
import type { RouteParameters } from "../../src/core/payer/parameters.js";

/** Everything about a payment but what to pay. The estimator sees only what a node would show of it. */
export interface Scene {
  readonly ownNodeId: string;
  readonly wallet: readonly OwnChannel[];
  readonly payee: TruePayee;
  readonly knowsCapacities: boolean;
  readonly world: World;
  readonly earlier?: readonly Pick<Outcome, "paid" | "tries">[];
}

/** One of the payer's channels, as it was opened and as it stands. */
export interface OwnChannel {
  readonly peerNodeId: string;
  readonly capacityMsat: bigint;
  /** Ours, before the reserve, the anchors and the commitment fee. */
  readonly balanceMsat: bigint;
  /** What each end must keep. */
  readonly reserveMsat: bigint;
  readonly isFunder: boolean;
  readonly hasAnchors: boolean;
  readonly feeratePerKw: number;
  /** The peer's bounds on our HTLCs: their sum, their count, and the least of one. */
  readonly inFlightCapMsat: bigint;
  readonly slots: number;
  readonly minimumMsat: bigint;
}

export interface TruePayee extends KnownPayee {
  readonly announcesParts?: boolean;
  readonly isBlinded?: boolean;
  readonly hintedMsat?: bigint;
}

export interface World {
  readonly seed: number;
  readonly spread: "ample" | "uniform" | "ends" | { lopsided: { share: number; within: number } };
  readonly deadShare?: number;
  readonly offlineNodeIds?: readonly string[];
  readonly past?: { readonly knownShare: number; readonly staleShare: number };
}

/** What to pay. An `Estimate` is one. */
export interface Offer {
  readonly amountMsat: bigint;
  readonly routeParameters?: RouteParameters;
}

export interface Outcome {
  readonly paid: boolean;
  readonly tries: readonly (readonly Part[])[];
  readonly ending: string | null;
  readonly firstSearchMicros: number;
}

export interface Part {
  readonly hops: readonly { shortChannelId: bigint; nodeId: string; amountMsat: bigint }[];
  readonly deliveredMsat: bigint;
  readonly cltvDelta: number;
  readonly failure: { readonly hop: number; readonly reason: string } | null;
}

/** The payer's channels have the short ids from here up, in the wallet's order. */
export const FIRST_HOP_SCID = 1n << 63n;

/** A channel that the peer funded and has plenty left in, so that nothing but this limit binds. */
export function lspChannel(peerNodeId: string, limitMsat: bigint): OwnChannel {
  const reserveMsat = 1_000_000n;
  const capacityMsat = (limitMsat / 1000n) * 2000n + 100_000_000n;
  return {
    peerNodeId,
    capacityMsat,
    balanceMsat: limitMsat + reserveMsat,
    reserveMsat,
    isFunder: false,
    hasAnchors: true,
    feeratePerKw: 253,
    inFlightCapMsat: capacityMsat,
    slots: 50,
    minimumMsat: 1n,
  };
}

/** What ldk-server pays with by default, but for the fee cap and, if more are needed, the paths. */
export function usualOffer(amountMsat: bigint, maxTotalRoutingFeeMsat: bigint, neededPaths = 0): Offer {
  const limits = {
    maxTotalCltvExpiryDelta: 1008,
    maxPathCount: Math.max(10, neededPaths),
    maxChannelSaturationPowerOfHalf: 2,
  };
  return { amountMsat, routeParameters: { maxTotalRoutingFeeMsat, ...limits } };
}
