import type { Channel } from "./channel.js";
import type { Destination } from "./destination.js";
import { SendableError } from "./errors.js";
import type { Estimate, FeePolicy, Strategy } from "./estimate.js";
import type { Graph } from "./routing/graph.js";

export interface RouteQuery {
  readonly graph: Graph;
  readonly ownNodeId: string;
  /** The channels that count: at least one. */
  readonly channels: readonly Channel[];
  readonly destination: Destination;
  readonly strategy: Strategy;
  readonly policy: FeePolicy;
  /** A bound on amount plus fees. */
  readonly maxSpendMsat?: bigint;
  /** Polled often. True makes the search throw CANCELLED. */
  readonly shouldStop?: () => boolean;
}

export interface RouteEstimate {
  readonly estimate: Estimate;
  /** The public channels that the answer rests on, for the caller to read again. */
  readonly shortChannelIds: bigint[];
}

/** The most that can be sent to a destination, from routes. The same query gives the same answer. */
export function estimateToDestination(query: RouteQuery): RouteEstimate {
  throw new SendableError("INTERNAL", `The ${query.strategy} search is not built.`);
}
