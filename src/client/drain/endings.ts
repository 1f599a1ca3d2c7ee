/** Why a drain stops, in a word and in a sentence. */
import type { Ledger } from "./ledger.js";
import type { Answer, DrainStop, Ending, Wallet } from "./types.js";

const MSAT_PER_SAT = 1000n;
/** The limits that a few satoshis run into, when they are not outright dust. */
const TOO_LITTLE: readonly unknown[] = [
  "BALANCE",
  "HTLC_LIMIT",
  "FEE_CAP",
  "HTLC_MINIMUM",
  "DESTINATION_MINIMUM",
];

/** What keeps the loop from paying, before it is known whether anything is left to pay. */
export interface Obstacle {
  readonly stop: DrainStop;
  readonly explanation: string;
  /** The service's reason for an amount of 0. */
  readonly limitedBy?: string;
}

export const SPEND_LIMIT: Obstacle = { stop: "SPEND_LIMIT", explanation: "The spending limit is used up." };

export function obstacleTo<E>(
  answer: Answer<E>,
  ledger: Ledger<E>,
  maxAttempts: number,
): Obstacle | undefined {
  if (answer.amountMsat === 0n) {
    if (answer.limitedBy === "MAX_SPEND") return SPEND_LIMIT;
    return { stop: "CANNOT_SEND", explanation: answer.explanation, limitedBy: answer.limitedBy };
  }
  if (ledger.hasPaid(answer)) {
    return { stop: "NEEDS_INVOICE", explanation: "The invoice has been paid. The rest needs a new one." };
  }
  if (ledger.attempts.length < maxAttempts) return undefined;
  return { stop: "OUT_OF_ATTEMPTS", explanation: `No attempt is left of the ${maxAttempts} allowed.` };
}

/**
 * It is the drain's success if only dust is held back, or change that is too little to send.
 * `spendableMsat` is what the channels let out: a funder's balance also holds the commitment fee.
 */
export function endingAt<E>(
  obstacle: Obstacle,
  wallet: Wallet,
  spendableMsat: bigint,
  ledger: Ledger<E>,
): Ending {
  const { balanceSat: leftSat, unavailableSat } = wallet;
  const { maxSpendMsat } = ledger.terms;
  const limitBinds = maxSpendMsat !== undefined && maxSpendMsat <= spendableMsat;
  // Some destinations take only whole satoshis.
  const isChange = (amountMsat: bigint): boolean => amountMsat < ledger.changeMsat + MSAT_PER_SAT;
  const isUsedUp =
    obstacle.limitedBy === "DUST" ||
    (ledger.sentMsat > 0n &&
      isChange(limitBinds ? maxSpendMsat : spendableMsat) &&
      TOO_LITTLE.includes(obstacle.limitedBy));
  if (obstacle === SPEND_LIMIT || (isUsedUp && limitBinds)) return { ...SPEND_LIMIT, leftSat };
  if (!isUsedUp) return { stop: obstacle.stop, explanation: obstacle.explanation, leftSat };
  if (wallet.isIncomplete) {
    const explanation =
      "The balance is spent, but the node lists money that cannot be read. It may be in flight.";
    return { stop: "FUNDS_IN_FLIGHT", explanation, leftSat };
  }
  if (unavailableSat > 0n) {
    const explanation = `The balance is spent, but ${inWords(unavailableSat)} are in channels that cannot be used now.`;
    return { stop: "CANNOT_SEND", explanation, leftSat };
  }
  const but = isChange(leftSat * MSAT_PER_SAT) ? "" : `, but for ${inWords(leftSat)} that cannot leave`;
  return { stop: "DRAINED", explanation: `The wallet is drained${but}.`, leftSat };
}

export function stillInFlight({ inFlightSat, balanceSat }: Wallet): Ending {
  return {
    stop: "FUNDS_IN_FLIGHT",
    explanation: `${inWords(inFlightSat)} are still in flight, and may come back. Drain again later.`,
    leftSat: balanceSat,
  };
}

export function outcomeUnknown(reason: string | undefined, error?: unknown): Ending {
  const advice = "The last payment may yet arrive: look it up on the node before paying anything more.";
  return { stop: "OUTCOME_UNKNOWN", explanation: reason ? `${advice} ${reason}` : advice, error };
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

function inWords(amountSat: bigint): string {
  return `${amountSat.toLocaleString("en-US")} sat`;
}
