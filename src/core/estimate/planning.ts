import type { Estimate } from "../answer.js";
import { feeCapMsat } from "../fees.js";
import type { AmountBounds, Payment } from "../graph/payment.js";
import { max, min } from "../money.js";
import type { NoPlan, Payer, Plan, PlanTask } from "../payer/payer.js";
import { repeatsFailure, retreatMsat } from "../request.js";
import { clampToBounds, largestWithin } from "./bounds.js";
import type { RouteQuery } from "./query.js";
import type { Reach } from "./reach.js";
import type { Target } from "./target.js";

export interface Planning extends Reach {
  readonly query: RouteQuery;
  readonly payer: Payer;
  /** What the payee takes. */
  readonly bounds: AmountBounds;
  readonly isQuote: boolean;
  readonly isBoundByRoutes: boolean;
}

/**
 * Has the payer plan a payment. One that has odds weighs the failed attempts itself. For any other, and
 * behind hidden hops, this retreats until the plan is unlike them. Undefined where there is no payment to plan.
 */
export function planPayment(planning: Planning): Plan | NoPlan | undefined {
  const { query, target, search, bounds } = planning;
  let plan = planOnce(planning);
  let { isQuote } = planning;
  while (
    plan?.amountMsat !== undefined &&
    plan.successProbability === undefined &&
    repeatsFailure(plan, query)
  ) {
    // A quote first takes all the budget that it may have.
    const retreatedMsat = max(retreatMsat(plan, capMsat(query, plan.amountMsat)), bounds.minimumMsat);
    const maximumMsat = isQuote ? plan.amountMsat : clampToBounds(retreatedMsat, bounds);
    if (!isQuote && maximumMsat >= plan.amountMsat) return { shortfall: "LIQUIDITY" };
    isQuote = false;
    const lower = { ...bounds, maximumMsat };
    const payment = planning.isQuote ? planning.payment : largestWithin(search, target, lower);
    const next = planOnce({ ...planning, payment, bounds: lower, isQuote });
    plan = next?.amountMsat === undefined ? { shortfall: "LIQUIDITY" } : { ...next, shortfall: "LIQUIDITY" };
  }
  return plan;
}

function planOnce({
  query,
  payer,
  target,
  search,
  payment,
  bounds,
  isQuote,
  isBoundByRoutes,
}: Planning): Plan | NoPlan | undefined {
  const tightMsat = target.amountOf(payment.amountMsat);
  const budgetFor = (amountMsat: bigint): bigint => generousBudgetMsat(query, target, amountMsat);
  // Behind a fee buffer, the cap of a tiny amount may not reach the visible fees.
  if (tightMsat === 0n || budgetFor(tightMsat) < payment.feeMsat + target.statedFeeMsat(tightMsat))
    return undefined;
  const hasHiddenHops = target.method !== "ROUTES";
  const routed = (amountMsat: bigint): bigint => min(target.routedFor(amountMsat), payment.amountMsat);
  // Hidden hops have no odds to hold to a floor, and the tight strategy takes none.
  const hasFloor = !hasHiddenHops && query.strategy !== "TIGHT";
  const task: PlanTask = {
    problem: target.problem,
    tight: payment,
    bounds: {
      stepMsat: bounds.stepMsat,
      minimumMsat: routed(bounds.minimumMsat),
      maximumMsat: tightMsat === bounds.maximumMsat ? payment.amountMsat : undefined,
    },
    budgetFor: hasHiddenHops ? (routedMsat) => max(budgetFor(routedMsat), payment.feeMsat) : budgetFor,
    isBoundByRoutes,
    hasHiddenHops,
    amountOf: target.amountOf,
    isQuote,
    tightUpTo: (amountMsat): Payment => search.atMost(amountMsat),
    terms: hasHiddenHops ? { ...query, failedAttempts: [] } : query,
    minSuccessProbability:
      hasFloor || query.minSuccessProbability === 0 ? query.minSuccessProbability : undefined,
    learned: query.learned,
  };
  // A ceiling cannot take evidence into account.
  const isTight = query.strategy === "TIGHT" && !query.failedAttempts?.length;
  const plan = isTight ? payer.planTight(task) : payer.planReliable(task);
  if (plan.amountMsat === undefined) return plan;
  const visibleBudgetMsat = isTight && isQuote ? payment.feeMsat : plan.feeBudgetMsat;
  if (!hasHiddenHops) return { ...plan, feeBudgetMsat: visibleBudgetMsat };

  const bufferMsat = payment.amountMsat - tightMsat;
  const amountMsat = clampToBounds(target.amountOf(plan.amountMsat), bounds);
  if (amountMsat === 0n) return { shortfall: plan.shortfall ?? "ROUTER" };
  const feeBudgetMsat = isQuote
    ? min(visibleBudgetMsat + bufferMsat, budgetFor(amountMsat))
    : budgetFor(amountMsat);
  return { ...plan, amountMsat, feeBudgetMsat, successProbability: undefined, expectedFeeMsat: undefined };
}

function capMsat({ policy, maxFeeMsat }: RouteQuery, amountMsat: bigint): bigint {
  return feeCapMsat({ ...policy, maxFeeMsat }, amountMsat);
}

/** All that could leave beside the amount, up to the fee cap. What is not spent stays with us anyway. */
function generousBudgetMsat(query: RouteQuery, { problem }: Target, amountMsat: bigint): bigint {
  const widestMsat = problem.firstHops.map((edge) => BigInt(edge.maximumMsat)).reduce(max);
  const spendMsat = problem.maxParts === 1 ? min(problem.spendMsat, widestMsat) : problem.spendMsat;
  return min(spendMsat - amountMsat, capMsat(query, amountMsat));
}

/** A plan's part of the answer. */
export function figuresOf(plan: Plan, leastFeeMsat: bigint): Figures {
  const { amountMsat, feeBudgetMsat, successProbability, expectedFeeMsat } = plan;
  const least = min(leastFeeMsat, feeBudgetMsat);
  return {
    amountMsat,
    feeBudgetMsat,
    ...plan.parametersFor(feeBudgetMsat, amountMsat),
    leastFeeMsat: least,
    ...(successProbability === undefined ? {} : { successProbability }),
    ...(expectedFeeMsat === undefined
      ? {}
      : { expectedFeeMsat: min(max(expectedFeeMsat, least), feeBudgetMsat) }),
  };
}

type Figures = Omit<Estimate, "minimumMsat" | "method" | "limitedBy" | "explanation" | "routes">;
