import { SendableError } from "./errors.js";
import { min } from "./money.js";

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

const MAX_FAILED_ATTEMPTS = 16;
const ALL_BITCOIN_MSAT = 21_000_000n * 100_000_000_000n;

/** Throws INVALID_REQUEST, naming the field, unless every value is in range. */
export function checkRequest(
  request: RequestTerms & { amountMsat?: bigint; minSuccessProbability?: number },
): void {
  const {
    amountMsat = 1n,
    maxFeeMsat = 0n,
    maxParts = 1,
    maxCltvDelta = 1,
    minSuccessProbability: floor = 0,
    failedAttempts = [],
  } = request;
  const isAmount = (msat: bigint, least: bigint): boolean => msat >= least && msat <= ALL_BITCOIN_MSAT;
  const isCount = (count: number): boolean => Number.isInteger(count) && count >= 1;
  const rules: [holds: boolean, fix: string][] = [
    [isAmount(amountMsat, 1n), "amount_msat must be 1 or more, and no more than all bitcoin"],
    [maxFeeMsat >= 0n, "max_fee_msat must be 0 or more"],
    [isCount(maxParts), "max_parts must be 1 or more; leave it out for no bound"],
    [isCount(maxCltvDelta), "max_cltv_delta must be 1 block or more; leave it out for no bound"],
    [floor >= 0 && floor <= 1, "min_success_probability must be from 0 to 1, such as 0.9 for 90%"],
    [
      failedAttempts.length <= MAX_FAILED_ATTEMPTS,
      `failed_attempts takes at most ${MAX_FAILED_ATTEMPTS}; send the latest`,
    ],
    [
      failedAttempts.every((failed) => isAmount(failed.amountMsat, 1n) && isAmount(failed.feeBudgetMsat, 0n)),
      "Each of failed_attempts needs the positive amount_msat and the fee_budget_msat of an earlier answer",
    ],
  ];
  const broken = rules.find(([holds]) => !holds);
  if (broken) throw new SendableError("INVALID_REQUEST", `${broken[1]}.`);
}

/** Whether an attempt is too like one that has failed to be worth making: not much smaller, nor much better funded. */
export function repeatsFailure(
  { amountMsat, feeBudgetMsat }: Attempt,
  { failedAttempts = [] }: RequestTerms,
): boolean {
  return failedAttempts.some(
    (failed) => 10n * amountMsat > 9n * failed.amountMsat && 4n * feeBudgetMsat <= 5n * failed.feeBudgetMsat,
  );
}

/**
 * The amount to try after an attempt, with no model of why it fails: first one that leaves the whole fee
 * cap for fees, and then half as much.
 */
export function retreatMsat({ amountMsat, feeBudgetMsat }: Attempt, feeCapMsat: bigint): bigint {
  const gainMsat = feeCapMsat - feeBudgetMsat;
  return (
    amountMsat - (8n * gainMsat > feeCapMsat ? min(gainMsat, amountMsat / 2n + 1n) : amountMsat / 2n + 1n)
  );
}
