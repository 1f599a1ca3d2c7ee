import { type Edge, groupedBy, type HtlcAllowance } from "../../../graph/edge.js";
import type { Graph } from "../../../graph/graph.js";
import { edgeAt, type RoutingProblem } from "../../../graph/problem.js";
import { OVERLAID, RELAY } from "../../../graph/roles.js";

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
  /** By node, as in a `RoutingProblem`. Only an overlaid one has hints or first hops into it. */
  readonly roles: Uint8Array;
  readonly hintsInto: ReadonlyMap<number, readonly Hop[]>;
  /** The graph's hops come first. Those into node `n` are the rows from `firstRowInto[n]` up to the next node's. */
  readonly firstRowInto: Uint32Array;
  readonly publicHops: HopTable;
  readonly extraHops: HopTable;
  readonly maxHops: number;
  readonly maxCltvDelta: number;
}

/** Hops as columns, so that a search reads the graph's own arrays and a subgraph's alike. */
export interface HopTable extends Pick<Graph, keyof Graph & keyof Hop> {
  /** The index of the hop in the first row. */
  readonly firstIndex: number;
  /** Absent where it is the row's own number. */
  readonly graphEdge: Int32Array | undefined;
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
  return feeOnMsat(amountMsat, hop.baseFeeMsat, hop.feePpm);
}

export function feeOnMsat(amountMsat: number, baseFeeMsat: number, feePpm: number): number {
  return baseFeeMsat + Math.floor((amountMsat * feePpm) / 1e6);
}

/**
 * Some edges and the first hops as a network of their own. With a few hundred edges a search takes
 * microseconds, so whole payments can be simulated hundreds of times.
 */
export function subgraphOf(problem: RoutingProblem, edgeIds: Iterable<number>): ModelNetwork {
  const ids = [...new Set([...problem.firstHops.map((edge) => edge.id), ...edgeIds])].sort((a, b) => a - b);
  const edges = ids.map((id) => edgeAt(problem, id));
  const publicCount = ids.filter((id) => id < problem.graph.from.length).length;
  // The graph's edges are in the order of the nodes that they lead to, and so are the numbers given here.
  const ends = [...edges.map((edge) => edge.to), ...edges.map((edge) => edge.from)];
  const nodes = [...new Set([...ends, problem.source, problem.payee])];
  const numbers = new Map(nodes.map((node, number) => [node, number]));
  const numberOf = (node: number): number => numbers.get(node) as number;
  const hops = edges.map((edge, index) => hopOf(edge, index, numberOf(edge.from), numberOf(edge.to)));
  const firstRowInto = new Uint32Array(nodes.length + 1).fill(publicCount);
  for (let row = publicCount - 1; row >= 0; row--) firstRowInto[hops[row].to] = row;
  return {
    nodeCount: nodes.length,
    hopCount: hops.length,
    payer: numberOf(problem.source),
    payee: numberOf(problem.payee),
    ...overlayOf(hops.slice(publicCount), publicCount),
    hopAt: (index) => hops[index],
    roles: Uint8Array.from(nodes, (node) => (problem.roles[node] === OVERLAID ? OVERLAID : RELAY)),
    firstRowInto,
    publicHops: tableOf(hops.slice(0, publicCount), 0),
    maxHops: problem.maxHops,
    maxCltvDelta: problem.maxCltvDelta,
  };
}

/** Every edge, under the problem's own numbers. */
export function wholeNetwork(problem: RoutingProblem): ModelNetwork {
  const { graph, extraEdges, roles } = problem;
  const publicCount = graph.from.length;
  const hopAt = (id: number): Hop => {
    const edge = edgeAt(problem, id);
    return hopOf(edge, id, edge.from, edge.to);
  };
  const firstRowInto = new Uint32Array(problem.nodeCount + 1).fill(publicCount);
  firstRowInto.set(graph.firstEdgeInto);
  const { from, feePpm, cltvDelta, baseFeeMsat, minimumMsat, maximumMsat, capacityMsat } = graph;
  const columns = { from, feePpm, cltvDelta, baseFeeMsat, minimumMsat, maximumMsat, capacityMsat };
  return {
    nodeCount: problem.nodeCount,
    hopCount: publicCount + extraEdges.length,
    payer: problem.source,
    payee: problem.payee,
    ...overlayOf(
      extraEdges.map((edge) => hopAt(edge.id)),
      publicCount,
    ),
    hopAt,
    roles,
    firstRowInto,
    publicHops: { firstIndex: 0, graphEdge: undefined, ...columns },
    maxHops: problem.maxHops,
    maxCltvDelta: problem.maxCltvDelta,
  };
}

function overlayOf(
  hops: readonly Hop[],
  firstIndex: number,
): Pick<ModelNetwork, "firstHops" | "firstHopsByPeer" | "hintsInto" | "extraHops"> {
  const firstHops = hops.filter((hop) => hop.allowance);
  return {
    firstHops,
    firstHopsByPeer: groupedBy("to", firstHops),
    hintsInto: groupedBy(
      "to",
      hops.filter((hop) => !hop.allowance),
    ),
    extraHops: tableOf(hops, firstIndex),
  };
}

function tableOf(hops: readonly Hop[], firstIndex: number): HopTable {
  return {
    firstIndex,
    graphEdge: new Int32Array(hops.map((hop) => hop.graphEdge)),
    from: new Uint32Array(hops.map((hop) => hop.from)),
    feePpm: new Uint32Array(hops.map((hop) => hop.feePpm)),
    cltvDelta: new Uint32Array(hops.map((hop) => hop.cltvDelta)),
    baseFeeMsat: new Float64Array(hops.map((hop) => hop.baseFeeMsat)),
    minimumMsat: new Float64Array(hops.map((hop) => hop.minimumMsat)),
    maximumMsat: new Float64Array(hops.map((hop) => hop.maximumMsat)),
    capacityMsat: new Float64Array(hops.map((hop) => hop.capacityMsat)),
  };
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
