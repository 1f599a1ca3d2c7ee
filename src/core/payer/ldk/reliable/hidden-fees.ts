import { min } from "../../../money.js";
import type { PlanTask } from "../../payer.js";
import { Dijkstra } from "../router/dijkstra.js";
import { subgraphOf } from "../router/network.js";
import type { Order } from "../router/payment-state.js";
import { paysAtFirstTry } from "../router/router.js";
import type { Scorer } from "../router/scorer.js";
import { Workspace } from "../router/workspace.js";
import * as tuning from "./tuning.js";

/**
 * Orders are planned to bring the payee's entries the amount and its buffer. The node is asked for the amount
 * alone, and splits it by what the hidden hops really charge. This tells whether it pays under several guesses.
 */
export function paysAtAnyHiddenFee(
  task: PlanTask,
  edgeIds: Iterable<number>,
  scorer: Scorer,
): (order: Order) => boolean {
  const { problem, tight, amountOf, budgetFor, isQuote } = task;
  const bufferPpm = 1e6 * (Number(tight.amountMsat) / Number(amountOf(tight.amountMsat)) - 1);
  const routers = tuning.HIDDEN_FEE_SHARES.map((shares) => {
    const extraEdges = problem.extraEdges.map((edge, index) =>
      edge.kind === "first"
        ? edge
        : { ...edge, feePpm: Math.floor(bufferPpm * shares[index % shares.length]) },
    );
    return new Dijkstra(subgraphOf({ ...problem, extraEdges }, edgeIds), scorer, new Workspace());
  });
  return ({ amountMsat: routedMsat, feeBudgetMsat: visibleMsat, style }) => {
    const amountMsat = amountOf(routedMsat);
    const mostMsat = budgetFor(amountMsat);
    const feeBudgetMsat = isQuote ? min(visibleMsat + routedMsat - amountMsat, mostMsat) : mostMsat;
    const order = { amountMsat, feeBudgetMsat, style };
    return amountMsat > 0n && routers.every((router) => paysAtFirstTry(router, order));
  };
}
