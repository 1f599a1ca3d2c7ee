import type { Channel } from "../channel.js";
import type { KnownPayee } from "../destination.js";
import { SendableError } from "../errors.js";
import type { FeeCap } from "../fees.js";
import { min, sum } from "../money.js";
import { type Edge, firstHopsOf, groupedBy, type HtlcAllowance, hintEdgesOf, publicEdge } from "./edge.js";
import { findNode, type Graph, nodeCount } from "./graph.js";
import { MAX_AMOUNT_MSAT } from "./layout.js";
import { readKey } from "./node-key.js";
import { rolesOf } from "./roles.js";

/**
 * The graph with our first hops and the payee's hints laid over it, and the payer's limits.
 * Node and edge numbers carry on from the graph's: `extraEdges[i]` is edge `graph.from.length + i`.
 *
 * To walk the edges into a node, take the graph's (if the node is one of its own) and then
 * `extraEdgesInto`. Graph edges never start or end at `source`: we are a node of our own, and what
 * gossip says of us stands under `gossipSelf`, which every search must keep out of.
 */
export interface RoutingProblem extends PathLimits, FeeCap {
  readonly graph: Graph;
  readonly nodeCount: number;
  /** By node: `DEAD_END`, `RELAY` or `OVERLAID`. */
  readonly roles: Uint8Array;
  readonly source: number;
  /** Our own node in the graph, or -1. Its edges are stale copies of the first hops. */
  readonly gossipSelf: number;
  readonly payee: number;
  readonly firstHops: readonly Edge[];
  /** The first hops, then the hints. */
  readonly extraEdges: readonly Edge[];
  readonly extraEdgesInto: ReadonlyMap<number, readonly Edge[]>;
  readonly extraNodeIds: readonly string[];
  readonly finalCltvDelta: number;
  /** The most that may leave, fees included: what the first hops carry, or the caller's bound. */
  readonly spendMsat: bigint;
  /** Throws CANCELLED once the caller has given up. Call it every few thousand steps. */
  readonly checkpoint: () => void;
}

export interface PathLimits {
  /** 1 for a payee that takes no parts. */
  readonly maxParts: number;
  /** Channels on a path, the first hop included. */
  readonly maxHops: number;
  /** The most that the `cltvDelta`s of a path's edges may add up to. Negative: no path qualifies. */
  readonly maxCltvDelta: number;
  /** The payer's own limit, from which that follows: it takes in the payee's timelock and a margin. */
  readonly totalCltvDelta: number;
  readonly countsInboundFees: boolean;
}

export interface ProblemInput extends FeeCap {
  readonly graph: Graph;
  readonly ownNodeId: string;
  readonly channels: readonly Channel[];
  readonly payee: KnownPayee;
  readonly limits: PathLimits;
  readonly allowanceOf: (channel: Channel) => HtlcAllowance;
  readonly maxSpendMsat?: bigint;
  readonly shouldStop?: () => boolean;
}

export function buildProblem(input: ProblemInput): RoutingProblem {
  const { graph, ownNodeId, payee } = input;
  const source = nodeCount(graph);
  const extraNodes = new Map([[ownNodeId, source]]);
  const numberOf = (nodeId: string): number => {
    const known = extraNodes.get(nodeId) ?? findNode(graph, nodeId);
    if (known !== undefined) return known;
    extraNodes.set(nodeId, source + extraNodes.size);
    return source + extraNodes.size - 1;
  };

  const overlay = { graph, source, numberOf, countsInboundFees: input.limits.countsInboundFees };
  // With the spread first, V8 would give each edge a shape of its own, and every search would be compiled anew.
  const extraEdges = [
    ...firstHopsOf(overlay, input.channels, input.allowanceOf),
    ...hintEdgesOf(overlay, payee),
  ].map((edge, index): Edge => ({ id: graph.from.length + index, ...edge }));

  const payeeNode = numberOf(payee.nodeId);
  const gossipSelf = findNode(graph, ownNodeId) ?? -1;
  const overlaid = [source, payeeNode, ...extraEdges.flatMap((edge) => [edge.from, edge.to])];
  const firstHops = extraEdges.filter((edge) => edge.kind === "first");
  const limitMsat = min(
    sum(firstHops, (edge) => BigInt(edge.maximumMsat)),
    MAX_AMOUNT_MSAT,
  );
  const slots = firstHops.reduce((total, edge) => total + (edge.allowance?.slots ?? 1), 0);
  return {
    graph,
    nodeCount: source + extraNodes.size,
    roles: rolesOf(graph, source + extraNodes.size, overlaid, gossipSelf),
    source,
    gossipSelf,
    payee: payeeNode,
    firstHops,
    extraEdges,
    extraEdgesInto: groupedBy("to", extraEdges),
    extraNodeIds: [...extraNodes.keys()],
    ...input.limits,
    maxParts: Math.min(input.limits.maxParts, Math.max(slots, 1)),
    finalCltvDelta: payee.finalCltvDelta,
    spendMsat: min(limitMsat, input.maxSpendMsat ?? limitMsat),
    maxFeeBps: input.maxFeeBps,
    maxFeeMsat: input.maxFeeMsat,
    checkpoint: (): void => {
      if (input.shouldStop?.()) throw new SendableError("CANCELLED", "The route search was stopped.");
    },
  };
}

/** Any edge as an object. Hot loops read the graph's arrays instead. */
export function edgeAt(problem: RoutingProblem, id: number): Edge {
  const { graph } = problem;
  if (id >= graph.from.length) return problem.extraEdges[id - graph.from.length];
  return publicEdge(graph, id, problem.countsInboundFees);
}

export function nodeIdAt(problem: RoutingProblem, node: number): string {
  return node < problem.source
    ? readKey(problem.graph.nodeKeys, node)
    : problem.extraNodeIds[node - problem.source];
}
