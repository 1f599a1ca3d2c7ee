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
  const aboutMsat = bounds.maximumMsat ?? spendOf(query.channels, query.maxSpendMsat).spendMsat;
  return firstReach(targetsOf(query, payer, aboutMsat), (search, target) =>
    largestWithin(search, target, bounds),
  );
}

/** The cheapest payment of an amount; `NO_PAYMENT` if there is none. */
export function cheapestReach(query: RouteQuery, payer: Payer, amountMsat: bigint): Reach {
  return firstReach(targetsOf(query, payer, amountMsat), (search, target) =>
    search.exactly(target.routedFor(amountMsat)),
  );
}

/** The first target that has such a payment, or else the last, whose limits are the widest. */
function firstReach(
  [target, ...wider]: readonly Target[],
  seek: (search: TightSearch, target: Target) => Payment,
): Reach {
  const search = new TightSearch(target.problem);
  const payment = seek(search, target);
  return payment === NO_PAYMENT && wider.length > 0 ? firstReach(wider, seek) : { target, search, payment };
}
