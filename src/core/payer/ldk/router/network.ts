import type { Edge, HtlcAllowance } from "../../../graph/edge.js";
import { edgeAt, type RoutingProblem } from "../../../graph/problem.js";

/** What the model of the router searches: the whole problem, or a subgraph cut out of it. */
export interface ModelNetwork {
  readonly nodeCount: number;
  readonly hopCount: number;
  readonly payer: number;
  readonly payee: number;
  readonly firstHops: readonly Hop[];
  /** Each route puts a peer's channels in the order that the router tries them. */
  readonly firstHopsByPeer: Map<number, Hop[]>;
  hopAt(index: number): Hop;
  /** Leaves out first hops, whose order changes from try to try. A hop may be valid only during its visit. */
  visitHopsInto(node: number, visitor: { visit(hop: Hop): void }): void;
  readonly maxHops: number;
  readonly maxCltvDelta: number;
}

/** An `Edge` under the network's own numbers for itself and its nodes. */
export interface Hop {
  readonly index: number;
  readonly edgeId: number;
  readonly from: number;
  readonly to: number;
  /** -1 unless it is public. Only then has it a score. */
  readonly graphEdge: number;
  /** Only our own channels have one. */
  readonly allowance: HtlcAllowance | undefined;
  readonly baseFeeMsat: number;
  readonly feePpm: number;
  readonly cltvDelta: number;
  readonly minimumMsat: number;
  readonly maximumMsat: number;
  /** Infinity where unknown. */
  readonly capacityMsat: number;
}

export function hopFeeMsat(hop: Hop, amountMsat: number): number {
  return hop.baseFeeMsat + Math.floor((amountMsat * hop.feePpm) / 1e6);
}

/**
 * Some edges and the first hops as a network of their own. With a few hundred edges a search takes
 * microseconds, so whole payments can be simulated hundreds of times.
 */
export function subgraphOf(problem: RoutingProblem, edgeIds: Iterable<number>): ModelNetwork {
  const ids = [...new Set([...problem.firstHops.map((edge) => edge.id), ...edgeIds])].sort((a, b) => a - b);
  const nodes = new Map<number, number>();
  const numberOf = (node: number): number => {
    if (!nodes.has(node)) nodes.set(node, nodes.size);
    return nodes.get(node) as number;
  };
  const [payer, payee] = [numberOf(problem.source), numberOf(problem.payee)];
  const hops = ids.map((id, index) => {
    const edge = edgeAt(problem, id);
    return hopOf(edge, index, numberOf(edge.from), numberOf(edge.to));
  });
  const hopsInto = Array.from({ length: nodes.size }, (): Hop[] => []);
  for (const hop of hops) if (hop.from !== payer) hopsInto[hop.to].push(hop);
  return {
    nodeCount: nodes.size,
    hopCount: hops.length,
    payer,
    payee,
    ...withPeers(hops.filter((hop) => hop.from === payer)),
    hopAt: (index) => hops[index],
    visitHopsInto(node, visitor): void {
      for (const hop of hopsInto[node]) visitor.visit(hop);
    },
    maxHops: problem.maxHops,
    maxCltvDelta: problem.maxCltvDelta,
  };
}

/** Every edge, under the problem's own numbers. */
export function wholeNetwork(problem: RoutingProblem): ModelNetwork {
  const { graph, source } = problem;
  const hopAt = (id: number): Hop => {
    const edge = edgeAt(problem, id);
    return hopOf(edge, id, edge.from, edge.to);
  };
  // One object stands for each public edge in turn: making tens of thousands would cost more than the search.
  const cursor: { -readonly [Field in keyof Hop]: Hop[Field] } = hopAt(problem.firstHops[0].id);
  cursor.allowance = undefined;
  return {
    nodeCount: problem.nodeCount,
    hopCount: graph.from.length + problem.extraEdges.length,
    payer: source,
    payee: problem.payee,
    ...withPeers(problem.firstHops.map((edge) => hopAt(edge.id))),
    hopAt,
    visitHopsInto(node, visitor): void {
      for (const edge of problem.extraEdgesInto.get(node) ?? []) {
        if (edge.kind !== "first") visitor.visit(hopAt(edge.id));
      }
      if (node >= source || node === problem.gossipSelf) return;
      cursor.to = node;
      for (let id = graph.firstEdgeInto[node]; id < graph.firstEdgeInto[node + 1]; id++) {
        if (graph.maximumMsat[id] === 0) continue;
        cursor.index = id;
        cursor.edgeId = id;
        cursor.graphEdge = id;
        cursor.from = graph.from[id];
        cursor.baseFeeMsat = graph.baseFeeMsat[id];
        cursor.feePpm = graph.feePpm[id];
        cursor.cltvDelta = graph.cltvDelta[id];
        cursor.minimumMsat = graph.minimumMsat[id];
        cursor.maximumMsat = graph.maximumMsat[id];
        cursor.capacityMsat = graph.capacityMsat[id];
        visitor.visit(cursor);
      }
    },
    maxHops: problem.maxHops,
    maxCltvDelta: problem.maxCltvDelta,
  };
}

function withPeers(firstHops: readonly Hop[]): Pick<ModelNetwork, "firstHops" | "firstHopsByPeer"> {
  const firstHopsByPeer = new Map<number, Hop[]>();
  for (const hop of firstHops) firstHopsByPeer.set(hop.to, [...(firstHopsByPeer.get(hop.to) ?? []), hop]);
  return { firstHops, firstHopsByPeer };
}

function hopOf(edge: Edge, index: number, from: number, to: number): Hop {
  return {
    index,
    edgeId: edge.id,
    from,
    to,
    graphEdge: edge.graphEdge,
    allowance: edge.allowance,
    baseFeeMsat: edge.baseFeeMsat,
    feePpm: edge.feePpm,
    cltvDelta: edge.cltvDelta,
    minimumMsat: edge.minimumMsat,
    maximumMsat: edge.maximumMsat,
    capacityMsat: edge.capacityMsat,
  };
}
