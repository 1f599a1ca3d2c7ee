/** The library: the pure core and its types. Importing it does no I/O and loads no gRPC. */
export { type Balance, computeBalance } from "./balance.js";
export { type Channel, channelsThatCount } from "./channel.js";
export type { Destination, EntryNode, HiddenPayee, HintHop, KnownPayee, Payee } from "./destination.js";
export { type ErrorReason, SendableError } from "./errors.js";
export {
  DEFAULT_FEE_POLICY,
  type Estimate,
  type FeePolicy,
  type Hop,
  type Limit,
  type Method,
  type Route,
  type RouteParameters,
  type Strategy,
} from "./estimate.js";
export { estimateWithFeeBuffer } from "./fee-buffer.js";
export { type Claim, type ClaimKind, computeFunds, type Funds } from "./funds.js";
export type { ChainClaim, ChannelHolding, Holdings, Sweep } from "./holdings.js";
export { estimateToDestination, type RouteEstimate, type RouteQuery } from "./route-estimate.js";
export { buildGraph, type Graph } from "./routing/graph.js";
export type { ChannelPolicy, GraphChannel } from "./routing/graph-channel.js";
