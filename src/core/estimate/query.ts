import type { FeePolicy, Strategy } from "../answer.js";
import type { Channel } from "../channel.js";
import type { Destination } from "../destination.js";
import type { Graph } from "../graph/graph.js";
import type { Learned } from "../payer/learned.js";
import type { PayerKind } from "../payer/payers.js";
import type { RequestTerms } from "../request.js";

export interface RouteQuery extends RequestTerms {
  readonly graph: Graph;
  readonly ownNodeId: string;
  /** The channels that count: at least one. */
  readonly channels: readonly Channel[];
  readonly destination: Destination;
  readonly strategy: Strategy;
  readonly policy: FeePolicy;
  readonly minSuccessProbability?: number;
  readonly learned?: Learned;
  /** Whose way of paying to answer for. */
  readonly payer?: PayerKind;
  /** Polled often. True makes the search throw CANCELLED. */
  readonly shouldStop?: () => boolean;
}
