/** Names what keeps an amount from being larger, by asking what would change without each rule. */

import type { Limit } from "../answer.js";
import { FEE_CAP_BASE_MSAT, feeCapMsat } from "../fees.js";
import {
  type AmountBounds,
  hopAmountsMsat,
  Loads,
  type Path,
  type Payment,
  spendBesideMsat,
} from "../graph/payment.js";
import type { RoutingProblem } from "../graph/problem.js";
import { formatMsat, MSAT_PER_SAT, max, min, sum } from "../money.js";
import type { NoPlan, Payer, Plan } from "../payer/payer.js";
import { toCandidate } from "../search/candidate.js";
import type { TightSearch } from "../search/search.js";
import { type Spend, spendOf } from "../spend.js";
import { clampToBounds } from "./bounds.js";
import type { RouteQuery } from "./query.js";
import { furthestReach, type Reach } from "./reach.js";

interface Outcome extends Reach {
  readonly query: RouteQuery;
  readonly payer: Payer;
  readonly bounds: AmountBounds;
}

/** What bounds the tight payment. Where all that may be spent leaves, the plan's figures complete the sentence. */
export interface Cause {
  readonly limitedBy: Limit;
  /** No path leads to the payee, whatever the caller's bounds. */
  readonly isCutOff?: boolean;
  readonly why: string | ((plan: Plan) => string);
}

export function causeOf(outcome: Outcome): Cause {
  return destinationCause(outcome) ?? networkCause(outcome);
}

export function explain(
  outcome: Outcome,
  cause: Cause,
  plan: Plan | NoPlan | undefined,
): { limitedBy: Limit; explanation: string } {
  const { limitedBy, why } = planCause(outcome, plan) ?? cause;
  if (plan?.amountMsat === undefined) return { limitedBy, explanation: `Nothing can be sent: ${why}.` };
  const reason = typeof why === "string" ? why : why(plan);
  return {
    limitedBy,
    explanation: `${formatMsat(plan.amountMsat)} can be sent: ${reason}${doubtsOf(plan, outcome.payment)}.`,
  };
}

/** The end of a sentence about a plan. */
export function doubtsOf({ successProbability: odds }: Plan, { parts }: Payment): string {
  if (odds === undefined) return "";
  const isHinted = parts.some((part) => part.path.some((edge) => edge.kind === "hint"));
  return (
    (odds < 0.5 ? `; but it is unlikely to get through (${Math.round(100 * odds)}%)` : "") +
    (isHinted ? "; the size of the payee's private channel is unknown" : "")
  );
}

/** Whichever cap is the tighter on an amount. */
export function describeCap({ policy, maxFeeMsat }: RouteQuery, amountMsat: bigint): string {
  return maxFeeMsat !== undefined && maxFeeMsat < feeCapMsat(policy, amountMsat)
    ? `the max_fee_msat of ${formatMsat(maxFeeMsat)}`
    : `the cap of ${policy.maxFeeBps / 100}% plus ${formatMsat(FEE_CAP_BASE_MSAT)}`;
}

function planCause({ query, target, payment }: Outcome, plan: Plan | NoPlan | undefined): Cause | undefined {
  const tightMsat = target.amountOf(payment.amountMsat);
  const tight = formatMsat(tightMsat);
  if (plan === undefined && tightMsat > 0n) {
    return { limitedBy: "FEE_CAP", why: `the fees for ${tight} are above ${describeCap(query, tightMsat)}` };
  }
  if (plan?.shortfall === undefined) return undefined;
  const more = plan.amountMsat === undefined ? "any amount" : "more";
  if (plan.shortfall === "ROUTER") {
    const parts = query.maxParts === undefined ? "" : ` within a max_parts of ${query.maxParts}`;
    return {
      limitedBy: "ROUTE_CAPACITY",
      why: `the node's router finds no way to pay ${more}${parts}, though ${tight} could arrive`,
    };
  }
  const failures = query.failedAttempts?.length ? ", after the attempts that failed," : "";
  return {
    limitedBy: "LIQUIDITY",
    why: `the routes could carry ${tight}, but${failures} ${more} is too unlikely to get through`,
  };
}

