import type { Estimate, FeePolicy, Limit, Method } from "../answer.js";
import type { Channel } from "../channel.js";
import type { Destination } from "../destination.js";
import { bufferBesideMsat, feeBufferMsat } from "../fee-buffer.js";
import { feeCapMsat } from "../fees.js";
import type { AmountBounds } from "../graph/payment.js";
import { bisect, formatMsat, max, min } from "../money.js";
import type { BlindPlan } from "../payer/payer.js";
import { DEFAULT_PAYER, PAYERS, type PayerKind } from "../payer/payers.js";
import { type Attempt, type RequestTerms, repeatsFailure, retreatMsat } from "../request.js";
import { type Spend, smallestPaymentMsat, spendOf } from "../spend.js";
import { boundsOf, clampToBounds } from "./bounds.js";

/** A question about a payee that is unknown. */
export interface BufferQuery extends RequestTerms {
  /** The channels that count. */
  readonly channels: readonly Channel[];
  readonly policy: FeePolicy;
  readonly payer?: PayerKind;
  /** What is known of the destination all the same. */
  readonly bounds?: Omit<Destination, "payee">;
}

/** The formula's amount stands while the node could spend at least one part in this many of its buffer. */
const LEAST_BUDGET_SHARE = 4n;

/** What the channels can carry, less the fee buffer. It looks at no route, so fees may pass the buffer. */
export function estimateBuffered(query: BufferQuery): Estimate {
  const { channels, policy, payer = DEFAULT_PAYER } = query;
  const buffer = new Buffered(query);
  const { spend } = buffer;
  const bounds = boundsOf(query.bounds ?? {});
  const bufferMsat = feeBufferMsat(spend.spendMsat, policy);
  const formulaMsat = spend.spendMsat - bufferMsat;
  const smallestMsat = smallestPaymentMsat(channels);
  const minimumMsat = query.bounds ? max(smallestMsat, bounds.minimumMsat) : smallestMsat;
  const nothing = (limit: Limit, why: string): Estimate => ({
    ...nothingSendable(payer, "FEE_BUFFER", limit, `Nothing can be sent: ${why}.`),
    minimumMsat,
  });

  if (spend.spendMsat === 0n && spend.limitedBy === "HTLC_MINIMUM") {
    return nothing(
      "HTLC_MINIMUM",
      `no channel can carry its smallest payment, which is at least ${formatMsat(smallestMsat)}`,
    );
  }
  if (formulaMsat <= 0n) {
    const cause = spend.limitedBy === "BALANCE" ? "DUST" : spend.limitedBy;
    return nothing(cause, `${spend.source} does not exceed the fee buffer of ${formatMsat(bufferMsat)}`);
  }
  if (formulaMsat < smallestMsat) {
    return nothing(
      spend.limitedBy === "MAX_SPEND" ? "MAX_SPEND" : "HTLC_MINIMUM",
      `${spend.source} less the fee buffer is under the smallest payment of ${formatMsat(smallestMsat)}`,
    );
  }

  let amountMsat = clampToBounds(formulaMsat, bounds);
  let [limitedBy, why]: [Limit, string] = [
    spend.limitedBy,
    `${spend.source} less a fee buffer of ${formatMsat(bufferMsat)}`,
  ];
  if (amountMsat === 0n) {
    return nothing(
      "DESTINATION_MINIMUM",
      `the destination takes at least ${formatMsat(minimumMsat)}, more than ${why}`,
    );
  }
  if (amountMsat === bounds.maximumMsat)
    [limitedBy, why] = ["DESTINATION_MAXIMUM", "the destination takes no more"];

  let plan = buffer.plan(amountMsat);
  if (!plan) {
    amountMsat = clampToBounds(buffer.mostPayableMsat(minimumMsat, amountMsat), bounds);
    plan = buffer.plan(amountMsat);
    const parts = query.maxParts === undefined ? "" : ` within a max_parts of ${query.maxParts}`;
    [limitedBy, why] = ["HTLC_LIMIT", `the node cannot put all of ${spend.source} into one payment${parts}`];
  }
  if (plan && repeatsFailure({ ...plan, amountMsat }, query)) {
    const next = buffer.retreat(amountMsat, { ...bounds, minimumMsat });
    if (!next) return nothing("LIQUIDITY", "all that could be tried has failed");
    [plan, amountMsat, limitedBy, why] = [
      next,
      next.amountMsat,
      "LIQUIDITY",
      "more has been tried and has failed",
    ];
  }
  if (!plan) return nothing(limitedBy, why);
  return toEstimate(
    { ...plan, amountMsat },
    minimumMsat,
    limitedBy,
    `${formatMsat(amountMsat)} can be sent: ${why}.`,
  );
}

