/** What a caller may add to a question. `proto/sendable/v1/balance.proto` documents each field. */
export interface RequestTerms {
  /** A bound on amount plus fees. */
  readonly maxSpendMsat?: bigint;
  readonly maxFeeMsat?: bigint;
  readonly maxParts?: number;
  readonly maxCltvDelta?: number;
  readonly failedAttempts?: readonly Attempt[];
}

/** An amount and the fee budget that it is paid with. */
export interface Attempt {
  readonly amountMsat: bigint;
  readonly feeBudgetMsat: bigint;
}
