import type { Destination } from "../destination.js";
import { type AmountBounds, NO_PAYMENT, type Payment } from "../graph/payment.js";
import { MSAT_PER_SAT, max, min } from "../money.js";
import type { TightSearch } from "../search/search.js";
import type { Target } from "./target.js";

/** Each try ends on a gap that minimums leave between routable amounts, and those are few. */
const MAX_TRIES = 8;

/** The amounts that a destination takes. Both bounds are multiples of the step. */
export function boundsOf({
  minimumMsat = 1n,
  maximumMsat,
  prefersWholeSats,
}: Omit<Destination, "payee">): AmountBounds {
  const exact = { minimumMsat: max(minimumMsat, 1n), maximumMsat, stepMsat: 1n };
  const whole = {
    minimumMsat: roundUp(exact.minimumMsat, MSAT_PER_SAT),
    maximumMsat: maximumMsat === undefined ? undefined : roundDown(maximumMsat, MSAT_PER_SAT),
    stepMsat: MSAT_PER_SAT,
  };
  const holdsWholeSat = whole.maximumMsat === undefined || whole.minimumMsat <= whole.maximumMsat;
  return prefersWholeSats && holdsWholeSat ? whole : exact;
}

/** The largest amount within the bounds that is no more than `amountMsat`; 0 if there is none. */
export function clampToBounds(amountMsat: bigint, bounds: AmountBounds): bigint {
  const clampedMsat = roundDown(min(amountMsat, bounds.maximumMsat ?? amountMsat), bounds.stepMsat);
  return clampedMsat < bounds.minimumMsat ? 0n : clampedMsat;
}

/**
 * The largest payment that the destination takes. A smaller amount is not always easier to route,
 * so it is searched for, not only cut down from the ceiling.
 */
export function largestWithin(search: TightSearch, target: Target, bounds: AmountBounds): Payment {
  let payment = search.ceiling();
  for (let tries = 0; tries < MAX_TRIES; tries++) {
    const amountMsat = target.amountOf(payment.amountMsat);
    const takenMsat = clampToBounds(amountMsat, bounds);
    if (takenMsat === 0n) break;
    if (takenMsat === amountMsat) return payment;
    payment = search.atMost(target.routedFor(takenMsat));
  }
  return NO_PAYMENT;
}

/** The least that both the routes and the destination take; never above a positive `amountMsat`. */
export function leastWithin(
  search: TightSearch,
  target: Target,
  bounds: AmountBounds,
  amountMsat: bigint,
): bigint {
  const routesLeastMsat = search.leastMsat();
  const leastMsat = roundUp(max(routesLeastMsat, bounds.minimumMsat), bounds.stepMsat);
  if (amountMsat === 0n) return leastMsat;
  if (leastMsat >= amountMsat || leastMsat === routesLeastMsat) return min(leastMsat, amountMsat);

  // The destination's least may fall between what a narrow route carries and a wide one's minimum.
  const tries = [leastMsat, ...search.minimumsMsat.filter((minimumMsat) => minimumMsat > leastMsat)]
    .map((triedMsat) => roundUp(triedMsat, bounds.stepMsat))
    .filter((triedMsat) => triedMsat < amountMsat);
  const isRoutable = (triedMsat: bigint): boolean =>
    search.atMost(target.routedFor(triedMsat)).amountMsat === target.routedFor(triedMsat);
  return tries.slice(0, MAX_TRIES).find(isRoutable) ?? amountMsat;
}

function roundUp(amountMsat: bigint, stepMsat: bigint): bigint {
  return roundDown(amountMsat + stepMsat - 1n, stepMsat);
}

function roundDown(amountMsat: bigint, stepMsat: bigint): bigint {
  return amountMsat - (amountMsat % stepMsat);
}
