import { divideCeil, max, min } from "../../../money.js";
import type { Attempt } from "../../../request.js";
import type { Style } from "../parameters.js";
import { dearestFillMsat } from "../router/router.js";
import type { Trial, Trials } from "./trials.js";
import * as tuning from "./tuning.js";

/**
 * A margin is money set aside for fees beyond the cheapest: a maximum takes it off the amount, and a quote
 * adds it to the budget.
 */
interface Option extends Trial {
  readonly marginMsat: bigint;
  /** The chance of success, less the cost of the margin. */
  readonly worth: number;
}

/** The margin and the style that are worth most, found by simulating the payment with each. */
export function chooseMargin(trials: Trials): Trial | undefined {
  const choice = new Choice(trials);
  const options = choice.survey();
  if (options.length === 0) return undefined;
  if (keepToOneRoute(options, trials)) return choice.leastThatRoutes(options[0]);
  const [best] = choice.retry(choice.retry(options, tuning.SHORTLIST), tuning.FINAL);
  const isLongShot =
    trials.hasFailures && trials.isPartial && best.successProbability < tuning.ODDS_TO_SPARE_BUDGET;
  return isLongShot ? choice.widest(best) : choice.withCushion(choice.uncramped(choice.refine(best)));
}

class Choice {
  readonly #trials: Trials;
  /** What margins are shares of. */
  readonly #scaleMsat: bigint;
  readonly #stepMsat: bigint;
  readonly #mostMarginMsat: bigint;
  readonly #rungsMsat: readonly bigint[];
  readonly #topRungMsat: bigint;

