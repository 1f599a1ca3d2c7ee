/** The flags that `estimate` and `quote` share, as the fields of their requests. */
import type { parseArgs } from "node:util";
import { SettingsError } from "../config/errors.js";
import { quote } from "../core/text.js";
import { Strategy } from "../gen/sendable/v1/balance_pb.js";
import { wholeNumber } from "./arguments.js";
import { CLIENT_FLAGS } from "./connect.js";

export const U64_MAX = 2n ** 64n - 1n;
const U32_MAX = 2n ** 32n - 1n;

export const QUESTION_FLAGS = {
  ...CLIENT_FLAGS,
  strategy: { type: "string", default: "reliable" },
  "max-spend-msat": { type: "string" },
  "max-fee-msat": { type: "string" },
  "max-parts": { type: "string" },
  "max-cltv-delta": { type: "string" },
  "failed-attempt": { type: "string", multiple: true },
} as const;

type Flags = ReturnType<typeof parseArgs<{ options: typeof QUESTION_FLAGS }>>["values"];

interface FailedAttempt {
  readonly amountMsat: bigint;
  readonly feeBudgetMsat: bigint;
}

interface Question {
  readonly destination?: string;
  readonly strategy: Strategy;
  readonly maxSpendMsat?: bigint;
  readonly maxFeeMsat?: bigint;
  readonly maxParts?: number;
  readonly maxCltvDelta?: number;
  readonly failedAttempts?: FailedAttempt[];
}

export function questionFrom(flags: Flags, positionals: readonly string[]): Question {
  if (positionals.length > 1) throw new SettingsError("give one destination, in quotes if it has spaces");
  const amount = (name: "max-spend-msat" | "max-fee-msat"): bigint | undefined =>
    flags[name] === undefined ? undefined : wholeNumber(`--${name}`, flags[name], 0n, U64_MAX);
  const count = (name: "max-parts" | "max-cltv-delta"): number | undefined =>
    flags[name] === undefined ? undefined : Number(wholeNumber(`--${name}`, flags[name], 1n, U32_MAX));
  return {
    destination: positionals[0],
    strategy: strategyNamed(flags.strategy),
    maxSpendMsat: amount("max-spend-msat"),
    maxFeeMsat: amount("max-fee-msat"),
    maxParts: count("max-parts"),
    maxCltvDelta: count("max-cltv-delta"),
    failedAttempts: flags["failed-attempt"]?.map(failedAttempt),
  };
}

function strategyNamed(name: string): Strategy {
  if (/^(strategy_)?reliable$/i.test(name)) return Strategy.RELIABLE;
  if (/^(strategy_)?tight$/i.test(name)) return Strategy.TIGHT;
  throw new SettingsError(`--strategy must be reliable or tight, not ${quote(name)}`);
}

function failedAttempt(text: string): FailedAttempt {
  const parts = text.split(":");
  if (parts.length !== 2) {
    throw new SettingsError(`--failed-attempt must be AMOUNT_MSAT:FEE_BUDGET_MSAT, not ${quote(text)}`);
  }
  return {
    amountMsat: wholeNumber("the amount of --failed-attempt", parts[0], 1n, U64_MAX),
    feeBudgetMsat: wholeNumber("the fee budget of --failed-attempt", parts[1], 0n, U64_MAX),
  };
}
