import { DEFAULT_FEE_POLICY, type Estimate, type Strategy } from "../../src/core/answer.js";
import { estimateToDestination } from "../../src/core/estimate/estimate.js";
import { buildGraph } from "../../src/core/graph/graph.js";
import type { BenchNetwork } from "../support/network.js";
import type { Rule } from "./rivals.js";
import type { Trip } from "./trips.js";

/** Sendable's two strategies as rules. They are shown what a node would show them, and no more. */
export function strategyRules(network: BenchNetwork): { tight: Rule; reliable: Rule } {
  const withCapacities = buildGraph(network.channels);
  const withoutCapacities = buildGraph(network.channels.map((c) => ({ ...c, capacityMsat: undefined })));
  const estimator =
    (strategy: Strategy) =>
    ({ knowsCapacities, ownNodeId, channels, payee }: Omit<Trip, "hidden">): Estimate =>
      estimateToDestination({
        graph: knowsCapacities ? withCapacities : withoutCapacities,
        ownNodeId,
        channels,
        destination: { payee },
        strategy,
        policy: DEFAULT_FEE_POLICY,
      }).estimate;
  return {
    tight: { name: "tight", family: "tight", offer: estimator("TIGHT") },
    reliable: { name: "reliable", family: "reliable", offer: estimator("RELIABLE") },
  };
}
