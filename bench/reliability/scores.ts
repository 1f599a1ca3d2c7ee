import type { Judge } from "./judge.js";
import type { Rule } from "./rivals.js";
import type { Trip } from "./trips.js";

/** How one rule did on one trip. */
export interface Verdict {
  readonly trip: Trip;
  readonly arrived: boolean;
  /** It arrived, and was at least 90% of the balance: nothing less counts as draining the wallet. */
  readonly paid: boolean;
  readonly leftSat: number;
  readonly heldBackSat: number;
  readonly successProbability?: number;
}

/** A figure with its 95% confidence interval. */
export interface Interval {
  readonly value: number;
  readonly low: number;
  readonly high: number;
}

export interface Score {
  readonly rule: Rule;
  readonly verdicts: readonly Verdict[];
  readonly paid: Interval;
  /** The mean of what stays in the wallet, over the trips that were paid. */
  readonly leftSat: Interval;
}

const Z = 1.96;

export async function judgeRule(
  judge: Judge,
  rule: Rule,
  trips: readonly Trip[],
  historyShare = 0,
): Promise<Score> {
  const verdicts: Verdict[] = [];
  for (const trip of trips) {
    const offer = await rule.offer(trip);
    const outcome = offer.amountMsat > 0n ? await judge.pay(trip, offer, historyShare) : undefined;
    const arrived = outcome?.paid ?? false;
    verdicts.push({
      trip,
      arrived,
      paid: arrived && 10n * offer.amountMsat >= 9n * trip.balanceMsat,
      leftSat: (Number(trip.balanceMsat) - (outcome?.spentMsat ?? 0)) / 1000,
      heldBackSat: Number(trip.balanceMsat - offer.amountMsat) / 1000,
      successProbability: offer.successProbability,
    });
  }
  return scoreOf(rule, verdicts);
}

export function scoreOf(rule: Rule, verdicts: readonly Verdict[]): Score {
  const paid = verdicts.filter((verdict) => verdict.paid);
  return {
    rule,
    verdicts,
    paid: rate(paid.length, verdicts.length),
    leftSat: mean(paid.map((v) => v.leftSat)),
  };
}

/** How much more often `a` was paid than `b`, trip by trip. */
export function paidDifference(a: Score, b: Score): Interval {
  return mean(a.verdicts.map((verdict, index) => Number(verdict.paid) - Number(b.verdicts[index].paid)));
}

/** Wilson's interval, which stays sound near 100%. */
export function rate(hits: number, count: number): Interval {
  const centre = (hits + Z ** 2 / 2) / (count + Z ** 2);
  const reach = (Z * Math.sqrt((hits * (count - hits)) / count + Z ** 2 / 4)) / (count + Z ** 2);
  return { value: hits / count, low: centre - reach, high: centre + reach };
}

export function mean(values: readonly number[]): Interval {
  const value = values.reduce((sum, x) => sum + x, 0) / values.length;
  const variance = values.reduce((sum, x) => sum + (x - value) ** 2, 0) / (values.length - 1);
  const reach = Z * Math.sqrt(variance / values.length);
  return { value, low: value - reach, high: value + reach };
}
