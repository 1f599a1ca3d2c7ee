/** `sendable/client`: a typed client for the orchestrator, and its loop. */
export {
  type EstimateMaxSendableResponse,
  type FailedAttempt,
  type GetBalanceResponse,
  Network,
  type QuotePayoutResponse,
  Strategy,
} from "../gen/sendable/v1/balance_pb.js";
export {
  DestinationKind,
  type Estimate,
  type Hop,
  Limit,
  type LndParameters,
  Method,
  type PayTo,
  type Route,
  type RouteParameters,
} from "../gen/sendable/v1/estimate_pb.js";
export { type Claim, ClaimKind, type Funds } from "../gen/sendable/v1/funds_pb.js";
export * from "../gen/sendable/v1/sandbox_pb.js";
export type { CallOptions, ClientOptions } from "./connection.js";
export type { DrainStop, PaymentOutcome } from "./drain/types.js";
export { type DrainOptions, type DrainResult, drain, type Payout } from "./drain.js";
export { type CallErrorReason, SendableCallError } from "./errors.js";
export { type SandboxClient, SendableClient } from "./sendable-client.js";
