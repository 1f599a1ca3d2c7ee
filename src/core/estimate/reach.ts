import { type AmountBounds, NO_PAYMENT, type Payment } from "../graph/payment.js";
import type { Payer } from "../payer/payer.js";
import { TightSearch } from "../search/search.js";
import { spendOf } from "../spend.js";
import { largestWithin } from "./bounds.js";
import type { RouteQuery } from "./query.js";
import { type Target, targetsOf } from "./target.js";

/** A target, searched. `payment` is the one that was sought, as far as it is visible. */
export interface Reach {
  readonly target: Target;
  readonly search: TightSearch;
  readonly payment: Payment;
}

/** The largest payment that the destination takes. */
export function furthestReach(query: RouteQuery, payer: Payer, bounds: AmountBounds): Reach {
  return bestReach(
    targetsOf(query, payer, bounds.maximumMsat ?? spendOf(query.channels, query.maxSpendMsat).spendMsat),
    (search, target) => largestWithin(search, target, bounds),
    ({ payment, search }) => [
      payment.amountMsat,
      search.ceiling().amountMsat,
      BigInt(search.paths.length > 0),
    ],
  );
}

/** The cheapest payment of an amount; `NO_PAYMENT` if there is none. */
export function cheapestReach(query: RouteQuery, payer: Payer, amountMsat: bigint): Reach {
  return bestReach(
    targetsOf(query, payer, amountMsat),
    (search, target) => search.exactly(target.routedFor(amountMsat)),
    ({ payment }) => [payment.amountMsat, -payment.feeMsat],
  );
}

function bestReach(
  targets: readonly Target[][],
  seek: (search: TightSearch, target: Target) => Payment,
  ranksOf: (reach: Reach) => bigint[],
): Reach {
  const better = (best: Reach, other: Reach): Reach => {
    const [bestRanks, otherRanks] = [ranksOf(best), ranksOf(other)];
    const first = bestRanks.findIndex((rank, index) => rank !== otherRanks[index]);
    return first >= 0 && otherRanks[first] > bestRanks[first] ? other : best;
  };
  const reachOf = (target: Target): Reach => {
    const search = new TightSearch(target.problem);
    return { target, search, payment: seek(search, target) };
  };
  return targets
    .map(([usual, ...wider]) =>
      wider.reduce(
        (best, target) => (best.payment === NO_PAYMENT ? better(best, reachOf(target)) : best),
        reachOf(usual),
      ),
    )
    .reduce(better);
}
