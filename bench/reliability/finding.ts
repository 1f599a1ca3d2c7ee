import type { Target } from "../support/targets.js";

/** A table of the report, and the targets that are judged on it. */
export interface Finding {
  readonly title: string;
  readonly table: string;
  readonly notes?: readonly string[];
  readonly targets?: readonly Target[];
}

/** The items by their key, in the order that the keys first come. */
export function grouped<T, K>(items: readonly T[], keyOf: (item: T) => K): [K, T[]][] {
  return [...new Set(items.map(keyOf))].map((key) => [key, items.filter((item) => keyOf(item) === key)]);
}

/** Shares are compared with this much slack, so that exactly one point is within one point. */
export const ROUNDING = 1e-9;
