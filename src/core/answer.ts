import type { PayerParameters } from "./payer/parameters.js";

/** The answer of every estimator. `proto/sendable/v1/estimate.proto` documents each field. */
export interface Estimate extends PayerParameters {
  readonly amountMsat: bigint;
  readonly feeBudgetMsat: bigint;
  readonly minimumMsat: bigint;
  readonly method: Method;
  readonly limitedBy: Limit;
  readonly explanation: string;
  readonly ceilingMsat?: bigint;
  readonly routes: readonly Route[];
  readonly successProbability?: number;
  readonly leastFeeMsat?: bigint;
  readonly expectedFeeMsat?: bigint;
}

export type Method = "FEE_BUFFER" | "ROUTES" | "ROUTES_AND_BUFFER";

export type Strategy = "RELIABLE" | "TIGHT";

export type Limit =
  | "BALANCE"
  | "DUST"
  | "HTLC_LIMIT"
  | "HTLC_MINIMUM"
  | "ROUTE_CAPACITY"
  | "NO_ROUTE"
  | "FEE_CAP"
  | "MAX_SPEND"
  | "DESTINATION_MAXIMUM"
  | "DESTINATION_MINIMUM"
  | "DESTINATION_UNPAYABLE"
  | "LIQUIDITY";

/** One part of a payment. Its first hop carries `amountMsat + feeMsat`. */
export interface Route {
  readonly amountMsat: bigint;
  readonly feeMsat: bigint;
  readonly hops: readonly Hop[];
}

export interface Hop {
  /** The node that the channel leads to. */
  readonly nodeId: string;
  /** 0 on a first hop whose short id the node does not tell. Only first hops have `channelId`. */
  readonly shortChannelId: bigint;
  readonly channelId?: string;
  /** What crosses the channel. */
  readonly amountMsat: bigint;
  /** The timelock that the node before the channel keeps. */
  readonly cltvDelta?: number;
}

/** The operator's rules for fees. */
export interface FeePolicy {
  /** The share of the balance that the fee buffer holds back, in whole basis points. */
  readonly feeBufferBps: number;
  /** The least that it holds back. */
  readonly feeBufferFloorMsat: bigint;
  /** A route-based budget never passes this share of the amount plus 50 sat. */
  readonly maxFeeBps: number;
}

export const DEFAULT_FEE_POLICY: FeePolicy = {
  feeBufferBps: 100,
  feeBufferFloorMsat: 10_000n,
  maxFeeBps: 500,
};