function destinationCause({ query, target, search, bounds, payment }: Outcome): Cause | undefined {
  const ceilingMsat = target.amountOf(search.ceiling().amountMsat);
  if (ceilingMsat === 0n) return undefined;
  const ceiling = `${formatMsat(ceilingMsat)} could reach it`;
  const takenMsat = clampToBounds(ceilingMsat, bounds);
  if (takenMsat === 0n) {
    const least = formatMsat(bounds.minimumMsat);
    // Fees that the caller has bounded are what is short, not the destination's doing.
    if (
      query.maxFeeMsat !== undefined &&
      target.amountOf(search.withoutFeeCap().amountMsat) >= bounds.minimumMsat
    ) {
      return {
        limitedBy: "FEE_CAP",
        why: `the fees for ${least} are above ${describeCap(query, bounds.minimumMsat)}`,
      };
    }
    return {
      limitedBy: "DESTINATION_MINIMUM",
      why: `the destination takes at least ${least}, and only ${ceiling}`,
    };
  }
  const routableMsat = target.amountOf(payment.amountMsat);
  if (routableMsat === bounds.maximumMsat) {
    return { limitedBy: "DESTINATION_MAXIMUM", why: `the destination takes no more, though ${ceiling}` };
  }
  if (routableMsat > 0n && (routableMsat === takenMsat || takenMsat !== bounds.maximumMsat)) return undefined;
  const taken = `the ${formatMsat(takenMsat)} that the destination would take`;
  const routedMsat = target.routedFor(takenMsat);
  const fitsAPath = search.candidates.some(
    ({ leastMsat, mostMsat }) => leastMsat <= routedMsat && routedMsat <= mostMsat,
  );
  return fitsAPath
    ? {
        limitedBy: "FEE_CAP",
        why: `the fees for ${taken} are above ${describeCap(query, takenMsat)}, though ${ceiling}`,
      }
    : { limitedBy: "HTLC_MINIMUM", why: `${taken} is under the routes' minimums, though ${ceiling}` };
}

function networkCause(outcome: Outcome): Cause {
  const { query, target, search } = outcome;
  const { problem } = target;
  const spend = spendOf(query.channels, query.maxSpendMsat);
  const ceiling = search.ceiling();

  if (problem.spendMsat === 0n) {
    return spend.limitedBy === "HTLC_MINIMUM"
      ? {
          limitedBy: "HTLC_MINIMUM",
          why: "every channel holds less than the smallest payment that it accepts",
        }
      : tooLittle(spend, "any payment");
  }
  if (ceiling.amountMsat === 0n && isBarredByTimelock(outcome)) {
    return {
      limitedBy: "NO_ROUTE",
      why: `no route keeps within the max_cltv_delta of ${query.maxCltvDelta} blocks`,
    };
  }
  if (search.paths.length === 0) {
    const limits = `${problem.maxHops} hops and the timelock limit`;
    return {
      limitedBy: "NO_ROUTE",
      isCutOff: true,
      why: `no route within ${limits} leads from our channels to the payee`,
    };
  }
  if (usesAllSpend(problem, ceiling)) {
    if (target.amountOf(ceiling.amountMsat) === 0n)
      return tooLittle(spend, "the fees and the buffer for the hidden hops");
    const why = ({ amountMsat, feeBudgetMsat }: Plan): string => {
      const heldBackMsat = problem.spendMsat - amountMsat;
      const share = heldBackMsat === feeBudgetMsat ? "" : `${formatMsat(heldBackMsat)}, of which `;
      return `${spend.source} less ${share}${formatMsat(feeBudgetMsat)} for fees`;
    };
    return { limitedBy: spend.limitedBy, why };
  }

  const carried = `only ${formatMsat(ceiling.amountMsat + ceiling.feeMsat)} of ${spend.source}`;
  if (problem.maxParts > 1 && ceiling.parts.length === problem.maxParts) {
    return { limitedBy: "ROUTE_CAPACITY", why: `a payment's ${problem.maxParts} parts carry ${carried}` };
  }
  const gainMsat = (payment: Payment): bigint => payment.amountMsat - ceiling.amountMsat;
  const [byFeeCapMsat, byMinimumsMsat] = [
    gainMsat(search.withoutFeeCap()),
    gainMsat(search.withoutMinimums()),
  ];
  const telling = max(byFeeCapMsat, byMinimumsMsat) > min(ceiling.amountMsat / 1000n, MSAT_PER_SAT);
  if (telling && byFeeCapMsat >= byMinimumsMsat) {
    const cap = describeCap(query, ceiling.amountMsat + byFeeCapMsat);
    return {
      limitedBy: "FEE_CAP",
      why: `another ${formatMsat(byFeeCapMsat)} could arrive, but for fees above ${cap}`,
    };
  }
  if (ceiling.amountMsat === 0n) return causeOfNothing(search, spend);
  if (telling) {
    const why = `another ${formatMsat(byMinimumsMsat)} could arrive, but is under the routes' minimums`;
    return { limitedBy: "HTLC_MINIMUM", why };
  }
  const routes =
    problem.maxParts === 1 ? `${whyOnePart(query)}, and the best route carries` : "the routes carry";
  const timelock =
    query.maxCltvDelta === undefined ? "" : `, within the max_cltv_delta of ${query.maxCltvDelta} blocks`;
  return { limitedBy: "ROUTE_CAPACITY", why: `${routes} ${carried}${timelock}` };
}

