/** The library: the pure core and its types. Importing it does no I/O and loads no gRPC. */
import type { Estimate as AnyEstimate, FeePolicy } from "./answer.js";
import * as balance from "./balance.js";
import type { Channel } from "./channel.js";
import { estimateBuffered, quoteBuffered } from "./estimate/buffer.js";
import * as maximum from "./estimate/estimate.js";
import type { RouteQuery as AnyRouteQuery } from "./estimate/query.js";
import * as quote from "./estimate/quote.js";
import type { DefaultPayer, ParametersOf } from "./payer/parameters.js";
import type { PayerKind } from "./payer/payers.js";
import { checkRequest, type RequestTerms } from "./request.js";

export {
  DEFAULT_FEE_POLICY,
  type FeePolicy,
  type Hop,
  type Limit,
  type Method,
  type Route,
  type Strategy,
} from "./answer.js";
export { type Channel, type Commitment, channelsThatCount } from "./channel.js";
export type { Destination, EntryNode, HiddenPayee, HintHop, KnownPayee, Payee } from "./destination.js";
export { type ErrorReason, SendableError } from "./errors.js";
export type { InboundFee } from "./fees.js";
export { type Claim, type ClaimKind, computeFunds, type Funds } from "./funds/funds.js";
export type { ChainClaim, ChannelHolding, Holdings, Sweep } from "./funds/holdings.js";
export type { ChannelPolicy, GraphChannel } from "./graph/gossip.js";
export { buildGraph, type Graph } from "./graph/graph.js";
export type * from "./payer/parameters.js";
export type { Attempt } from "./request.js";
export type { PayerKind, RequestTerms };

/** A question may name a payer. The types of its answer then promise that payer's parameters. */
type For<Kind extends PayerKind> = { readonly payer?: Kind };
export type Estimate<Kind extends PayerKind = DefaultPayer> = AnyEstimate & ParametersOf[Kind];
export type Balance<Kind extends PayerKind = DefaultPayer> = Omit<balance.Balance, "estimate"> & {
  readonly estimate?: Estimate<Kind>;
};
export type RouteQuery<Kind extends PayerKind = DefaultPayer> = Omit<AnyRouteQuery, "payer"> & For<Kind>;
export type QuoteQuery<Kind extends PayerKind = DefaultPayer> = Omit<quote.QuoteQuery, "payer"> & For<Kind>;
export type RouteEstimate<Kind extends PayerKind = DefaultPayer> = Omit<maximum.RouteEstimate, "estimate"> & {
  readonly estimate: Estimate<Kind>;
};

/** The balance and the fee-buffer maximum of a node's channels. */
export function computeBalance<Kind extends PayerKind = DefaultPayer>(
  channels: readonly Channel[],
  lspNodeIds?: readonly string[],
  policy?: FeePolicy,
  terms: For<Kind> = {},
): Balance<Kind> {
  return balance.computeBalance(channels, lspNodeIds, policy, terms.payer) as Balance<Kind>;
}

/** The most that can be sent to an unknown payee. Pass only channels that count. */
export function estimateWithFeeBuffer<Kind extends PayerKind = DefaultPayer>(
  channels: readonly Channel[],
  policy: FeePolicy,
  maxSpendMsat?: bigint,
  terms: Omit<RequestTerms, "maxSpendMsat"> & For<Kind> = {},
): Estimate<Kind> {
  checkRequest(terms);
  return estimateBuffered({ ...terms, channels, policy, maxSpendMsat }) as Estimate<Kind>;
}

/** What to reserve for sending an amount to an unknown payee. */
export function quoteWithFeeBuffer<Kind extends PayerKind = DefaultPayer>(
  channels: readonly Channel[],
  policy: FeePolicy,
  amountMsat: bigint,
  terms: RequestTerms & For<Kind> = {},
): Estimate<Kind> {
  checkRequest({ ...terms, amountMsat });
  return quoteBuffered({ ...terms, channels, policy }, amountMsat) as Estimate<Kind>;
}

/** The most that can be sent to a destination, from routes. The same query gives the same answer. */
export function estimateToDestination<Kind extends PayerKind = DefaultPayer>(
  query: RouteQuery<Kind>,
): RouteEstimate<Kind> {
  checkRequest(query);
  return maximum.estimateToDestination(query) as RouteEstimate<Kind>;
}

/** What it costs to send an amount to a destination. */
export function quoteToDestination<Kind extends PayerKind = DefaultPayer>(
  query: QuoteQuery<Kind>,
): RouteEstimate<Kind> {
  checkRequest(query);
  return quote.quoteToDestination(query) as RouteEstimate<Kind>;
}
