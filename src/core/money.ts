/** Arithmetic on amounts. Money is always `bigint`, and every division names its rounding. */

export const MSAT_PER_SAT = 1000n;
const BPS_PER_WHOLE = 10_000n;

export function satToMsat(amountSat: bigint): bigint {
  return amountSat * MSAT_PER_SAT;
}

export function msatToSatFloor(amountMsat: bigint): bigint {
  return amountMsat / MSAT_PER_SAT;
}

export function msatToSatCeil(amountMsat: bigint): bigint {
  return (amountMsat + MSAT_PER_SAT - 1n) / MSAT_PER_SAT;
}

/** A share of an amount, given in whole basis points. */
export function shareFloorMsat(amountMsat: bigint, bps: number): bigint {
  return (amountMsat * BigInt(bps)) / BPS_PER_WHOLE;
}

export function min(a: bigint, b: bigint): bigint {
  return a < b ? a : b;
}

export function max(a: bigint, b: bigint): bigint {
  return a > b ? a : b;
}

export function sum<T>(items: Iterable<T>, amountOf: (item: T) => bigint): bigint {
  let total = 0n;
  for (const item of items) total += amountOf(item);
  return total;
}

/** For people, and exact: `1,234 sat`, `1,234.05 sat`. */
export function formatMsat(amountMsat: bigint): string {
  const whole = msatToSatFloor(amountMsat).toLocaleString("en-US");
  const fraction = (amountMsat % MSAT_PER_SAT).toString().padStart(3, "0").replace(/0+$/, "");
  return fraction === "" ? `${whole} sat` : `${whole}.${fraction} sat`;
}

export function formatSat(amountSat: bigint): string {
  return formatMsat(satToMsat(amountSat));
}

/** `high` if it passes, else an amount from `low` up that passes while the next does not. */
export function bisect(
  low: bigint,
  high: bigint,
  passes: (amountMsat: bigint) => boolean,
): bigint | undefined {
  if (high < low) return undefined;
  if (passes(high)) return high;
  if (!passes(low)) return undefined;
  let [passing, failing] = [low, high];
  while (failing - passing > 1n) {
    const middle = (passing + failing) / 2n;
    if (passes(middle)) passing = middle;
    else failing = middle;
  }
  return passing;
}

export function divideCeil(amount: bigint, divisor: bigint): bigint {
  return (amount + divisor - 1n) / divisor;
}