function whyOnePart({ destination: { payee }, maxParts }: RouteQuery): string {
  if (payee.kind === "known" && !payee.acceptsParts) return "the payee takes no parts";
  return maxParts === 1 ? "max_parts is 1" : "our channel takes only one more HTLC";
}

function isBarredByTimelock({ query, payer, bounds }: Outcome): boolean {
  if (query.maxCltvDelta === undefined) return false;
  return furthestReach({ ...query, maxCltvDelta: undefined }, payer, bounds).search.ceiling().amountMsat > 0n;
}

function tooLittle({ limitedBy, source }: Spend, what: string): Cause {
  return { limitedBy: limitedBy === "BALANCE" ? "DUST" : limitedBy, why: `${source} does not cover ${what}` };
}

/** There are paths, yet nothing fits them: the base fees are too much, or else the minimums are. */
function causeOfNothing({ problem, paths, candidates }: TightSearch, spend: Spend): Cause {
  if (candidates.every((candidate) => candidate.mostMsat === 0n)) {
    const feeMsat = paths.map(baseFeesMsat).reduce(min);
    const fees = formatMsat(feeMsat);
    return feeMsat >= problem.spendMsat
      ? tooLittle(spend, `the cheapest route's base fees of ${fees}`)
      : {
          limitedBy: "ROUTE_CAPACITY",
          why: `no route carries more than its base fees, which are at least ${fees}`,
        };
  }
  const neededMsat = candidates
    .map(({ path, leastMsat }) => hopAmountsMsat({ path, amountMsat: leastMsat })[0])
    .reduce(min);
  const needed = `the smallest payment that a route accepts takes ${formatMsat(neededMsat)} with its fees`;
  if (neededMsat <= problem.spendMsat) {
    return { limitedBy: "HTLC_MINIMUM", why: `${needed}, which is more than that route can carry` };
  }
  return {
    limitedBy: spend.limitedBy === "MAX_SPEND" ? "MAX_SPEND" : "HTLC_MINIMUM",
    why: `${needed}, more than ${spend.source}`,
  };
}

/** Whether what stays behind is too little to deliver any more. */
function usesAllSpend(problem: RoutingProblem, payment: Payment): boolean {
  if (payment.amountMsat === 0n) return false;
  const paths = payment.parts.map((part) => part.path);
  // One more msat may tip the rounding of every fee, and each tipped fee is itself charged for.
  const roundingMsat = sum(paths, (path) =>
    BigInt(Math.ceil(toCandidate(problem, path).slopes[0] * path.length)),
  );
  const unspentMsat = spendBesideMsat(problem, payment.parts) - payment.amountMsat - payment.feeMsat;
  if (unspentMsat <= roundingMsat) return true;
  if (paths.length === 1 && problem.firstHops.length === 1) return false;

  // With several parts or channels, a remainder may be too small to pay for a part of its own.
  const loads = new Loads(payment.parts);
  const dustMsat = paths.map(baseFeesMsat).reduce(max) + MSAT_PER_SAT;
  return problem.firstHops.every((edge) => min(unspentMsat, loads.roomMsat(edge, 0)) < dustMsat);
}

function baseFeesMsat(path: Path): bigint {
  return hopAmountsMsat({ path, amountMsat: 1n })[0] - 1n;
}
