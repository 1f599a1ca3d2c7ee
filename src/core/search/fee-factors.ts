import { MinHeap } from "../graph/min-heap.js";
import type { Path } from "../graph/payment.js";
import { edgeAt, type RoutingProblem } from "../graph/problem.js";
import { DEAD_END, OVERLAID } from "../graph/roles.js";
import { scratchArray } from "../graph/scratch.js";

const onwardScratch = scratchArray(Int32Array);
const heap = new MinHeap();

export interface FeeFactors {
  /**
   * By node: no path delivers a msat to the payee for less than this many at the node. Infinity
   * where none leads there, and at a dead end. It steers every later search, so that they visit few nodes.
   */
  readonly byNode: Float64Array;
  /** The cheapest paths when amounts and limits are ignored: of all, then from each of our widest channels. */
  readonly paths: Path[];
}

/** One pass of Dijkstra's algorithm over the whole graph, from the payee. */
export function findFeeFactors(problem: RoutingProblem): FeeFactors {
  const { firstEdgeInto, from, maximumMsat, baseFeeMsat, feePpm } = problem.graph;
  const { source, gossipSelf, roles } = problem;
  const spendMsat = Math.max(Number(problem.spendMsat), 1);
  const byNode = new Float64Array(problem.nodeCount).fill(Number.POSITIVE_INFINITY);
  const onward = onwardScratch(problem.nodeCount);
  heap.clear();
  const reach = (node: number, edge: number, feeFactor: number): void => {
    if (feeFactor >= byNode[node] || node === gossipSelf) return;
    byNode[node] = feeFactor;
    onward[node] = edge;
    heap.push(feeFactor, node);
  };

  reach(problem.payee, -1, 1);
  for (let visits = 1; heap.size > 0; visits++) {
    if (visits % 1024 === 0) problem.checkpoint();
    const feeFactor = heap.leastKey;
    const node = heap.pop();
    if (feeFactor > byNode[node]) continue;
    if (roles[node] === OVERLAID) {
      for (const edge of problem.extraEdgesInto.get(node) ?? []) {
        reach(edge.from, edge.id, feeFactor * leastGrowth(edge.baseFeeMsat, edge.feePpm, spendMsat));
      }
    }
    if (node >= source) continue;
    for (let edge = firstEdgeInto[node], end = firstEdgeInto[node + 1]; edge < end; edge++) {
      const before = from[edge];
      if (roles[before] === DEAD_END || byNode[before] <= feeFactor || maximumMsat[edge] === 0) continue;
      const mostMsat = Math.min(maximumMsat[edge], spendMsat);
      const grown = feeFactor * leastGrowth(baseFeeMsat[edge], feePpm[edge], mostMsat);
      if (grown < byNode[before]) reach(before, edge, grown);
    }
  }

  const connected = problem.firstHops.filter((edge) => byNode[edge.to] < Number.POSITIVE_INFINITY);
  if (connected.length === 0) return { byNode, paths: [] };
  const widest = connected.sort((a, b) => b.maximumMsat - a.maximumMsat).slice(0, problem.maxParts);
  const paths = [edgeAt(problem, onward[source]), ...widest].map((first) => {
    const path = [first];
    for (let node = first.to; node !== problem.payee; node = path[path.length - 1].to)
      path.push(edgeAt(problem, onward[node]));
    return path;
  });
  return { byNode, paths };
}

/** A fee is thinnest on the largest amount, and rounding may take a msat off it. */
function leastGrowth(baseFeeMsat: number, feePpm: number, mostMsat: number): number {
  const rate = feePpm * 1e-6 + (baseFeeMsat - 1) / mostMsat;
  return rate > 0 ? 1 + rate : 1;
}
