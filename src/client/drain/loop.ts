/** The orchestrator's loop: ask, pay, report a failure, and ask again. One payment is open at a time. */
import {
  endingAt,
  messageOf,
  type Obstacle,
  obstacleTo,
  outcomeUnknown,
  SPEND_LIMIT,
  stillInFlight,
} from "./endings.js";
import { Ledger } from "./ledger.js";
import { Patience } from "./patience.js";
import type { Answer, DrainPlan, DrainReport, Ending, PaymentOutcome, Questions, Wallet } from "./types.js";

const DEFAULT_MAX_ATTEMPTS = 10;

/** Rejects only for a plan that is not valid, so that no failure can hide what has been sent. */
export async function runDrain<E>(service: Questions<E>, plan: DrainPlan<E>): Promise<DrainReport<E>> {
  const ledger = new Ledger<E>(plan);
  const ending = await new Drain(service, plan, ledger)
    .run()
    .catch(
      (error: unknown): Ending =>
        plan.signal?.aborted
          ? { stop: "CANCELLED", explanation: "The drain was cancelled." }
          : { stop: "ERROR", explanation: messageOf(error), error },
    );
  const { sentMsat, feesPaidMsat, attempts } = ledger;
  return { ...ending, sentMsat, feesPaidMsat, attempts };
}

class Drain<E> {
  readonly #service: Questions<E>;
  readonly #plan: DrainPlan<E>;
  readonly #ledger: Ledger<E>;
  readonly #patience: Patience;
  readonly #maxAttempts: number;
  #invoice: string | undefined;

  constructor(service: Questions<E>, plan: DrainPlan<E>, ledger: Ledger<E>) {
    const { maxAttempts = DEFAULT_MAX_ATTEMPTS } = plan;
    if (!Number.isInteger(maxAttempts) || maxAttempts < 1) {
      throw new RangeError(`maxAttempts must be a whole number of 1 or more, not ${maxAttempts}.`);
    }
    if (typeof plan.pay !== "function") throw new TypeError("A drain needs a pay function.");
    this.#service = service;
    this.#plan = plan;
    this.#ledger = ledger;
    this.#patience = new Patience(plan.maxWaitMs, plan.signal);
    this.#maxAttempts = maxAttempts;
  }

  async run(): Promise<Ending> {
    // While money is out, an estimate sees too small a balance. This is how much may stay out.
    let toleratedSat: bigint | undefined;
    for (;;) {
      const wallet = await this.#patience.walletWithin(this.#service, toleratedSat);
      if (toleratedSat !== undefined && wallet.inFlightSat > toleratedSat) return stillInFlight(wallet);
      if (this.#ledger.terms.maxSpendMsat === 0n) return { ...SPEND_LIMIT, leftSat: wallet.balanceSat };

      const answer = await this.#nextAnswer();
      const result = obstacleTo(answer, this.#ledger, this.#maxAttempts) ?? (await this.#attempt(answer));
      if (!("status" in result)) {
        const ending = await this.#conclude(result, wallet, toleratedSat === 0n);
        if (ending !== undefined) return ending;
        toleratedSat = 0n;
      } else if (result.status === "unknown") {
        return outcomeUnknown(result.reason, result.error);
      } else {
        // Wait for the parts of a failed split, but not for what a pooled node had out before.
        toleratedSat = result.status === "failed" ? wallet.inFlightSat : undefined;
      }
    }
  }

  /** The last invoice is asked about first, so that a new one is got only for money that can leave. */
  async #nextAnswer(): Promise<Answer<E>> {
    const estimate = (destination: string): Promise<Answer<E>> =>
      this.#patience.ask(() => this.#service.estimate({ destination, ...this.#ledger.terms }));
    const { destination } = this.#plan;
    if (typeof destination !== "function") return estimate(destination);
    if (this.#invoice !== undefined) {
      try {
        const answer = await estimate(this.#invoice);
        const anotherMayDo = answer.amountMsat > 0n || answer.limitedBy === "DESTINATION_MINIMUM";
        if (!(this.#ledger.hasPaid(answer) && anotherMayDo)) return answer;
      } catch (error) {
        if (Object(error).reason !== "DESTINATION_EXPIRED") throw error;
      }
    }
    this.#invoice = await destination();
    return estimate(this.#invoice);
  }

  async #attempt(answer: Answer<E>): Promise<(PaymentOutcome & { error?: unknown }) | Obstacle> {
    const ledger = this.#ledger;
    if (answer.payTo === undefined)
      throw new Error("The estimate names no payee. Give the drain a destination.");
    const payable =
      answer.payTo.kind === "LNURL_PAY" ? await this.#quoteInvoice(answer.payTo.text, answer) : answer;
    if (payable.amountMsat === 0n) {
      // Its invoice is harder to reach than the server's sample was, so a smaller one is next.
      const outcome = { status: "failed", reason: payable.explanation } as const;
      ledger.record(answer, outcome);
      return outcome;
    }
    const obstacle = obstacleTo(payable, ledger, this.#maxAttempts);
    if (obstacle !== undefined) return obstacle;
    if (!ledger.allows(payable))
      throw new Error("The service's answer passes the drain's limits. Update the service.");
    this.#plan.signal?.throwIfAborted();

    const outcome = await outcomeOf(() => this.#plan.pay(payable.estimate));
    ledger.record(payable, outcome);
    return outcome;
  }

  /** The service refuses to quote an invoice for another amount, and sees this one's own hints. */
  async #quoteInvoice(url: string, { amountMsat }: Answer<E>): Promise<Answer<E>> {
    const { fetchInvoice } = this.#plan;
    if (fetchInvoice === undefined)
      throw new Error("A Lightning address or LNURL needs a fetchInvoice function.");
    const destination = await fetchInvoice(url, amountMsat);
    const quote = await this.#patience.ask(() =>
      this.#service.quote({ destination, amountMsat, ...this.#ledger.terms }),
    );
    if (quote.payTo?.kind !== "BOLT11") throw new Error("fetchInvoice must return a BOLT 11 invoice.");
    return quote;
  }

  /** Undefined if money was out while the answer was made, so that it has to be asked for again. */
  async #conclude(obstacle: Obstacle, before: Wallet, hasWaited: boolean): Promise<Ending | undefined> {
    // With no destination, amount and budget add up to what the channels let out.
    const { amountMsat, feeBudgetMsat } = await this.#patience.ask(() =>
      this.#service.estimate({ destination: "", failedAttempts: [] }),
    );
    const after = await this.#patience.walletWithin(this.#service);
    const ending = endingAt(obstacle, after, amountMsat + feeBudgetMsat, this.#ledger);
    const dependsOnBalance = ending.stop === "DRAINED" || ending.stop === "CANNOT_SEND";
    if (!dependsOnBalance || before.inFlightSat + after.inFlightSat === 0n) return ending;
    return hasWaited ? stillInFlight(after) : undefined;
  }
}

/** Whatever is not plainly "paid" or "failed" is unknown. */
async function outcomeOf(
  pay: () => PaymentOutcome | Promise<PaymentOutcome>,
): Promise<PaymentOutcome & { error?: unknown }> {
  try {
    const outcome: PaymentOutcome = Object(await pay());
    const isPaid =
      outcome.status === "paid" && typeof outcome.feePaidMsat === "bigint" && outcome.feePaidMsat >= 0n;
    if (isPaid || outcome.status === "failed" || outcome.status === "unknown") return outcome;
    throw new TypeError(
      'pay must return a status of "failed", "unknown", or "paid" with a bigint feePaidMsat.',
    );
  } catch (error) {
    return { status: "unknown", reason: messageOf(error), error };
  }
}
