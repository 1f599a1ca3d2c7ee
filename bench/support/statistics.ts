/** The least value that at least this share of the values does not exceed. */
export function quantile(values: readonly number[], share: number): number {
  return Float64Array.from(values).sort()[Math.max(Math.ceil(share * values.length) - 1, 0)];
}

export function median(values: readonly number[]): number {
  return quantile(values, 0.5);
}
