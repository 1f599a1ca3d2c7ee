import type { Graph } from "../../../graph/graph.js";
import type { Hop } from "../router/network.js";
import { priorOdds } from "../router/scorer.js";
import * as tuning from "./tuning.js";

/**
 * What we believe of a hidden balance: the chance that a public hop holds at least an amount. It is halfway
 * between an even spread and LDK's prior. Where gossip has no capacity, the larger maximum stands in.
 */
export function oddsOfHolding(graph: Graph, hop: Hop, amountMsat: number): number {
  const capacityMsat =
    hop.capacityMsat === Number.POSITIVE_INFINITY
      ? Math.max(hop.maximumMsat, graph.maximumMsat[graph.opposite[hop.edgeId]]) * tuning.CAPACITY_PER_MAXIMUM
      : hop.capacityMsat;
  const share = amountMsat / capacityMsat;
  return share >= 1 ? 0 : (1 - share + priorOdds(share)) / 2;
}
