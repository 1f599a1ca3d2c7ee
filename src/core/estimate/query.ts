import type { FeePolicy, Strategy } from "../answer.js";
import type { Channel } from "../channel.js";
import type { Destination } from "../destination.js";
import type { Graph } from "../graph/graph.js";
import type { PayerKind } from "../payer/payers.js";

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
  /** Whose way of paying to answer for. */
  readonly payer?: PayerKind;
  /** Polled often. True makes the search throw CANCELLED. */
  readonly shouldStop?: () => boolean;
}
