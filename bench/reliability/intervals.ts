/** A figure with its 95% confidence interval. */
export interface Interval {
  readonly value: number;
  readonly low: number;
  readonly high: number;
}

const Z = 1.96;

/** The share of the items for which something holds. Wilson's interval stays sound near 100%. */
export function rate<T>(items: readonly T[], holds: (item: T) => boolean): Interval {
  const [hits, count] = [items.filter(holds).length, items.length];
  const centre = (hits + Z ** 2 / 2) / (count + Z ** 2);
  const reach = (Z * Math.sqrt((hits * (count - hits)) / count + Z ** 2 / 4)) / (count + Z ** 2);
  return { value: hits / count, low: centre - reach, high: centre + reach };
}

export function mean<T>(items: readonly T[], read: (item: T) => number): Interval {
  const values = items.map(read);
  const value = values.reduce((sum, x) => sum + x, 0) / values.length;
  const variance = values.reduce((sum, x) => sum + (x - value) ** 2, 0) / (values.length - 1);
  const reach = Z * Math.sqrt(variance / values.length);
  return { value, low: value - reach, high: value + reach };
}

export function ranged({ value, low, high }: Interval, format: (value: number) => string): string {
  return `${format(value)} (${format(low)} to ${format(high)})`;
}

/** A difference of two shares. */
export function points(share: number): string {
  const digits = { minimumFractionDigits: 1, maximumFractionDigits: 1 };
  return (100 * share).toLocaleString("en-US", { signDisplay: "exceptZero", ...digits });
}
