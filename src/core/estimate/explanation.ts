/** Names what keeps an amount from being larger, by asking what would change without each rule. */

import type { Limit } from "../answer.js";
import { sendableMsat } from "../channel.js";
import { describeSpend } from "../fee-buffer.js";
import { type AmountBounds, hopAmountsMsat, loadsMsat, type Path, type Payment } from "../graph/payment.js";
import { FEE_CAP_BASE_MSAT, type RoutingProblem } from "../graph/problem.js";
import { formatMsat, MSAT_PER_SAT, max, min, sum } from "../money.js";
import { toCandidate } from "../search/candidate.js";
import type { TightSearch } from "../search/search.js";
import { clampToBounds } from "./bounds.js";
import type { RouteQuery } from "./query.js";
import type { Target } from "./target.js";

export interface Outcome {
  readonly query: RouteQuery;
  readonly target: Target;
  readonly search: TightSearch;
  readonly bounds: AmountBounds;
  /** The largest payment within the bounds. */
  readonly payment: Payment;
  /** What the payee receives under the strategy, and the budget beside it. */
  readonly amountMsat: bigint;
  readonly feeBudgetMsat: bigint;
  readonly successProbability?: number;
}

type Cause = readonly [limitedBy: Limit, why: string];

export function explainLimit(outcome: Outcome): { limitedBy: Limit; explanation: string } {
  const [limitedBy, why] = destinationCause(outcome) ?? networkCause(outcome);
  const amount = outcome.amountMsat === 0n ? "Nothing" : formatMsat(outcome.amountMsat);
  const { successProbability: odds = 1 } = outcome;
  const doubt = odds < 0.5 ? `; but it is unlikely to get through (${Math.round(100 * odds)}%)` : "";
  return { limitedBy, explanation: `${amount} can be sent: ${why}${doubt}.` };
}

function describeCap({ policy }: RouteQuery): string {
  return `the cap of ${policy.maxFeeBps / 100}% plus ${formatMsat(FEE_CAP_BASE_MSAT)}`;
}

function destinationCause({
  query,
  target,
  search,
  bounds,
  payment,
  amountMsat,
}: Outcome): Cause | undefined {
  const ceilingMsat = target.amountOf(search.ceiling().amountMsat);
  if (ceilingMsat === 0n) return undefined;
  const ceiling = `${formatMsat(ceilingMsat)} could reach it`;
  const takenMsat = clampToBounds(ceilingMsat, bounds);
  if (takenMsat === 0n) {
    return [
      "DESTINATION_MINIMUM",
      `the destination takes at least ${formatMsat(bounds.minimumMsat)}, and only ${ceiling}`,
    ];
  }
  if (amountMsat === bounds.maximumMsat) {
    return ["DESTINATION_MAXIMUM", `the destination takes no more, though ${ceiling}`];
  }
  const routableMsat = target.amountOf(payment.amountMsat);
  if (routableMsat === 0n || (routableMsat < takenMsat && takenMsat === bounds.maximumMsat)) {
    const taken = `the ${formatMsat(takenMsat)} that the destination would take`;
    const routedMsat = target.routedFor(takenMsat);
    const fitsAPath = search.candidates.some(
      ({ leastMsat, mostMsat }) => leastMsat <= routedMsat && routedMsat <= mostMsat,
    );
    return fitsAPath
      ? ["FEE_CAP", `the fees for ${taken} are above ${describeCap(query)}, though ${ceiling}`]
      : ["HTLC_MINIMUM", `${taken} is under the routes' minimums, though ${ceiling}`];
  }
  if (amountMsat === 0n) {
    return ["FEE_CAP", `the fees for ${formatMsat(routableMsat)} are above ${describeCap(query)}`];
  }
  return undefined;
}

