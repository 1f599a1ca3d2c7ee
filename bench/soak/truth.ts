/**
 * What the soak's node holds, as a function of a clock that all processes on a machine share. The
 * balance changes every millisecond, so an answer tells when the node was read, whatever became of
 * the node's process since.
 */

/** Milliseconds since the soak began. */
export type Tick = number;

export function clockFrom(originNs: bigint): () => Tick {
  return () => Number((process.hrtime.bigint() - originNs) / 1_000_000n);
}

export const FIRST_BALANCE_SAT = 200_000n;
const FIRST_ONCHAIN_SAT = 7_000_000n;
const FEE_PERIOD_MS = 2000;

export function balanceSatAt(tick: Tick): bigint {
  return FIRST_BALANCE_SAT + BigInt(tick);
}

export function onchainSatAt(tick: Tick): bigint {
  return FIRST_ONCHAIN_SAT + BigInt(tick);
}

/** The LSP is offline for the last half second of every 17. */
export function isLspOnlineAt(tick: Tick): boolean {
  return tick % 17_000 < 16_500;
}

/** What the LSP charges on the only channel to the payee. It rises and falls, and never repeats. */
export function lastHopFeesAt(tick: Tick): { baseFeeMsat: bigint; feePpm: number } {
  const period = Math.floor(tick / FEE_PERIOD_MS);
  return { baseFeeMsat: BigInt(1000 + period), feePpm: 100 + ((period * 733) % 1900) };
}
