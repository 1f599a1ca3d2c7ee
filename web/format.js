// Figures for people. Amounts arrive as decimal strings and never pass through a float.

export const MSAT_PER_SAT = 1000n;
/** Stands for a figure that does not exist, which is not the same as 0. */
export const NO_FIGURE = "—";

/**
 * @param {bigint | string | number} whole
 * @returns {string}
 */
export function grouped(whole) {
  return BigInt(whole).toLocaleString("en-US");
}

/**
 * @param {bigint | string} amountSat
 * @returns {string}
 */
export function formatSat(amountSat) {
  return `${grouped(amountSat)} sat`;
}

/**
 * Exact: `1,234 sat`, `1,234.05 sat`.
 * @param {bigint | string} amountMsat
 * @returns {string}
 */
export function formatMsat(amountMsat) {
  const fraction = `.${String(amountMsat).padStart(3, "0").slice(-3)}`.replace(/\.?0+$/, "");
  return `${grouped(BigInt(amountMsat) / MSAT_PER_SAT)}${fraction} sat`;
}

/**
 * Reads a whole number as `grouped` writes it, or without the commas.
 * @param {string} typed
 * @returns {bigint | undefined}
 */
export function readWhole(typed) {
  return /^(\d+|\d{1,3}(,\d{3})+)$/.test(typed) ? BigInt(typed.replaceAll(",", "")) : undefined;
}

/**
 * @param {number} count
 * @param {string} noun
 * @returns {string}
 */
export function counted(count, noun) {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/**
 * A rough wait, at ten minutes a block.
 * @param {number} blocks
 * @returns {string}
 */
export function formatWait(blocks) {
  if (blocks < 6) return counted(blocks * 10, "minute");
  return blocks < 288 ? counted(Math.round(blocks / 6), "hour") : counted(Math.round(blocks / 144), "day");
}
