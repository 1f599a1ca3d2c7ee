import { DEFAULT_FEE_POLICY, type Estimate, type FeePolicy } from "./answer.js";
import { type Channel, channelsThatCount } from "./channel.js";
import { estimateBuffered } from "./estimate/buffer.js";
import { msatToSatFloor, sum } from "./money.js";
import type { PayerKind } from "./payer/payers.js";

export interface Balance {
  /** Outbound capacity of the channels that count, rounded down. */
  readonly balanceSat: bigint;
  /** The rest of the outbound capacity: peer offline, channel not ready, or another peer. */
  readonly unavailableSat: bigint;
  /** Absent when no channel counts; 0 when one does but nothing can be sent. */
  readonly maxWithdrawableSat?: bigint;
  /** Present exactly when `maxWithdrawableSat` is. */
  readonly estimate?: Estimate;
}

/**
 * The balance and the fee-buffer maximum of one channel list. A positive balance always comes with
 * a maximum, because one filter decides both.
 */
export function computeBalance(
  channels: readonly Channel[],
  lspNodeIds: readonly string[] = [],
  policy: FeePolicy = DEFAULT_FEE_POLICY,
  payer?: PayerKind,
): Balance {
  const counting = channelsThatCount(channels, lspNodeIds);
  const balanceSat = outboundSat(counting);
  // Taken as a difference, so that rounding the two figures apart cannot lose a sat.
  const balance = { balanceSat, unavailableSat: outboundSat(channels) - balanceSat };
  if (counting.length === 0) return balance;
  const estimate = estimateBuffered({ channels: counting, policy, payer });
  return { ...balance, maxWithdrawableSat: msatToSatFloor(estimate.amountMsat), estimate };
}

function outboundSat(channels: readonly Channel[]): bigint {
  return msatToSatFloor(sum(channels, (channel) => channel.outboundCapacityMsat));
}
