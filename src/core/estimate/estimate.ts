import type { Estimate } from "../answer.js";
import { type AmountBounds, type Payment, publicChannelIds, toRoute } from "../graph/payment.js";
import { feeCapMsat } from "../graph/problem.js";
import { max, min } from "../money.js";
import type { Payer, Plan } from "../payer/payer.js";
import { DEFAULT_PAYER, PAYERS } from "../payer/payers.js";
import { TightSearch } from "../search/search.js";
import { boundsOf, clampToBounds, largestWithin, leastWithin } from "./bounds.js";
import { explainLimit } from "./explanation.js";
import type { RouteQuery } from "./query.js";
import { type Target, targetsOf } from "./target.js";

export interface RouteEstimate {
  readonly estimate: Estimate;
  /** The public channels that the answer rests on, for the caller to read again. */
  readonly shortChannelIds: bigint[];
}

/** A target, searched. `payment` is the largest that the destination takes, as far as it is visible. */
interface Reach {
  readonly target: Target;
  readonly search: TightSearch;
  readonly payment: Payment;
}

/** The most that can be sent to a destination, from routes. The same query gives the same answer. */
export function estimateToDestination(query: RouteQuery): RouteEstimate {
  const bounds = boundsOf(query.destination);
  const payer = PAYERS[query.payer ?? DEFAULT_PAYER];
  const reach = targetsOf(query, payer)
    .map((target): Reach => {
      const search = new TightSearch(target.problem);
      return { target, search, payment: largestWithin(search, target, bounds) };
    })
    .reduce(furtherReach);
  const { target, search } = reach;
  const { shortChannelIds, parametersFor, ...chosen } = planPayment(query, payer, reach, bounds);
  const feeBudgetMsat = chosen.amountMsat === 0n ? 0n : generousBudgetMsat(query, target, chosen.amountMsat);
  const plan = { ...chosen, feeBudgetMsat, ...parametersFor(feeBudgetMsat) };
  const { amountMsat: routedMsat, parts } = search.ceiling();
  const ceilingMsat = target.amountOf(routedMsat);

  // With no payment, the paths that fell short are what a fresh look might change.
  const restsOn = parts.length > 0 ? parts.map((part) => part.path) : search.paths.slice(0, 3);
  return {
    estimate: {
      ...plan,
      minimumMsat: leastWithin(search, target, bounds, plan.amountMsat),
      method: target.method,
      ...explainLimit({ query, bounds, ...reach, ...plan }),
      ceilingMsat,
      routes:
        target.showsRoutes && ceilingMsat > 0n ? parts.map((part) => toRoute(target.problem, part)) : [],
    },
    shortChannelIds: [...new Set([...publicChannelIds(restsOn), ...shortChannelIds])],
  };
}

function furtherReach(best: Reach, other: Reach): Reach {
  const ranks = ({ payment, search }: Reach): bigint[] => [
    payment.amountMsat,
    search.ceiling().amountMsat,
    BigInt(search.paths.length > 0),
  ];
  const [bestRanks, otherRanks] = [ranks(best), ranks(other)];
  const first = bestRanks.findIndex((rank, index) => rank !== otherRanks[index]);
  return first >= 0 && otherRanks[first] > bestRanks[first] ? other : best;
}

function planPayment(query: RouteQuery, payer: Payer, reach: Reach, bounds: AmountBounds): Plan {
  const { target, payment } = reach;
  const tightMsat = target.amountOf(payment.amountMsat);
  const nothing = {
    amountMsat: 0n,
    feeBudgetMsat: 0n,
    parametersFor: () => payer.noParameters,
    shortChannelIds: [],
  };
  // Behind a fee buffer, the cap of a tiny amount may not reach the visible fees.
  if (tightMsat === 0n || generousBudgetMsat(query, target, tightMsat) < payment.feeMsat) {
    return nothing;
  }
  // Above a destination's maximum the amount is that maximum, so only the route parameters are left to choose.
  const leastMsat = tightMsat === bounds.maximumMsat ? tightMsat : bounds.minimumMsat;
  const minimumMsat = min(target.routedFor(leastMsat), payment.amountMsat);
  const budgetFor = (amountMsat: bigint): bigint => generousBudgetMsat(query, target, amountMsat);
  const task = {
    problem: target.problem,
    tight: payment,
    bounds: { ...bounds, minimumMsat },
    budgetFor,
    isQuote: false,
    tightUpTo: (upToMsat: bigint) => reach.search.atMost(upToMsat),
    terms: query,
  };
  if (query.strategy === "TIGHT") return { ...payer.planTight(task), amountMsat: tightMsat };
  const plan = payer.planReliable(task);
  if (plan.amountMsat === undefined) return nothing;
  if (target.method === "ROUTES") return plan;

  // Hidden hops have no odds, and the buffer kept for them already covers a hold-back far smaller than it.
  const isCovered = 100n * (payment.amountMsat - plan.amountMsat) <= payment.amountMsat - tightMsat;
  const amountMsat = isCovered ? tightMsat : clampToBounds(target.amountOf(plan.amountMsat), bounds);
  return {
    amountMsat,
    feeBudgetMsat: budgetFor(amountMsat),
    parametersFor: plan.parametersFor,
    shortChannelIds: plan.shortChannelIds,
  };
}

/** All that could leave beside the amount, up to the fee cap. What is not spent stays with us anyway. */
function generousBudgetMsat({ policy }: RouteQuery, { problem }: Target, amountMsat: bigint): bigint {
  const widestMsat = problem.firstHops.map((edge) => BigInt(edge.maximumMsat)).reduce(max);
  const spendMsat = problem.maxParts === 1 ? min(problem.spendMsat, widestMsat) : problem.spendMsat;
  return min(spendMsat - amountMsat, feeCapMsat(policy, amountMsat));
}
