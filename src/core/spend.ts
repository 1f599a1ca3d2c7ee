import type { Limit } from "./answer.js";
import { type Channel, sendableMsat } from "./channel.js";
import { formatMsat, MSAT_PER_SAT, max, min, sum } from "./money.js";

/** What may leave our channels, fees included, and what decides it. */
export interface Spend {
  readonly spendMsat: bigint;
  readonly limitedBy: Limit;
  /** For an explanation: "the balance of 100 sat". */
  readonly source: string;
}

/** A commitment with a few HTLCs weighs this much, twice over for the room that is kept for a fee spike. */
const MOST_COMMITMENT_WEIGHT = 5000n;

export function spendOf(channels: readonly Channel[], maxSpendMsat: bigint | undefined): Spend {
  const limitMsat = sum(channels, sendableMsat);
  const spendMsat = min(limitMsat, maxSpendMsat ?? limitMsat);
  const spend = formatMsat(spendMsat);
  if (spendMsat < limitMsat)
    return { spendMsat, limitedBy: "MAX_SPEND", source: `the spending limit of ${spend}` };

  const balanceMsat = sum(channels, (channel) => channel.outboundCapacityMsat);
  const gapMsat = balanceMsat - limitMsat;
  // Limits are rounded to whole sats in places, so less than one sat is no shortfall.
  if (gapMsat < MSAT_PER_SAT) return { spendMsat, limitedBy: "BALANCE", source: `the balance of ${spend}` };

  const isMostOfGap = (some: readonly Channel[]): boolean =>
    2n * sum(some, (channel) => channel.outboundCapacityMsat - sendableMsat(channel)) > gapMsat;
  const payingFee = channels.filter(isHeldByCommitmentFee);
  const feerate = Math.max(...payingFee.map(({ commitment }) => commitment?.feeratePerKw ?? 0));
  const fee = isMostOfGap(payingFee)
    ? ` (the rest is kept for the commitment fee, at ${feerate.toLocaleString("en-US")} sat/kw)`
    : "";
  return {
    spendMsat,
    limitedBy: isMostOfGap(channels.filter(isUnderMinimum)) ? "HTLC_MINIMUM" : "HTLC_LIMIT",
    source: `the ${spend} that the channels allow out of ${formatMsat(balanceMsat)}${fee}`,
  };
}

function isHeldByCommitmentFee({
  commitment,
  outboundCapacityMsat,
  nextOutboundHtlcLimitMsat,
}: Channel): boolean {
  const gapMsat = outboundCapacityMsat - nextOutboundHtlcLimitMsat;
  return (
    commitment?.isFunder === true &&
    gapMsat > 0n &&
    gapMsat <= BigInt(commitment.feeratePerKw) * MOST_COMMITMENT_WEIGHT
  );
}

/** The lowest minimum among the channels that can carry something, or else among those held back by it. */
export function smallestPaymentMsat(channels: readonly Channel[]): bigint {
  const carrying = channels.filter((channel) => sendableMsat(channel) > 0n);
  const minimumsMsat = (carrying.length > 0 ? carrying : channels.filter(isUnderMinimum)).map((channel) =>
    max(channel.nextOutboundHtlcMinimumMsat, 1n),
  );
  return minimumsMsat.length === 0 ? 0n : minimumsMsat.reduce(min);
}

/** A limit of 0 is no matter of minimums: the channel is empty, overdrawn or out of HTLC slots. */
function isUnderMinimum(channel: Channel): boolean {
  return channel.nextOutboundHtlcLimitMsat > 0n && sendableMsat(channel) === 0n;
}
