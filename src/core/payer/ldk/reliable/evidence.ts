import type { Attempt } from "../../../request.js";
import type { Style } from "../parameters.js";
import type { History, Simulation } from "./simulation.js";
import * as tuning from "./tuning.js";

/** Coprime to the number of histories, so that the first few are a fair sample of them all. */
const STRIDE = 7;

/** The scores already show the failures, so both have the router as it was before them. */
export interface Replay {
  /** Believes what the scores show now. */
  readonly simulation: Simulation;
  /** Believes what they showed then. */
  readonly asItSeemed: Simulation;
}

/**
 * Equally likely accounts of how some payments came to fail: a particle filter. Each failure is played
 * again after each account so far, forced to fail, and weighed by how likely that was.
 */
export function explainFailures(
  { simulation, asItSeemed }: Replay,
  start: History,
  failures: readonly Attempt[],
  styles: readonly Style[],
  areShownInScores: boolean,
): History[] {
  const count = tuning.HISTORY_COUNT;
  let histories = Array.from({ length: count }, () => start);
  for (const failure of failures) {
    // A request does not tell how the router was set. It was the way that seemed best at the time.
    const [order] = styles
      .map((style) => ({ ...failure, style }))
      .filter((each) => asItSeemed.firstRoute(each))
      .map((each) => ({
        ...each,
        odds: asItSeemed.forecast(each, tuning.SURVEY_RUNS, histories).successProbability,
      }))
      .sort((a, b) => b.odds - a.odds);
    // If the router would not route it now, its failure tells nothing.
    if (order === undefined) continue;
    const hasFees = simulation.firstRoute(order)?.some((part) => part.hops.length > 1) ?? false;
    const accounts = [
      ...histories.map((history, run) => simulation.fail(order, history, run, count)),
      ...histories.map((history) => ({
        after: unexplained(history, failure, hasFees),
        odds: tuning.UNEXPLAINED_ODDS,
      })),
      ...histories.map((history) => ({
        after: history,
        odds: areShownInScores ? tuning.SHOWN_IN_SCORES_ODDS : 0,
      })),
    ];
    const step = accounts.reduce((sum, { odds }) => sum + odds, 0) / count;
    histories = histories.map((_, index) => {
      let left = (((index * STRIDE + count / 2) % count) + 0.5) * step;
      const drawn = accounts.find(({ odds }) => {
        left -= odds;
        return left < 0;
      });
      return (drawn ?? accounts[0]).after;
    });
  }
  return histories;
}

/** The model is wrong somewhere: the budget was far too thin, or else something bounds the amount. */
function unexplained(history: History, failure: Attempt, hasFees: boolean): History {
  const budgetShare = hasFees ? 0.5 : 0;
  return {
    ...history,
    escapes: (order) => {
      const byBudget = Math.max(1 - Number(2n * failure.feeBudgetMsat) / Number(order.feeBudgetMsat + 1n), 0);
      const byAmount = Math.max(1 - Number(order.amountMsat) / Number(failure.amountMsat), 0);
      return (
        history.escapes(order) * (budgetShare * Math.max(byBudget, byAmount) + (1 - budgetShare) * byAmount)
      );
    },
  };
}
