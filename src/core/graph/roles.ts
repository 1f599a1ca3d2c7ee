import type { Graph } from "./graph.js";

/** No path of this payment can pass the node. Most of mainnet's are such, and searches skip them. */
export const DEAD_END = 0;
/** The node has two neighbours or more in the graph, and a usable edge from one of them. */
export const RELAY = 1;
/** The payee, or either end of a first hop or a hint. */
export const OVERLAID = 2;

/** By node. Those past the graph's own are all overlaid, and gossip's copy of our own node is a dead end. */
export function rolesOf(
  graph: Graph,
  nodeCount: number,
  overlaid: Iterable<number>,
  gossipSelf: number,
): Uint8Array {
  const roles = new Uint8Array(nodeCount).fill(DEAD_END);
  for (let node = 0; node < graph.firstEdgeInto.length - 1; node++) {
    if (relays(graph, node)) roles[node] = RELAY;
  }
  for (const node of overlaid) roles[node] = OVERLAID;
  if (gossipSelf >= 0) roles[gossipSelf] = DEAD_END;
  return roles;
}

function relays({ firstEdgeInto, from, maximumMsat }: Graph, node: number): boolean {
  const first = firstEdgeInto[node];
  const end = firstEdgeInto[node + 1];
  let edge = first + 1;
  while (edge < end && from[edge] === from[first]) edge++;
  if (edge >= end) return false;
  for (edge = first; edge < end; edge++) if (maximumMsat[edge] > 0) return true;
  return false;
}
