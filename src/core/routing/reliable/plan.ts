import { defaultRouteParameters, type RouteParameters } from "../../estimate.js";
import { type AmountBounds, type Payment, publicChannelIds } from "../payment.js";
import { edgeAt, type RoutingProblem } from "../problem.js";
import { Audit } from "./audit.js";
import { chooseOrder, type Trial } from "./choice.js";
import { likelyEdgeIds } from "./likely-edges.js";
import { corridorOf } from "./network.js";

export interface ReliablePlan {
  readonly amountMsat: bigint;
  readonly feeBudgetMsat: bigint;
  readonly routeParameters: RouteParameters;
  readonly successProbability: number;
  /** The public channels that the plan leans on most. */
  readonly shortChannelIds: bigint[];
}

/** A choice that fails its audit is made again on a wider corridor, this many times at most. */
const MAX_WIDENINGS = 4;
/** Each costs a call to the node before the answer goes out. */
const MAX_CHANNELS_TO_RECHECK = 24;

/**
 * The amount to send, given that the node's own router picks the route and that balances are hidden.
 *
 * `tight` is the largest payment within `bounds`, and is positive. `budgetFor` gives the fee budget that
 * goes with an amount. The model works in doubles, but only to choose among amounts made in `bigint`.
 */
export function planReliable(
  problem: RoutingProblem,
  tight: Payment,
  bounds: AmountBounds,
  budgetFor: (amountMsat: bigint) => bigint,
): ReliablePlan {
  const edgeIds = likelyEdgeIds(problem, Number(tight.amountMsat));
  for (const edge of tight.parts.flatMap((part) => part.path)) edgeIds.add(edge.id);
  const audit = new Audit(problem);

  for (let widenings = 0; ; widenings++) {
    const corridor = corridorOf(problem, edgeIds);
    const trial = chooseOrder({ problem, corridor, tight, bounds, budgetFor });
    if (audit.findsRoute(trial.order)) return toPlan(problem, trial);
    const knownCount = edgeIds.size;
    for (const id of audit.decidingEdgeIds(trial.order, edgeIds)) edgeIds.add(id);
    if (widenings === MAX_WIDENINGS || edgeIds.size === knownCount) {
      return { ...toPlan(problem, trial), successProbability: 0 };
    }
  }
}

function toPlan(problem: RoutingProblem, { order, forecast }: Trial): ReliablePlan {
  const reliedOn = [...forecast.reliance]
    .sort((a, b) => b[1] - a[1])
    .map(([hop]) => edgeAt(problem, hop.edgeId));
  return {
    amountMsat: order.amountMsat,
    feeBudgetMsat: order.feeBudgetMsat,
    routeParameters: { ...defaultRouteParameters(order.feeBudgetMsat), ...order.style },
    successProbability: forecast.successProbability,
    shortChannelIds: publicChannelIds([reliedOn]).slice(0, MAX_CHANNELS_TO_RECHECK),
  };
}