  constructor(trials: Trials) {
    const { tight, bounds, isQuote, budgetFor } = trials.task;
    this.#trials = trials;
    this.#scaleMsat = tight.amountMsat + (isQuote ? tuning.QUOTE_SCALE_MSAT : 0n);
    this.#stepMsat = isQuote ? 1n : bounds.stepMsat;
    // At a destination's maximum there is more to spend than the amount, so nothing need come off it.
    const leastMsat = tight.amountMsat === bounds.maximumMsat ? tight.amountMsat : bounds.minimumMsat;
    this.#mostMarginMsat = isQuote
      ? budgetFor(tight.amountMsat) - tight.feeMsat
      : tight.amountMsat - leastMsat;
    const rungsMsat = [...tuning.RUNGS_PPM, ...tuning.LAST_RESORTS_PPM].map((ppm) => this.#margin(ppm));
    this.#rungsMsat = [...new Set(rungsMsat)];
    this.#topRungMsat = rungsMsat[tuning.RUNGS_PPM.length - (trials.hasFailures ? 0 : 1)];
  }

  /**
   * Climbs the rungs with every style until a wider margin could not pay even if it never failed, and
   * descends them until a narrower one is plainly worse. The narrowest margin comes first.
   */
  survey(): Option[] {
    const options: Option[] = [];
    const bestWorth = (): number => Math.max(...options.map((option) => option.worth));
    const tryRung = (marginMsat: bigint): Option[] => {
      const hasTime = this.#trials.hasTime();
      const styles =
        hasTime || options.length === 0 ? this.#trials.styles : [byWorth(options)[0].order.style];
      const found = styles.flatMap(
        (style) => this.#try(marginMsat, style, hasTime ? tuning.SURVEY_RUNS : 1) ?? [],
      );
      options.push(...found);
      return found;
    };

    const firstMsat = this.#margin(tuning.RUNGS_PPM[tuning.FIRST_RUNG]);
    for (const marginMsat of this.#rungsMsat.filter((rungMsat) => rungMsat >= firstMsat)) {
      const isHopeless =
        1 - tuning.UNFORESEEN_RISK - this.#loss(marginMsat, Number.POSITIVE_INFINITY) <= bestWorth();
      const isLikely = options.some((option) => option.successProbability >= tuning.FLOORS.lowered);
      if (isHopeless || (isLikely && marginMsat > this.#topRungMsat)) break;
      tryRung(marginMsat);
    }
    for (const marginMsat of this.#rungsMsat.filter((rungMsat) => rungMsat < firstMsat).reverse()) {
      if (!tryRung(marginMsat).some((option) => option.worth > bestWorth() - tuning.WORTH_TO_DESCEND)) break;
    }
    return options.sort((a, b) => Number(a.marginMsat - b.marginMsat));
  }

  /** With nothing to fall back on, a margin buys nothing: only the router's rounding is set aside. */
  leastThatRoutes(routed: Option): Option {
    let best = routed;
    let lowMsat = this.#rungBelowMsat(routed);
    while (best.marginMsat - lowMsat > this.#stepMsat && this.#trials.hasTime()) {
      const middleMsat = this.#allowed((lowMsat + best.marginMsat) / 2n);
      let option: Option | undefined;
      for (const style of this.#trials.styles) option ??= this.#try(middleMsat, style, 1);
      if (option) best = option;
      else lowMsat = middleMsat;
    }
    return best;
  }

  retry(options: readonly Option[], { size, runs }: typeof tuning.FINAL): Option[] {
    const kept = byWorth(options).slice(0, this.#trials.hasTime() ? size : 1);
    return byWorth(kept.map((option) => this.#try(option.marginMsat, option.order.style, runs) ?? option));
  }

  /** The rungs are far apart, so this looks above the chosen one once, and then bisects downwards. */
  refine(chosen: Option): Option {
    const resolutionMsat = (marginMsat: bigint): bigint =>
      max(max(this.#margin(tuning.RESOLUTION_PPM), marginMsat / 5n), this.#stepMsat);
    let best = chosen;
    let lowMsat = this.#rungBelowMsat(chosen);

    const doubledMsat = min(2n * chosen.marginMsat, this.#topRungMsat);
    if (doubledMsat > chosen.marginMsat && this.#trials.hasTime()) {
      const option = this.#try(doubledMsat, chosen.order.style, tuning.FINAL.runs);
      if (option && option.worth > chosen.worth) [lowMsat, best] = [chosen.marginMsat, option];
    }
    while (best.marginMsat - lowMsat > resolutionMsat(best.marginMsat) && this.#trials.hasTime()) {
      const middleMsat = this.#allowed((lowMsat + best.marginMsat) / 2n);
      const option = this.#try(middleMsat, best.order.style, tuning.FINAL.runs);
      if (option && option.worth > best.worth) best = option;
      else lowMsat = middleMsat;
    }
    return best;
  }

  /** Tries the margin that just makes a split safe, which the rungs may have stepped over. */
  uncramped(chosen: Option): Option {
    const lackingMsat = crampMsat(chosen);
    if (lackingMsat <= 0) return chosen;
    const marginMsat = this.#allowed(chosen.marginMsat + BigInt(Math.ceil(lackingMsat)));
    const option = this.#try(marginMsat, chosen.order.style, tuning.FINAL.runs);
    return option && option.worth > chosen.worth ? option : chosen;
  }

  widest(chosen: Option): Option {
    const isWidest = chosen.marginMsat >= this.#topRungMsat;
    return (
      (isWidest ? undefined : this.#try(this.#topRungMsat, chosen.order.style, tuning.FINAL.runs)) ?? chosen
    );
  }

  /** Adds the cushion, unless the budget is ample anyway or the order would fare worse. */
  withCushion(chosen: Option): Option {
    const { problem, tight, isQuote } = this.#trials.task;
    const { amountMsat, feeBudgetMsat } = chosen.order;
    const isAtFeeCap = !isQuote && amountMsat + feeBudgetMsat < problem.spendMsat;
    if (isAtFeeCap || feeBudgetMsat > tight.feeMsat + tuning.AMPLE_MSAT) return chosen;
    const cushionMsat = min(tuning.CUSHION_MSAT, (this.#scaleMsat * tuning.MOST_CUSHION_PPM) / 1_000_000n);
    const option = this.#try(
      this.#allowed(chosen.marginMsat + cushionMsat),
      chosen.order.style,
      tuning.FINAL.runs,
    );
    return option && option.successProbability > chosen.successProbability - 0.01 ? option : chosen;
  }

  #try(marginMsat: bigint, style: Style, runs: number): Option | undefined {
    const trial = this.#trials.try(this.#attemptWith(marginMsat), style, runs);
    if (!trial) return undefined;
    const worth =
      trial.successProbability -
      this.#loss(marginMsat, trial.feeMsat) -
      (style === this.#trials.styles[0] ? 0 : tuning.COST_OF_STYLE) -
      (style.maxPathCount === 1 ? 0 : tuning.COST_OF_SPLITTING) -
      (crampMsat(trial) > 0 ? tuning.COST_OF_CRAMPING : 0);
    return { ...trial, marginMsat, worth };
  }

  #attemptWith(marginMsat: bigint): Attempt {
    const { tight, isQuote, budgetFor } = this.#trials.task;
    if (isQuote) return { amountMsat: tight.amountMsat, feeBudgetMsat: tight.feeMsat + marginMsat };
    const amountMsat = tight.amountMsat - marginMsat;
    return { amountMsat, feeBudgetMsat: budgetFor(amountMsat) };
  }

  /** What a margin costs, as a chance of failing. */
  #loss(marginMsat: bigint, feeMsat: number): number {
    const { task, hasFailures } = this.#trials;
    const spentMsat = Math.min(Number(marginMsat), Math.max(0, feeMsat - Number(task.tight.feeMsat)));
    const lossMsat = Number(marginMsat) - (1 - tuning.WEIGHT_OF_FEES) * spentMsat;
    const { stranded, reserved, afterFailure } = tuning.LOSS_PER_SHARE;
    const share = lossMsat / Number(this.#scaleMsat);
    if (hasFailures) return afterFailure * share;
    return task.isQuote ? reserved * share : stranded * share * (1 + share / tuning.STEEP_SHARE);
  }

  #rungBelowMsat({ marginMsat }: Option): bigint {
    return this.#rungsMsat.findLast((rungMsat) => rungMsat < marginMsat) ?? 0n;
  }

  #margin(ppm: bigint): bigint {
    return this.#allowed(divideCeil(this.#scaleMsat * ppm, 1_000_000n));
  }

  /** Rounds a margin up, to one that leaves an amount that the destination takes. */
  #allowed(marginMsat: bigint): bigint {
    return min(divideCeil(marginMsat, this.#stepMsat) * this.#stepMsat, this.#mostMarginMsat);
  }
}

/** What a budget lacks of being safe for a split over different paths. */
function crampMsat({ order, firstRoute }: Trial): number {
  const onwardPaths = new Set(
    firstRoute.map(({ hops }) =>
      hops
        .slice(1)
        .map((hop) => hop.index)
        .join(),
    ),
  );
  return onwardPaths.size > 1
    ? tuning.SPLIT_MARGIN * dearestFillMsat(firstRoute) - Number(order.feeBudgetMsat)
    : 0;
}

/** Whether no run, on any budget, left the one path that the tight payment takes after our channels. */
function keepToOneRoute(options: readonly Option[], { task: { tight } }: Trials): boolean {
  const edgeIds = new Set(tight.parts[0].path.map((edge) => edge.id));
  return options.every(({ reliance }) =>
    [...reliance.keys()].every((hop) => hop.allowance || edgeIds.has(hop.edgeId)),
  );
}

/** Stable, so that among equals the smaller margin and the earlier style stay ahead. */
function byWorth(options: readonly Option[]): Option[] {
  return options.toSorted((a, b) => b.worth - a.worth);
}
