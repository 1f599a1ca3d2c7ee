import type { Channel } from "./channel.js";
import type { Destination } from "./destination.js";
import {
  defaultRouteParameters,
  type Estimate,
  type FeePolicy,
  type RouteParameters,
  type Strategy,
} from "./estimate.js";
import { max, min } from "./money.js";
import { boundsOf, clampToBounds, largestWithin, leastWithin, roundUp } from "./route-estimate-bounds.js";
import { explainLimit } from "./route-estimate-limit.js";
import { type Target, targetsOf } from "./route-estimate-target.js";
import type { Graph } from "./routing/graph.js";
import { type AmountBounds, type Payment, publicChannelIds, toRoute } from "./routing/payment.js";
import { feeCapMsat } from "./routing/problem.js";
import { planReliable } from "./routing/reliable/plan.js";
import { TightSearch } from "./routing/tight/search.js";

export interface RouteQuery {
  readonly graph: Graph;
  readonly ownNodeId: string;
  /** The channels that count: at least one. */
  readonly channels: readonly Channel[];
  readonly destination: Destination;
  readonly strategy: Strategy;
  readonly policy: FeePolicy;
  /** A bound on amount plus fees. */
  readonly maxSpendMsat?: bigint;
  /** Polled often. True makes the search throw CANCELLED. */
  readonly shouldStop?: () => boolean;
}

export interface RouteEstimate {
  readonly estimate: Estimate;
  /** The public channels that the answer rests on, for the caller to read again. */
  readonly shortChannelIds: bigint[];
}

/** What the payer is told. */
interface Plan {
  readonly amountMsat: bigint;
  readonly feeBudgetMsat: bigint;
  readonly routeParameters: RouteParameters;
  readonly successProbability?: number;
  readonly shortChannelIds: readonly bigint[];
}

/** A target, searched. `payment` is the largest that the destination takes, as far as it is visible. */
interface Reach {
  readonly target: Target;
  readonly search: TightSearch;
  readonly payment: Payment;
}

const NO_PLAN: Plan = {
  amountMsat: 0n,
  feeBudgetMsat: 0n,
  routeParameters: defaultRouteParameters(0n),
  shortChannelIds: [],
};

/** The largest `max_path_count` that ldk-server takes. */
const MAX_PATH_COUNT = 255n;

/** The most that can be sent to a destination, from routes. The same query gives the same answer. */
export function estimateToDestination(query: RouteQuery): RouteEstimate {
  const bounds = boundsOf(query.destination);
  const reach = targetsOf(query)
    .map((target): Reach => {
      const search = new TightSearch(target.problem);
      return { target, search, payment: largestWithin(search, target, bounds) };
    })
    .reduce(furtherReach);
  const { target, search } = reach;
  const { shortChannelIds, ...plan } = planPayment(query, reach, bounds);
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

function planPayment(query: RouteQuery, reach: Reach, bounds: AmountBounds): Plan {
  const { target, payment } = reach;
  const tightMsat = target.amountOf(payment.amountMsat);
  // Behind a fee buffer, the cap of a tiny amount may not reach the visible fees.
  if (tightMsat === 0n || generousBudgetMsat(query, target, tightMsat) < payment.feeMsat) return NO_PLAN;
  if (query.strategy === "TIGHT") return planTight(query, reach);
  // Above a destination's maximum the amount is that maximum, so only the route parameters are left to choose.
  const leastMsat = tightMsat === bounds.maximumMsat ? tightMsat : bounds.minimumMsat;
  const minimumMsat = min(target.routedFor(leastMsat), payment.amountMsat);
  const budgetFor = (amountMsat: bigint): bigint => generousBudgetMsat(query, target, amountMsat);
  const plan = planReliable(target.problem, payment, { ...bounds, minimumMsat }, budgetFor);
  if (target.method === "ROUTES") return plan;

  // Hidden hops have no odds, and the buffer kept for them already covers a hold-back far smaller than it.
  const isCovered = 100n * (payment.amountMsat - plan.amountMsat) <= payment.amountMsat - tightMsat;
  const amountMsat = isCovered ? tightMsat : clampToBounds(target.amountOf(plan.amountMsat), bounds);
  const feeBudgetMsat = budgetFor(amountMsat);
  const routeParameters = { ...plan.routeParameters, maxTotalRoutingFeeMsat: feeBudgetMsat };
  return { amountMsat, feeBudgetMsat, routeParameters, shortChannelIds: plan.shortChannelIds };
}

function planTight(query: RouteQuery, { target, payment }: Reach): Plan {
  const amountMsat = target.amountOf(payment.amountMsat);
  const feeBudgetMsat = generousBudgetMsat(query, target, amountMsat);
  // LDK's router passes over a path that carries less than the amount divided by `max_path_count`.
  const smallestMsat = payment.parts.map((part) => part.amountMsat).reduce(min);
  const pathCount = min(roundUp(payment.amountMsat, smallestMsat) / smallestMsat, MAX_PATH_COUNT);
  const defaults = defaultRouteParameters(feeBudgetMsat);
  return {
    amountMsat,
    feeBudgetMsat,
    routeParameters: {
      ...defaults,
      maxPathCount: Math.max(defaults.maxPathCount, Number(pathCount)),
      // The tight routes fill their channels, which the router avoids by default.
      maxChannelSaturationPowerOfHalf: 0,
    },
    shortChannelIds: publicChannelIds(payment.parts.map((part) => part.path)),
  };
}

/** All that could leave beside the amount, up to the fee cap. What is not spent stays with us anyway. */
function generousBudgetMsat({ policy }: RouteQuery, { problem }: Target, amountMsat: bigint): bigint {
  const widestMsat = problem.firstHops.map((edge) => BigInt(edge.maximumMsat)).reduce(max);
  const spendMsat = problem.maxParts === 1 ? min(problem.spendMsat, widestMsat) : problem.spendMsat;
  return min(spendMsat - amountMsat, feeCapMsat(policy, amountMsat));
}
