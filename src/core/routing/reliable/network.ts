import { edgeAt, type RoutingProblem } from "../problem.js";

/** What the model of the router searches: the whole problem, or a corridor cut out of it. */
export interface ModelNetwork {
  readonly nodeCount: number;
  readonly hopCount: number;
  readonly payer: number;
  readonly payee: number;
  readonly firstHops: readonly Hop[];
  /** Without the first hops, whose order changes from try to try. */
  hopsInto(node: number): readonly Hop[];
  readonly maxHops: number;
  readonly maxCltvDelta: number;
}

/** An `Edge` under the network's own numbers for itself and its nodes. */
export interface Hop {
  readonly index: number;
  readonly edgeId: number;
  readonly from: number;
  readonly to: number;
  /** Only a public hop has a score and a hidden balance. */
  readonly isPublic: boolean;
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
 * microseconds, so whole payments can be rehearsed hundreds of times.
 */
export function corridorOf(problem: RoutingProblem, edgeIds: Iterable<number>): ModelNetwork {
  const ids = [...new Set([...problem.firstHops.map((edge) => edge.id), ...edgeIds])].sort((a, b) => a - b);
  const nodes = new Map<number, number>();
  const numberOf = (node: number): number => {
    if (!nodes.has(node)) nodes.set(node, nodes.size);
    return nodes.get(node) as number;
  };
  const [payer, payee] = [numberOf(problem.source), numberOf(problem.payee)];
  const hops = ids.map((id, index) => {
    const { from, to } = edgeAt(problem, id);
    return hopOf(problem, id, index, numberOf(from), numberOf(to));
  });
  const hopsInto = Array.from({ length: nodes.size }, (): Hop[] => []);
  for (const hop of hops) if (hop.from !== payer) hopsInto[hop.to].push(hop);
  return {
    nodeCount: nodes.size,
    hopCount: hops.length,
    payer,
    payee,
    firstHops: hops.filter((hop) => hop.from === payer),
    hopsInto: (node) => hopsInto[node],
    maxHops: problem.maxHops,
    maxCltvDelta: problem.maxCltvDelta,
  };
}

/** Every edge, under the problem's own numbers. A node's hops are made when a search first comes to it. */
export function wholeNetwork(problem: RoutingProblem): ModelNetwork {
  const { graph, source } = problem;
  const made = new Map<number, Hop[]>();
  const makeHopsInto = (node: number): Hop[] => {
    const hints = (problem.extraEdgesInto.get(node) ?? []).filter((edge) => edge.kind === "hint");
    const hops = hints.map(({ id, from }) => hopOf(problem, id, id, from, node));
    if (node < source && node !== problem.gossipSelf) {
      for (let id = graph.firstEdgeInto[node]; id < graph.firstEdgeInto[node + 1]; id++) {
        if (graph.maximumMsat[id] > 0) hops.push(hopOf(problem, id, id, graph.from[id], node));
      }
    }
    made.set(node, hops);
    return hops;
  };
  return {
    nodeCount: problem.nodeCount,
    hopCount: graph.from.length + problem.extraEdges.length,
    payer: source,
    payee: problem.payee,
    firstHops: problem.firstHops.map(({ id, to }) => hopOf(problem, id, id, source, to)),
    hopsInto: (node) => made.get(node) ?? makeHopsInto(node),
    maxHops: problem.maxHops,
    maxCltvDelta: problem.maxCltvDelta,
  };
}

/** Reads the graph's arrays itself, because `edgeAt` costs too much for tens of thousands of edges. */
function hopOf(
  { graph, extraEdges }: RoutingProblem,
  id: number,
  index: number,
  from: number,
  to: number,
): Hop {
  const extra = id < graph.from.length ? undefined : extraEdges[id - graph.from.length];
  return {
    index,
    edgeId: id,
    from,
    to,
    isPublic: !extra,
    baseFeeMsat: extra ? extra.baseFeeMsat : graph.baseFeeMsat[id],
    feePpm: extra ? extra.feePpm : graph.feePpm[id],
    cltvDelta: extra ? extra.cltvDelta : graph.cltvDelta[id],
    minimumMsat: extra ? extra.minimumMsat : graph.minimumMsat[id],
    maximumMsat: extra ? extra.maximumMsat : graph.maximumMsat[id],
    capacityMsat: extra ? extra.capacityMsat : graph.capacityMsat[id],
  };
}
