import { min } from "../../../money.js";
import type { Shortfall } from "../../payer.js";
import { chooseMargin } from "./choice.js";
import { lowerTo } from "./lowering.js";
import type { Trial, Trials } from "./trials.js";
import * as tuning from "./tuning.js";

type Decision =
  | { readonly trial: Trial; readonly shortfall?: Shortfall }
  | { readonly trial?: undefined; readonly shortfall: Shortfall };

/** `rating` allows for a hinted channel's unknown size. `choosing` does not, until a failure gives cause. */
export interface Models {
  readonly choosing: Trials;
  readonly rating: Trials;
}

/** What to answer: the best near the tight amount, or less where that is too unlikely or cannot be paid. */
export function decide({ choosing, rating }: Models): Decision {
  const { task, hasFailures } = choosing;
  const { tight, bounds, minSuccessProbability: askedFloor } = task;
  const rate = (trial: Trial): Trial => (rating === choosing ? trial : atLength(rating, trial));
  if (bounds.minimumMsat >= tight.amountMsat && (task.isQuote || bounds.maximumMsat === bounds.minimumMsat)) {
    const chosen = chooseMargin(choosing);
    const trial = chosen && atLength(rating, chosen);
    if (trial && (!hasFailures || trial.successProbability >= tuning.LEAST_ODDS_TO_RETRY)) return { trial };
    return { shortfall: hasFailures ? "LIQUIDITY" : "ROUTER" };
  }

  const { drain, afterFailure, lowered: half } = tuning.FLOORS;
  const usualFloor = task.isBoundByRoutes ? half : hasFailures ? afterFailure : drain;
  const decision = usualAnswer(choosing, hasFailures || askedFloor === undefined ? usualFloor : 0);
  if (decision.trial === undefined) return decision;

  const trial = rate(decision.trial);
  if (hasFailures && trial.successProbability < tuning.LEAST_ODDS_TO_RETRY) return { shortfall: "LIQUIDITY" };
  if (trial.successProbability >= (askedFloor ?? 0)) return { ...decision, trial };
  return lowered(rating, askedFloor ?? 0, trial.order.amountMsat, "LIQUIDITY");
}

function lowered(trials: Trials, floor: number, fromMsat: bigint, shortfall: Shortfall): Decision {
  const { reached } = lowerTo(trials, floor, fromMsat, 1n);
  return reached ? { trial: reached, shortfall } : { shortfall };
}

/** The best near the tight amount if it reaches the floor, and otherwise what is as likely as not. */
function usualAnswer(trials: Trials, floor: number): Decision {
  const { tight, isBoundByRoutes } = trials.task;
  // Full routes are seldom likely, and choosing among many of them is slow, so this comes first.
  const early = isBoundByRoutes && floor > 0 ? lowerToHalf(trials, tight.amountMsat) : undefined;
  const isFarUnder = early?.reached && 10n * early.reached.order.amountMsat < 9n * tight.amountMsat;
  const isForOdds = early?.tried.some((trial) => trial.successProbability < floor);
  if (isFarUnder && isForOdds) return { trial: early.reached, shortfall: "LIQUIDITY" };

  const chosen = chooseMargin(trials);
  const usual: Decision = chosen
    ? { trial: atLength(trials, chosen) }
    : lowered(trials, 0, tight.amountMsat, trials.hasFailures ? "LIQUIDITY" : "ROUTER");
  if (usual.trial === undefined || usual.trial.successProbability >= floor) return usual;

  // If no useful amount is as likely as not, take the one that delivers most on average.
  const { reached, tried } = early ?? lowerToHalf(trials, usual.trial.order.amountMsat);
  const yieldOf = ({ order, successProbability }: Trial): number =>
    Number(order.amountMsat) * successProbability;
  const trial = reached ?? tried.reduce((a, b) => (yieldOf(b) > yieldOf(a) ? b : a), usual.trial);
  return trial === usual.trial ? usual : { trial, shortfall: "LIQUIDITY" };
}

function lowerToHalf(trials: Trials, fromMsat: bigint): ReturnType<typeof lowerTo> {
  return lowerTo(
    trials,
    tuning.FLOORS.lowered,
    fromMsat,
    min(fromMsat / tuning.USEFUL.fraction, tuning.USEFUL.msat),
  );
}

function atLength(trials: Trials, trial: Trial): Trial {
  return trials.try(trial.order, trial.order.style, tuning.FINAL.runs, tuning.EFFORT_OF_RATING) ?? trial;
}
