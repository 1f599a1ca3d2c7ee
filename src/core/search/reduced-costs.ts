import { MinHeap } from "../graph/min-heap.js";
import type { RoutingProblem } from "../graph/problem.js";
import { DEAD_END } from "../graph/roles.js";
import type { PathRequest } from "./path-request.js";
import type { Prices } from "./split-program.js";

/** Edges to look at: enough for the payee's neighbours, which is where narrow and full channels mostly are. */
const MAX_EFFORT = 3000;

const heap = new MinHeap();

/**
 * Fee factors know nothing of a request's edge prices and limits. Where those close the cheap ways into the payee,
 * a search from our end would learn it only after visiting the whole graph. This looks a little way back
 * from the payee instead, and writes for each node the least that they add to the price of a path from it.
 * Returns the edges looked at.
 */
export function findReducedCosts(
  problem: RoutingProblem,
  feeFactors: Float64Array,
  { sizeMsat, narrowestMsat, maxMinimumMsat = sizeMsat }: PathRequest,
  { spend, edgePrices }: Pick<Prices, "spend" | "edgePrices">,
  reducedCosts: Float64Array,
): number {
  const { firstEdgeInto, from, maximumMsat, minimumMsat, baseFeeMsat, feePpm } = problem.graph;
  const reach = (
    node: number,
    edge: number,
    to: number,
    baseMsat: number,
    ppm: number,
    mostMsat: number,
  ): void => {
    const growth = 1 + ppm * 1e-6 + baseMsat / Math.min(mostMsat, sizeMsat);
    const added = (spend * growth + (edgePrices.get(edge) ?? 0)) * feeFactors[to] - spend * feeFactors[node];
    const reducedCost = reducedCosts[to] + Math.max(added, 0);
    if (reducedCost >= reducedCosts[node] || node === problem.gossipSelf) return;
    reducedCosts[node] = reducedCost;
    heap.push(reducedCost, node);
  };

  reducedCosts.fill(Number.POSITIVE_INFINITY);
  reducedCosts[problem.payee] = 0;
  heap.clear();
  heap.push(0, problem.payee);
  const leastMsat = Math.max(narrowestMsat, 1);
  let effort = 0;
  while (heap.size > 0 && heap.leastKey < reducedCosts[problem.source] && effort < MAX_EFFORT) {
    const reducedCost = heap.leastKey;
    const node = heap.pop();
    if (reducedCost > reducedCosts[node]) continue;
    for (const edge of problem.extraEdgesInto.get(node) ?? []) {
      if (edge.maximumMsat < leastMsat || edge.minimumMsat > maxMinimumMsat) continue;
      reach(edge.from, edge.id, node, edge.baseFeeMsat, edge.feePpm, edge.maximumMsat);
    }
    if (node >= problem.source) continue;
    effort += firstEdgeInto[node + 1] - firstEdgeInto[node];
    for (let edge = firstEdgeInto[node]; edge < firstEdgeInto[node + 1]; edge++) {
      if (maximumMsat[edge] < leastMsat || minimumMsat[edge] > maxMinimumMsat) continue;
      if (problem.roles[from[edge]] === DEAD_END) continue;
      reach(from[edge], edge, node, baseFeeMsat[edge], feePpm[edge], maximumMsat[edge]);
    }
  }

  // Of a node that was not reached, it is only known that it is no nearer than the search got.
  const radius = heap.size > 0 ? heap.leastKey : Number.POSITIVE_INFINITY;
  for (let node = 0; node < reducedCosts.length; node++)
    if (reducedCosts[node] > radius) reducedCosts[node] = radius;
  return effort;
}
