import type { Channel } from "../channel.js";
import type { DestinationTrait, KnownPayee } from "../destination.js";
import type { HtlcAllowance } from "../graph/edge.js";
import type { AmountBounds, Payment } from "../graph/payment.js";
import type { PathLimits, RoutingProblem } from "../graph/problem.js";
import type { Attempt, RequestTerms } from "../request.js";
import type { Learned } from "./learned.js";
import type { PayerParameters } from "./parameters.js";

/** How one kind of node pays. */
export interface Payer {
  /** The software, for messages. */
  readonly name: string;
  readonly cannotPay: ReadonlySet<DestinationTrait>;
  /** The timelock that it gives the payee of a keysend. */
  readonly keysendCltvDelta: number;
  readonly htlcAllowance: (channel: Channel) => HtlcAllowance;
  /** The limits of a payment, within the request's. Each after the first is tried if those before leave no route. */
  limits(payee: KnownPayee, channels: readonly Channel[], terms: RequestTerms): PathLimits[];
  /** The parameters beside an amount of 0. */
  readonly noParameters: PayerParameters;
  /**
   * The parameters for a payment whose routes are unknown, and the most that its fees can then cost: the
   * attempt's budget, or less where our channels could not all be used. Undefined if none could pay it.
   */
  planBlind(channels: readonly Channel[], attempt: Attempt, terms: RequestTerms): BlindPlan | undefined;
  /** The parameters under which its router may take the routes of `task.tight`. */
  planTight(task: PlanTask): Plan;
  /**
   * What its own router pays as given, if the hidden balances suffice, with a budget for their not
   * sufficing everywhere. Never an attempt that has failed.
   */
  planReliable(task: PlanTask): Plan | NoPlan;
}

export interface BlindPlan {
  /** Where the attempt cannot be paid, a payer may give the largest smaller amount that can. The rest is then for that. */
  readonly amountMsat?: bigint;
  readonly feeBudgetMsat: bigint;
  readonly parameters: PayerParameters;
}

export interface PlanTask {
  readonly problem: RoutingProblem;
  /** The largest payment within `bounds`, over the cheapest routes. It is positive. */
  readonly tight: Payment;
  /** The amounts to choose from. Where the amount is fixed, `minimumMsat` is that of `tight`. */
  readonly bounds: AmountBounds;
  /** The most that fees may cost beside an amount. A maximum takes it all as its budget. */
  budgetFor(amountMsat: bigint): bigint;
  /** Whether the routes' capacity is what keeps `tight` from being larger. */
  readonly isBoundByRoutes: boolean;
  /** Whether hops that cannot be seen follow those of `problem`. Their fees come out of the amount. */
  readonly hasHiddenHops: boolean;
  /** What the payee is sent when the visible routes carry this much. */
  amountOf(routedMsat: bigint): bigint;
  /** In a quote the amount is fixed, and the budget is the least that gives nearly all the chance. */
  readonly isQuote: boolean;
  /** The largest payment up to an amount. It costs a search. */
  tightUpTo(amountMsat: bigint): Payment;
  readonly terms: RequestTerms;
  readonly minSuccessProbability?: number;
  readonly learned?: Learned;
}

export interface Plan extends Attempt {
  /** Behind hidden hops the budget grows and the amount shrinks after planning, so these are the final ones. */
  parametersFor(feeBudgetMsat: bigint, amountMsat: bigint): PayerParameters;
  readonly successProbability?: number;
  readonly expectedFeeMsat?: bigint;
  /** Why the amount is well under that of `tight`, if it is. */
  readonly shortfall?: Shortfall;
  /** The public channels that it leans on most. */
  readonly shortChannelIds: readonly bigint[];
}

export interface NoPlan {
  readonly amountMsat?: undefined;
  readonly shortfall: Shortfall;
}

/** More is unlikely to arrive, or has failed; or the node's own router finds no way to pay more. */
export type Shortfall = "LIQUIDITY" | "ROUTER";
