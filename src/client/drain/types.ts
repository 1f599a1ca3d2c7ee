/**
 * What goes into a drain and what comes out. `Estimate` is the service's answer in the form that the
 * transport gives: the demo wallet runs this folder in the browser, so it imports nothing from outside.
 */

/** How a payment ended. Say "failed" only once the node has given it up for good. */
export type PaymentOutcome =
  | { readonly status: "paid"; readonly feePaidMsat: bigint }
  | { readonly status: "failed"; readonly reason?: string }
  | { readonly status: "unknown"; readonly reason?: string };

export interface DrainPlan<Estimate> {
  /**
   * Where the money goes: any destination, or a function that gets an invoice. That is called again
   * when its last invoice has been paid or has expired, and there is more to send.
   */
  readonly destination: string | (() => string | Promise<string>);
  /** Needed for a Lightning address or LNURL: gets an invoice for the amount from the pay request's URL. */
  readonly fetchInvoice?: (url: string, amountMsat: bigint) => string | Promise<string>;
  /** Pays the estimate as given, and waits for the end. If it throws, the outcome is unknown. */
  readonly pay: (estimate: Estimate) => PaymentOutcome | Promise<PaymentOutcome>;
  /** A bound on all amounts and fees of the drain together. */
  readonly maxSpendMsat?: bigint;
  /** A bound on all fees of the drain together. */
  readonly maxFeeMsat?: bigint;
  /** How many payments may be tried, whether they arrive or not. Default 10. */
  readonly maxAttempts?: number;
  /** The longest that one wait may last, for money in flight or for a passing fault. Default 180,000. */
  readonly maxWaitMs?: number;
  /** Stops the drain. A payment that is under way is still waited for. */
  readonly signal?: AbortSignal;
}

export type DrainStop =
  /** Nothing is in flight, and what is left cannot leave: dust, unspent budget, or a commitment fee. */
  | "DRAINED"
  /** `maxSpendMsat` is used up, in the same sense. */
  | "SPEND_LIMIT"
  /** There is more, but no more can be sent now. */
  | "CANNOT_SEND"
  /** There is more, but only an invoice that has been paid. */
  | "NEEDS_INVOICE"
  | "OUT_OF_ATTEMPTS"
  /** Money that may come back was still out after `maxWaitMs`. */
  | "FUNDS_IN_FLIGHT"
  /** The last attempt may yet arrive. Look it up on the node before paying anything more. */
  | "OUTCOME_UNKNOWN"
  | "CANCELLED"
  /** A question failed, or getting an invoice did. No payment is open. */
  | "ERROR";

export interface Attempt<Estimate> {
  readonly estimate: Estimate;
  readonly outcome: PaymentOutcome;
}

export interface Ending {
  readonly stop: DrainStop;
  /** `stop` in a sentence or two. For people: the wording may change. */
  readonly explanation: string;
  /** The Lightning balance at the end, where the drain got to read it. */
  readonly leftSat?: bigint;
  /** What was thrown, for ERROR and OUTCOME_UNKNOWN. */
  readonly error?: unknown;
}

export interface DrainReport<Estimate> extends Ending {
  /** What is known to have arrived. */
  readonly sentMsat: bigint;
  /** What that cost on top. */
  readonly feesPaidMsat: bigint;
  /** Every payment that was tried, in order. */
  readonly attempts: readonly Attempt<Estimate>[];
}

/** The service, as the loop needs it. Its errors carry `reason`, `retryable` and `retryAfterMs`. */
export interface Questions<Estimate> {
  balance(): Promise<Wallet>;
  estimate(question: Question): Promise<Answer<Estimate>>;
  quote(question: Question & { readonly amountMsat: bigint }): Promise<Answer<Estimate>>;
}

export interface Question {
  readonly destination: string;
  readonly maxSpendMsat?: bigint;
  readonly maxFeeMsat?: bigint;
  readonly failedAttempts: { readonly amountMsat: bigint; readonly feeBudgetMsat: bigint }[];
}

export interface Wallet {
  readonly balanceSat: bigint;
  readonly unavailableSat: bigint;
  readonly inFlightSat: bigint;
  /** True if more may be in flight than the node could tell. */
  readonly isIncomplete: boolean;
}

/** An estimate, and what the loop reads of it. Enum values go by their names, without the prefix. */
export interface Answer<Estimate> {
  readonly estimate: Estimate;
  readonly amountMsat: bigint;
  readonly feeBudgetMsat: bigint;
  readonly limitedBy: string;
  readonly explanation: string;
  readonly payTo?: { readonly kind: string; readonly text: string };
}
