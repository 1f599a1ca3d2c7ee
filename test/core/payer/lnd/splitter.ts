// SendPaymentV2 over channels to one peer and one route beyond, written apart from the model under test.
import type { LndParameters } from "../../../../src/core/payer/parameters.js";

export interface Wallet {
  readonly balancesMsat: readonly bigint[];
  /** What each HTLC on a channel takes from the room of the next. */
  readonly htlcCostMsat?: bigint;
  feeMsat(deliveredMsat: bigint): bigint;
}

/**
 * The fee, or undefined if the payment fails. A channel takes each HTLC from its queue when `isPrompt`
 * says so, or when the router has nothing left to send; till then the router sees its old balance.
 */
export function send(wallet: Wallet, amountMsat: bigint, parameters: LndParameters, isPrompt = () => true) {
  const channels = wallet.balancesMsat.map((roomMsat) => ({ roomMsat, queue: [] as bigint[] }));
  let [leftMsat, feesMsat, parts] = [amountMsat, 0n, 0];
  const work = (channel) => {
    const shardMsat = channel.queue.shift();
    const feeMsat = wallet.feeMsat(shardMsat);
    if (shardMsat + feeMsat <= channel.roomMsat)
      channel.roomMsat -= shardMsat + feeMsat + (wallet.htlcCostMsat ?? 0n);
    else [leftMsat, feesMsat, parts] = [leftMsat + shardMsat, feesMsat - feeMsat, parts - 1];
  };
  for (;;) {
    for (const channel of channels) while (channel.queue.length > 0 && isPrompt()) work(channel);
    const busy = channels.filter(({ queue }) => queue.length > 0);
    if (leftMsat === 0n && busy.length === 0) return { feeMsat: feesMsat, parts };
    if (leftMsat === 0n) {
      work(busy[0]);
      continue;
    }
    const widest = channels.reduce((a, b) => (b.roomMsat > a.roomMsat ? b : a));
    const { maxShardSizeMsat, feeLimitMsat, maxParts } = parameters;
    let shardMsat = maxShardSizeMsat > 0n && maxShardSizeMsat < leftMsat ? maxShardSizeMsat : leftMsat;
    const fits = () =>
      shardMsat + wallet.feeMsat(shardMsat) <= widest.roomMsat &&
      feesMsat + wallet.feeMsat(shardMsat) <= feeLimitMsat;
    while (!fits()) {
      shardMsat /= 2n;
      if (parts + 1 >= maxParts || shardMsat < 10_000_000n) return undefined;
    }
    widest.queue.push(shardMsat);
    [leftMsat, feesMsat, parts] = [leftMsat - shardMsat, feesMsat + wallet.feeMsat(shardMsat), parts + 1];
  }
}
