import type { Estimate, FeePolicy, Limit, Method } from "./answer.js";
import { type Channel, sendableMsat } from "./channel.js";
import { formatMsat, MSAT_PER_SAT, max, min, shareFloorMsat, sum } from "./money.js";
import { DEFAULT_PAYER, PAYERS, type PayerKind } from "./payer/payers.js";

/** What the fee buffer holds back out of `spendMsat`. It may be more than `spendMsat`. */
export function feeBufferMsat(spendMsat: bigint, policy: FeePolicy): bigint {
  return max(shareFloorMsat(spendMsat, policy.feeBufferBps), policy.feeBufferFloorMsat);
}

/**
 * The most that can be sent to an unknown payee: what the channels can carry, less the fee buffer.
 * Pass only channels that count. It looks at no route, so the amount may not be payable.
 */
export function estimateWithFeeBuffer(
  channels: readonly Channel[],
  policy: FeePolicy,
  maxSpendMsat?: bigint,
  { payer = DEFAULT_PAYER }: { payer?: PayerKind } = {},
): Estimate {
  const limitMsat = sum(channels, sendableMsat);
  const spendMsat = min(limitMsat, maxSpendMsat ?? limitMsat);
  const bufferMsat = feeBufferMsat(spendMsat, policy);
  const amountMsat = spendMsat - bufferMsat;
  const minimumMsat = smallestPaymentMsat(channels);
  const { limitedBy, source } = describeSpend(channels, limitMsat, spendMsat);
  const nothing = (limit: Limit, why: string): Estimate => ({
    ...nothingSendable(payer, "FEE_BUFFER", limit, `Nothing can be sent: ${why}.`),
    minimumMsat,
  });

  if (limitMsat === 0n && limitedBy === "HTLC_MINIMUM") {
    return nothing(
      limitedBy,
      `no channel can carry its smallest payment, which is at least ${formatMsat(minimumMsat)}`,
    );
  }
  if (amountMsat <= 0n) {
    const cause = limitedBy === "BALANCE" ? "DUST" : limitedBy;
    return nothing(cause, `${source} does not exceed the fee buffer of ${formatMsat(bufferMsat)}`);
  }
  if (amountMsat < minimumMsat) {
    return nothing(
      limitedBy === "MAX_SPEND" ? limitedBy : "HTLC_MINIMUM",
      `${source} less the fee buffer is under the smallest payment of ${formatMsat(minimumMsat)}`,
    );
  }
  return {
    amountMsat,
    feeBudgetMsat: bufferMsat,
    ...PAYERS[payer].planBlind(channels, { amountMsat, feeBudgetMsat: bufferMsat }, {})?.parameters,
    minimumMsat,
    method: "FEE_BUFFER",
    limitedBy,
    explanation: `${formatMsat(amountMsat)} can be sent: ${source} less a fee buffer of ${formatMsat(bufferMsat)}.`,
    routes: [],
  };
}

/** The lowest minimum among the channels that can carry something, or else among those held back by it. */
function smallestPaymentMsat(channels: readonly Channel[]): bigint {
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

/** Names what decides how much may leave our channels, fees included. */
export function describeSpend(
  channels: readonly Channel[],
  limitMsat: bigint,
  spendMsat: bigint,
): { limitedBy: Limit; source: string } {
  const spend = formatMsat(spendMsat);
  if (spendMsat < limitMsat) return { limitedBy: "MAX_SPEND", source: `the spending limit of ${spend}` };

  const balanceMsat = sum(channels, (channel) => channel.outboundCapacityMsat);
  // Limits are rounded to whole sats in places, so less than one sat is no shortfall.
  if (balanceMsat - limitMsat < MSAT_PER_SAT)
    return { limitedBy: "BALANCE", source: `the balance of ${spend}` };

  const underMinimumMsat = sum(channels.filter(isUnderMinimum), (channel) => channel.outboundCapacityMsat);
  return {
    limitedBy: underMinimumMsat * 2n > balanceMsat - limitMsat ? "HTLC_MINIMUM" : "HTLC_LIMIT",
    source: `the ${spend} that the channels allow out of ${formatMsat(balanceMsat)}`,
  };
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
