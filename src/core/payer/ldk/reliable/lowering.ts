import { max, min } from "../../../money.js";
import type { Trial, Trials } from "./trials.js";
import * as tuning from "./tuning.js";

/**
 * The largest amount under `fromMsat`, and from `leastMsat` up, that has a chance of `floor`. Each gets all
 * the budget that it may have. `tried` is all that the router would pay, for when none reaches the floor.
 */
export function lowerTo(
  trials: Trials,
  floor: number,
  fromMsat: bigint,
  leastMsat: bigint,
): { reached?: Trial; tried: Trial[] } {
  const { problem, bounds, budgetFor } = trials.task;
  const lowestMsat = max(bounds.minimumMsat, leastMsat);
  const allowed = (amountMsat: bigint): bigint =>
    max(amountMsat - (amountMsat % bounds.stepMsat), bounds.minimumMsat);
  const tried: Trial[] = [];
  const reaching = (amountMsat: bigint): Trial | undefined => {
    const attempt = { amountMsat, feeBudgetMsat: budgetFor(amountMsat) };
    const isNearDrain = 2n * amountMsat > problem.spendMsat;
    const styles = trials.styles.filter(
      (style) => floor === 0 || isNearDrain || style.maxPathCount <= tuning.MOST_PATHS_WHEN_LOWERED,
    );
    const surveyed = styles.flatMap(
      (style) => trials.try(attempt, style, trials.hasTime() ? tuning.SURVEY_RUNS : 1) ?? [],
    );
    if (surveyed.length === 0) return undefined;
    // An earlier style is sturdier, and keeps its place unless a later one is plainly better.
    let best = surveyed.reduce((a, b) =>
      b.successProbability > a.successProbability + tuning.COST_OF_SPLITTING ? b : a,
    );
    if (best.successProbability > floor / 2)
      best = trials.try(attempt, best.order.style, tuning.FINAL.runs) ?? best;
    tried.push(best);
    return best.successProbability >= floor ? best : undefined;
  };

  let highMsat = fromMsat;
  let reached: Trial | undefined;
  for (let rung = 0; !reached; rung++) {
    const percent = tuning.LOWER_RUNGS_PERCENT[rung];
    const amountMsat = allowed(
      max(percent === undefined ? highMsat / 3n : (fromMsat * percent) / 100n, lowestMsat),
    );
    if (amountMsat >= highMsat && highMsat <= allowed(lowestMsat)) return { tried };
    reached = amountMsat < highMsat ? reaching(amountMsat) : undefined;
    if (!reached) highMsat = min(amountMsat, highMsat);
  }
  // The edge of what the router pays at all is sharp and cheap to find; that of a chance is neither.
  const resolution = floor > 0 ? tuning.LOWER_RESOLUTION : 100n * tuning.LOWER_RESOLUTION;
  while (highMsat - reached.order.amountMsat > max(highMsat / resolution, 2n * bounds.stepMsat)) {
    const middleMsat = allowed((highMsat + reached.order.amountMsat) / 2n);
    const trial = reaching(middleMsat);
    if (trial) reached = trial;
    else highMsat = middleMsat;
  }
  return { reached, tried };
}
