/** What a drain has tried and spent, and what that leaves for its next question. */
import type { Answer, Attempt, DrainPlan, PaymentOutcome, Question } from "./types.js";

/** The service takes no more. */
const MAX_FAILED_ATTEMPTS = 16;

type Limits = Pick<DrainPlan<unknown>, "maxSpendMsat" | "maxFeeMsat">;

export class Ledger<Estimate> {
  readonly attempts: Attempt<Estimate>[] = [];
  sentMsat = 0n;
  feesPaidMsat = 0n;
  /** The part of its fee budget that the last payment to arrive did not spend. */
  changeMsat = 0n;
  #failures: Question["failedAttempts"] = [];
  readonly #paidInvoices = new Set<string>();
  readonly #limits: Limits;

  constructor({ maxSpendMsat, maxFeeMsat }: Limits) {
    this.#limits = { maxSpendMsat, maxFeeMsat };
    for (const [name, limit] of Object.entries(this.#limits)) {
      if (limit !== undefined && !(typeof limit === "bigint" && limit >= 0n)) {
        throw new RangeError(`${name} must be a bigint of 0 or more, not the ${typeof limit} ${limit}.`);
      }
    }
  }

  /** The bounds and the evidence for the next question. */
  get terms(): Omit<Question, "destination"> {
    return {
      maxSpendMsat: remainder(this.#limits.maxSpendMsat, this.sentMsat + this.feesPaidMsat),
      maxFeeMsat: remainder(this.#limits.maxFeeMsat, this.feesPaidMsat),
      failedAttempts: this.#failures.slice(-MAX_FAILED_ATTEMPTS),
    };
  }

  /** A service of an earlier release ignores the bounds that it does not know. */
  allows({ amountMsat, feeBudgetMsat }: Answer<Estimate>): boolean {
    const spendMsat = amountMsat + feeBudgetMsat;
    const { maxSpendMsat = spendMsat, maxFeeMsat = feeBudgetMsat } = this.terms;
    return spendMsat <= maxSpendMsat && feeBudgetMsat <= maxFeeMsat;
  }

  hasPaid({ payTo }: Answer<Estimate>): boolean {
    return payTo !== undefined && this.#paidInvoices.has(payTo.text);
  }

  record({ estimate, amountMsat, feeBudgetMsat, payTo }: Answer<Estimate>, outcome: PaymentOutcome): void {
    this.attempts.push({ estimate, outcome });
    if (outcome.status === "failed") this.#failures.push({ amountMsat, feeBudgetMsat });
    if (outcome.status !== "paid") return;
    this.sentMsat += amountMsat;
    this.feesPaidMsat += outcome.feePaidMsat;
    this.changeMsat = feeBudgetMsat - outcome.feePaidMsat;
    // They were for other amounts out of another balance, over channels that have moved since.
    this.#failures = [];
    if (payTo?.kind === "BOLT11") this.#paidInvoices.add(payTo.text);
  }
}

function remainder(limitMsat: bigint | undefined, usedMsat: bigint): bigint | undefined {
  if (limitMsat === undefined) return undefined;
  return limitMsat > usedMsat ? limitMsat - usedMsat : 0n;
}
