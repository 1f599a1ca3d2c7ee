import { publicChannelIds } from "../../../graph/payment.js";
import { edgeAt, type RoutingProblem } from "../../../graph/problem.js";
import type { Plan, PlanTask } from "../../payer.js";
import { defaultRouteParameters } from "../parameters.js";
import { subgraphOf } from "../router/network.js";
import { Audit } from "./audit.js";
import { chooseOrder, type Trial } from "./choice.js";
import { likelyEdgeIds } from "./likely-edges.js";
import * as tuning from "./tuning.js";

/** The model works in doubles, but only to choose among amounts made in `bigint`. */
export function planReliable(task: PlanTask): Plan {
  const { problem, tight } = task;
  const edgeIds = likelyEdgeIds(problem, Number(tight.amountMsat));
  for (const edge of tight.parts.flatMap((part) => part.path)) edgeIds.add(edge.id);
  const audit = new Audit(problem);

  for (let widenings = 0; ; widenings++) {
    const subgraph = subgraphOf(problem, edgeIds);
    const trial = chooseOrder({ ...task, subgraph });
    if (audit.findsRoute(trial.order)) return toPlan(problem, trial);
    const knownCount = edgeIds.size;
    for (const id of audit.decidingEdgeIds(trial.order, edgeIds)) edgeIds.add(id);
    if (widenings === tuning.MAX_WIDENINGS || edgeIds.size === knownCount) {
      return { ...toPlan(problem, trial), successProbability: 0 };
    }
  }
}

function toPlan(problem: RoutingProblem, { order, forecast }: Trial): Plan {
  const reliedOn = [...forecast.reliance]
    .sort((a, b) => b[1] - a[1])
    .map(([hop]) => edgeAt(problem, hop.edgeId));
  return {
    amountMsat: order.amountMsat,
    feeBudgetMsat: order.feeBudgetMsat,
    parametersFor: (budgetMsat) => ({
      routeParameters: { ...defaultRouteParameters(budgetMsat), ...order.style },
    }),
    successProbability: forecast.successProbability,
    shortChannelIds: publicChannelIds([reliedOn]).slice(0, tuning.MAX_CHANNELS_TO_RECHECK),
  };
}
