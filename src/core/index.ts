/** The library: the pure core and its types. Importing it does no I/O and loads no gRPC. */

export {
  DEFAULT_FEE_POLICY,
  type Estimate,
  type FeePolicy,
  type Hop,
  type Limit,
  type Method,
  type Route,
  type Strategy,
} from "./answer.js";
export { type Balance, computeBalance } from "./balance.js";
export { type Channel, channelsThatCount } from "./channel.js";
export type { Destination, EntryNode, HiddenPayee, HintHop, KnownPayee, Payee } from "./destination.js";
export { type ErrorReason, SendableError } from "./errors.js";
export { estimateToDestination, type RouteEstimate } from "./estimate/estimate.js";
export type { RouteQuery } from "./estimate/query.js";
export { estimateWithFeeBuffer } from "./fee-buffer.js";
export { type Claim, type ClaimKind, computeFunds, type Funds } from "./funds/funds.js";
export type { ChainClaim, ChannelHolding, Holdings, Sweep } from "./funds/holdings.js";
export type { ChannelPolicy, GraphChannel } from "./graph/gossip.js";
export { buildGraph, type Graph } from "./graph/graph.js";
export type { RouteParameters } from "./payer/parameters.js";
