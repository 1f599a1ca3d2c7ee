import { min, shareFloorMsat } from "./money.js";

/** What a node adds to its forwarding fee for the channel that a payment arrives on. Negative: a discount. */
export interface InboundFee {
  readonly baseMsat: bigint;
  readonly ppm: number;
}

/** The operator's cap on fees, as a share of the amount plus `FEE_CAP_BASE_MSAT`, and the caller's. */
export interface FeeCap {
  readonly maxFeeBps: number;
  readonly maxFeeMsat?: bigint;
}

/** The part of the operator's cap that keeps small payments possible. */
export const FEE_CAP_BASE_MSAT = 50_000n;

/** The most that an amount may cost. */
export function feeCapMsat({ maxFeeBps, maxFeeMsat }: FeeCap, amountMsat: bigint): bigint {
  const capMsat = shareFloorMsat(amountMsat, maxFeeBps) + FEE_CAP_BASE_MSAT;
  return min(capMsat, maxFeeMsat ?? capMsat);
}

/** A cap that no fee reaches, for asking what the real one costs. */
export const UNCAPPED_BPS = 1e9;
