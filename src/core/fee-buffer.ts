import type { FeePolicy } from "./answer.js";
import { max, shareFloorMsat } from "./money.js";

/** What the fee buffer holds back out of `spendMsat`. It may be more than `spendMsat`. */
export function feeBufferMsat(spendMsat: bigint, policy: FeePolicy): bigint {
  return max(shareFloorMsat(spendMsat, policy.feeBufferBps), policy.feeBufferFloorMsat);
}

/** The least x for which x less its fee buffer is `amountMsat`. */
export function withBufferMsat(amountMsat: bigint, policy: FeePolicy): bigint {
  const keptBps = BigInt(10_000 - policy.feeBufferBps);
  if (amountMsat <= 0n || keptBps === 0n) return amountMsat;
  // x − floor(x·b / W) ≥ a exactly when x·(W − b) > (a − 1)·W.
  return max(((amountMsat - 1n) * 10_000n) / keptBps + 1n, amountMsat + policy.feeBufferFloorMsat);
}

/** The buffer that goes with an amount: the most that is held back where this amount is what is left. */
export function bufferBesideMsat(amountMsat: bigint, policy: FeePolicy): bigint {
  return max(withBufferMsat(amountMsat + 1n, policy) - 1n - amountMsat, policy.feeBufferFloorMsat);
}
