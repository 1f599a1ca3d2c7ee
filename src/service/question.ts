import type { Strategy } from "../core/answer.js";
import type { Destination } from "../core/destination.js";
import { SendableError } from "../core/errors.js";
import { formatMsat } from "../core/money.js";
import type { RequestTerms } from "../core/request.js";

/** What is asked about a destination: the most that can be sent, or with `amountMsat` a quote. */
export interface Question extends RequestTerms {
  readonly strategy: Strategy;
  readonly amountMsat?: bigint;
  readonly minSuccessProbability?: number;
}

/** A quote's amount comes from the request or from the destination. */
export function amountToQuote(
  askedMsat: bigint | undefined,
  destination?: Omit<Destination, "payee">,
): bigint {
  const fixedMsat =
    destination?.minimumMsat === destination?.maximumMsat ? destination?.maximumMsat : undefined;
  const amountMsat = askedMsat ?? fixedMsat;
  if (amountMsat === undefined) {
    throw new SendableError(
      "INVALID_REQUEST",
      "A quote needs an amount: set amount_msat, or use a destination that has one. For the most that can be sent, call EstimateMaxSendable.",
    );
  }
  if (fixedMsat !== undefined && fixedMsat !== amountMsat) {
    throw new SendableError(
      "INVALID_REQUEST",
      `amount_msat is ${formatMsat(amountMsat)}, but the destination is for ${formatMsat(fixedMsat)}. Leave amount_msat out, or use another destination.`,
    );
  }
  return amountMsat;
}