function networkCause(outcome: Outcome): Cause {
  const { query, target, search, amountMsat, feeBudgetMsat } = outcome;
  const { problem } = target;
  const limitMsat = sum(query.channels, sendableMsat);
  const spend = describeSpend(query.channels, limitMsat, problem.spendMsat);
  const tooLittle = (what: string): Cause => [
    spend.limitedBy === "BALANCE" ? "DUST" : spend.limitedBy,
    `${spend.source} does not cover ${what}`,
  ];
  const ceiling = search.ceiling();

  if (problem.spendMsat === 0n) {
    return spend.limitedBy === "HTLC_MINIMUM"
      ? [spend.limitedBy, "every channel holds less than the smallest payment that it accepts"]
      : tooLittle("any payment");
  }
  if (search.paths.length === 0) {
    return [
      "NO_ROUTE",
      `no route within ${problem.maxHops} hops and the timelock limit leads from our channels to the payee`,
    ];
  }
  if (usesAllSpend(problem, ceiling)) {
    if (amountMsat === 0n) return tooLittle("the fees and the buffer for the hidden hops");
    const heldBackMsat = problem.spendMsat - amountMsat;
    const share = heldBackMsat === feeBudgetMsat ? "" : `${formatMsat(heldBackMsat)}, of which `;
    return [spend.limitedBy, `${spend.source} less ${share}${formatMsat(feeBudgetMsat)} for fees`];
  }

  const gainMsat = (payment: Payment): bigint => payment.amountMsat - ceiling.amountMsat;
  const [byFeeCapMsat, byMinimumsMsat] = [
    gainMsat(search.withoutFeeCap()),
    gainMsat(search.withoutMinimums()),
  ];
  const telling = max(byFeeCapMsat, byMinimumsMsat) > min(ceiling.amountMsat / 1000n, MSAT_PER_SAT);
  if (telling && byFeeCapMsat >= byMinimumsMsat) {
    return [
      "FEE_CAP",
      `another ${formatMsat(byFeeCapMsat)} could arrive, but for fees above ${describeCap(query)}`,
    ];
  }
  if (ceiling.amountMsat === 0n) return causeOfNothing(search, spend, tooLittle);
  if (telling) {
    return [
      "HTLC_MINIMUM",
      `another ${formatMsat(byMinimumsMsat)} could arrive, but is under the routes' minimums`,
    ];
  }
  let routes = "the routes carry";
  if (problem.maxParts === 1) routes = "the payee takes no parts, and the best route carries";
  else if (ceiling.parts.length === problem.maxParts) routes = `a payment's ${problem.maxParts} parts carry`;
  return [
    "ROUTE_CAPACITY",
    `${routes} only ${formatMsat(ceiling.amountMsat + ceiling.feeMsat)} of ${spend.source}`,
  ];
}

/** There are paths, yet nothing fits them: the base fees are too much, or else the minimums are. */
function causeOfNothing(
  { problem, paths, candidates }: TightSearch,
  spend: { limitedBy: Limit; source: string },
  tooLittle: (what: string) => Cause,
): Cause {
  if (candidates.every((candidate) => candidate.mostMsat === 0n)) {
    const feeMsat = paths.map(baseFeesMsat).reduce(min);
    return feeMsat >= problem.spendMsat
      ? tooLittle(`the cheapest route's base fees of ${formatMsat(feeMsat)}`)
      : [
          "ROUTE_CAPACITY",
          `no route carries more than its base fees, which are at least ${formatMsat(feeMsat)}`,
        ];
  }
  const neededMsat = candidates
    .map(({ path, leastMsat }) => hopAmountsMsat({ path, amountMsat: leastMsat })[0])
    .reduce(min);
  const needed = `the smallest payment that a route accepts takes ${formatMsat(neededMsat)} with its fees`;
  if (neededMsat <= problem.spendMsat)
    return ["HTLC_MINIMUM", `${needed}, which is more than that route can carry`];
  return [
    spend.limitedBy === "MAX_SPEND" ? "MAX_SPEND" : "HTLC_MINIMUM",
    `${needed}, more than ${spend.source}`,
  ];
}

/** Whether what stays behind is too little to deliver any more. */
function usesAllSpend(problem: RoutingProblem, payment: Payment): boolean {
  if (payment.amountMsat === 0n) return false;
  const paths = payment.parts.map((part) => part.path);
  // One more msat may tip the rounding of every fee, and each tipped fee is itself charged for.
  const roundingMsat = sum(paths, (path) =>
    BigInt(Math.ceil(toCandidate(problem, path).slopes[0] * path.length)),
  );
  const unspentMsat = problem.spendMsat - payment.amountMsat - payment.feeMsat;
  if (unspentMsat <= roundingMsat) return true;
  if (paths.length === 1 && problem.firstHops.length === 1) return false;

  // With several parts or channels, a remainder may be too small to pay for a part of its own.
  const loads = loadsMsat(payment.parts);
  const dustMsat = paths.map(baseFeesMsat).reduce(max) + MSAT_PER_SAT;
  return problem.firstHops.every(
    (edge) => min(unspentMsat, BigInt(edge.maximumMsat) - (loads.get(edge.id) ?? 0n)) < dustMsat,
  );
}

function baseFeesMsat(path: Path): bigint {
  return hopAmountsMsat({ path, amountMsat: 1n })[0] - 1n;
}
