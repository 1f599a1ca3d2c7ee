import type { Estimate } from "../answer.js";
import { publicChannelIds } from "../graph/payment.js";
import { DEFAULT_PAYER, PAYERS } from "../payer/payers.js";
import { boundsOf, leastWithin } from "./bounds.js";
import { causeOf, explain } from "./explanation.js";
import { figuresOf, planPayment } from "./planning.js";
import type { RouteQuery } from "./query.js";
import { furthestReach } from "./reach.js";

export interface RouteEstimate {
  readonly estimate: Estimate;
  /** The public channels that the answer rests on, for the caller to read again. */
  readonly shortChannelIds: bigint[];
  /** Present where no path at all leads to the payee, so that more of the graph might change the answer. */
  readonly isCutOff?: true;
}

/** The most that can be sent to a destination, from routes. The same query gives the same answer. */
export function estimateToDestination(query: RouteQuery): RouteEstimate {
  const payer = PAYERS[query.payer ?? DEFAULT_PAYER];
  const bounds = boundsOf(query.destination);
  const reach = furthestReach(query, payer, bounds);
  const { target, search, payment } = reach;
  const cause = causeOf({ ...reach, query, payer, bounds });
  // A split of many parts may leave crumbs, and is a drain all the same.
  const leavesMuch = 1000n * (payment.amountMsat + payment.feeMsat) < 999n * target.problem.spendMsat;
  const isBoundByRoutes = cause.limitedBy === "ROUTE_CAPACITY" && leavesMuch;
  const plan = planPayment({ ...reach, query, payer, bounds, isQuote: false, isBoundByRoutes });
  const isPlanned = plan?.amountMsat !== undefined;
  const figures = isPlanned
    ? figuresOf(plan, search.leastFeeMsat(target.routedFor(plan.amountMsat), payment))
    : { amountMsat: 0n, feeBudgetMsat: 0n, ...payer.noParameters };
  const { amountMsat: routedMsat, parts } = search.ceiling();
  const ceilingMsat = target.amountOf(routedMsat);

  // With no payment, the paths that fell short are what a fresh look might change.
  const restsOn = parts.length > 0 ? parts.map((part) => part.path) : search.paths.slice(0, 3);
  return {
    estimate: {
      ...figures,
      minimumMsat: leastWithin(search, target, bounds, figures.amountMsat),
      method: target.method,
      ...explain({ ...reach, query, payer, bounds }, cause, plan),
      ceilingMsat,
      routes: ceilingMsat > 0n ? target.routesOf(search.ceiling()) : [],
    },
    ...(cause.isCutOff ? { isCutOff: true } : {}),
    shortChannelIds: [...new Set([...publicChannelIds(restsOn), ...(isPlanned ? plan.shortChannelIds : [])])],
  };
}
