import type { KnownPayee } from "../destination.js";
import type { AmountBounds, Payment } from "../graph/payment.js";
import type { PathLimits, RoutingProblem } from "../graph/problem.js";
import type { PayerParameters } from "./parameters.js";

/** How one kind of node pays. */
export interface Payer {
  /** A node as the payee of a payment with no invoice. */
  keysendPayee(nodeId: string, acceptsParts: boolean): KnownPayee;
  /** The limits that its payments to a payee keep. */
  limits(payee: KnownPayee): PathLimits;
  /** The parameters for a payment whose routes are not known. */
  parametersFor(feeBudgetMsat: bigint): PayerParameters;
  /** The parameters under which its router may take the routes of `task.tight`. */
  planTight(task: PlanTask): Plan;
  /** The amount to send, given that its own router picks the route and that balances are hidden. */
  planReliable(task: PlanTask): Plan;
}

export interface PlanTask {
  readonly problem: RoutingProblem;
  /** The largest payment within `bounds`. It is positive. */
  readonly tight: Payment;
  readonly bounds: AmountBounds;
  /** The fee budget that goes with an amount. */
  budgetFor(amountMsat: bigint): bigint;
}

export interface Plan {
  readonly amountMsat: bigint;
  /** The parameters, once the budget is settled. */
  parametersFor(feeBudgetMsat: bigint): PayerParameters;
  readonly successProbability?: number;
  /** The public channels that it leans on most. */
  readonly shortChannelIds: readonly bigint[];
}