/** The fee buffer's budget for an amount, if the two fit the channels. */
export function quoteBuffered(query: BufferQuery, amountMsat: bigint): Estimate {
  const { payer = DEFAULT_PAYER } = query;
  const buffer = new Buffered(query);
  const most = estimateBuffered({ ...query, failedAttempts: [] });
  const refuse = (limitedBy: Limit, why: string): Estimate => ({
    ...nothingSendable(payer, "FEE_BUFFER", limitedBy, `${formatMsat(amountMsat)} cannot be sent${why}`),
    minimumMsat: most.minimumMsat,
    ceilingMsat: most.amountMsat,
  });
  if (amountMsat > most.amountMsat) {
    return refuse(most.limitedBy === "DUST" ? "BALANCE" : most.limitedBy, beyond(most));
  }
  let plan = amountMsat < most.minimumMsat ? undefined : buffer.plan(amountMsat);
  if (!plan) {
    const isBelowBounds = amountMsat < (query.bounds?.minimumMsat ?? 0n);
    return refuse(
      isBelowBounds ? "DESTINATION_MINIMUM" : "HTLC_MINIMUM",
      ": it is under the smallest payment that can be made.",
    );
  }
  if (repeatsFailure({ ...plan, amountMsat }, query)) plan = buffer.widened(amountMsat);
  if (!plan || repeatsFailure({ ...plan, amountMsat }, query)) {
    return refuse("LIQUIDITY", ": it has failed with all the budget that it may have.");
  }
  const explanation = `${formatMsat(amountMsat)} can be sent, with a fee buffer of ${formatMsat(plan.feeBudgetMsat)}.`;
  return toEstimate({ ...plan, amountMsat }, amountMsat, "DESTINATION_MAXIMUM", explanation);
}

/** Ends the refusal of an amount that is over a maximum. */
export function beyond({ amountMsat, explanation }: Estimate): string {
  return amountMsat > 0n ? `. At most ${explanation}` : explanation.replace("Nothing can be sent", "");
}

/** The answer that nothing can be sent, and why. */
export function nothingSendable(
  payer: PayerKind,
  method: Method,
  limitedBy: Limit,
  explanation: string,
): Estimate {
  const nothing = { amountMsat: 0n, feeBudgetMsat: 0n, minimumMsat: 0n, routes: [] };
  return { ...nothing, ...PAYERS[payer].noParameters, method, limitedBy, explanation };
}

function toEstimate(
  plan: BlindPlan & Attempt,
  minimumMsat: bigint,
  limitedBy: Limit,
  explanation: string,
): Estimate {
  const { amountMsat, feeBudgetMsat, parameters } = plan;
  return {
    amountMsat,
    feeBudgetMsat,
    ...parameters,
    minimumMsat,
    method: "FEE_BUFFER",
    limitedBy,
    explanation,
    routes: [],
  };
}

/** Asks the payer what it makes of an amount and its buffer. */
class Buffered {
  readonly spend: Spend;

  constructor(readonly query: BufferQuery) {
    this.spend = spendOf(query.channels, query.maxSpendMsat);
  }

  /** Undefined where the node could not pay the amount, or only with next to nothing for fees. */
  plan(amountMsat: bigint, share = LEAST_BUDGET_SHARE): BlindPlan | undefined {
    const budgetMsat = this.#bufferMsat(amountMsat);
    const plan = this.#planWith(amountMsat, budgetMsat);
    return plan && plan.feeBudgetMsat * share >= budgetMsat ? plan : undefined;
  }

  /** With all that the fee cap and the channels leave for fees. */
  widened(amountMsat: bigint): BlindPlan | undefined {
    return this.#planWith(amountMsat, min(this.capMsat(amountMsat), this.spend.spendMsat - amountMsat));
  }

  /** The first attempt from an amount down, each with all the budget that it may have, that is unlike the failed ones. */
  retreat(fromMsat: bigint, bounds: AmountBounds): (BlindPlan & Attempt) | undefined {
    for (let amountMsat = fromMsat; amountMsat > 0n; ) {
      const plan = this.widened(amountMsat);
      if (plan && !repeatsFailure({ ...plan, amountMsat }, this.query)) return { ...plan, amountMsat };
      const capMsat = this.capMsat(amountMsat);
      const lowerMsat = retreatMsat({ amountMsat, feeBudgetMsat: plan?.feeBudgetMsat ?? capMsat }, capMsat);
      amountMsat =
        amountMsat > bounds.minimumMsat ? clampToBounds(max(lowerMsat, bounds.minimumMsat), bounds) : 0n;
    }
    return undefined;
  }

  capMsat(amountMsat: bigint): bigint {
    return feeCapMsat({ ...this.query.policy, maxFeeMsat: this.query.maxFeeMsat }, amountMsat);
  }

  /** The most, up to `highMsat`, that the node could pay with its whole buffer. 0 if there is none. */
  mostPayableMsat(lowMsat: bigint, highMsat: bigint): bigint {
    const toldMsat = this.#ask(highMsat, this.#bufferMsat(highMsat))?.amountMsat;
    const isPayable = (amountMsat: bigint): boolean => this.plan(amountMsat, 1n) !== undefined;
    return bisect(max(lowMsat, 1n), toldMsat ?? highMsat, isPayable) ?? 0n;
  }

  #bufferMsat(amountMsat: bigint): bigint {
    const bufferMsat = bufferBesideMsat(amountMsat, this.query.policy);
    return min(min(bufferMsat, this.query.maxFeeMsat ?? bufferMsat), this.spend.spendMsat - amountMsat);
  }

  #planWith(amountMsat: bigint, feeBudgetMsat: bigint): BlindPlan | undefined {
    const plan = this.#ask(amountMsat, feeBudgetMsat);
    return (plan?.amountMsat ?? amountMsat) === amountMsat ? plan : undefined;
  }

  #ask(amountMsat: bigint, feeBudgetMsat: bigint): BlindPlan | undefined {
    const { channels, payer = DEFAULT_PAYER } = this.query;
    return amountMsat > 0n
      ? PAYERS[payer].planBlind(channels, { amountMsat, feeBudgetMsat }, this.query)
      : undefined;
  }
}
