import { max, min } from "../../money.js";
import type { AmountBounds, Payment } from "../payment.js";
import type { RoutingProblem } from "../problem.js";
import type { ModelNetwork } from "./network.js";
import type { ModelPart, Order, Style } from "./payment-state.js";
import { type Forecast, Rehearsal } from "./rehearsal.js";
import { dearestFillMsat } from "./router.js";

export interface Situation {
  readonly problem: RoutingProblem;
  readonly corridor: ModelNetwork;
  readonly tight: Payment;
  readonly bounds: AmountBounds;
  readonly budgetFor: (amountMsat: bigint) => bigint;
}

export interface Trial {
  /** How far the amount is under the tight one. */
  readonly heldBackMsat: bigint;
  readonly order: Order;
  readonly forecast: Forecast;
  /** The chance of success, less the cost of holding back. */
  readonly worth: number;
}

/** The exchange rate: stranding 1% of the amount is as bad as failing this many times in a hundred. */
const LOSS_PER_SHARE_STRANDED = 4;
/** Money held back and then spent on fees is lost too, but it leaves the wallet empty. */
const WEIGHT_OF_FEES = 0.5;
/** What another style must gain over LDK's default, so that noise does not choose it. */
const COST_OF_STYLE = 0.001;
/**
 * The router's greed makes a split fragile: under scores that differ from ours, a budget that only just
 * covers it often finds nothing. This is the risk put on that, and the margin that avoids it.
 */
const COST_OF_CRAMPING = 0.02;
const SPLIT_MARGIN = 1.1;
/** The worth of an order that the router would not even try. */
const NO_ROUTE = -Number.MAX_VALUE;

/** Shares of the amount to hold back, in millionths. */
const RUNGS_PPM = [0n, 80n, 300n, 1200n, 5000n, 20_000n];
/** Tried only where the router finds no route with less. */
const LAST_RESORTS_PPM = [45_000n, 90_000n];
/** Among many routes, an amount fitted more closely than this would fail on the model's errors. */
const RESOLUTION_PPM = 40n;
/**
 * A router with a past strays from the rehearsed routes, and on a small payment one more base fee is then
 * enough to fail it. So two usual base fees are added, within a share of the amount, to a thin budget.
 */
const CUSHION_MSAT = 2200n;
const MOST_CUSHION_PPM = 1250n;
/** A budget this far over the cheapest fee is not thin. */
const AMPLE_MSAT = 50_000n;

const style = (maxPathCount: number, maxChannelSaturationPowerOfHalf: number): Style => ({
  maxPathCount,
  maxChannelSaturationPowerOfHalf,
});
/**
 * LDK's default first. One path avoids paying base fees twice. A high path count does not ask for many
 * parts: it lets the router use a small channel of ours, or the sliver of budget that is left in one.
 */
const STYLES = [
  style(10, 2),
  style(10, 0),
  style(1, 2),
  style(1, 0),
  style(1, 4),
  style(250, 1),
  style(250, 3),
];

/** Every candidate gets a few runs, and the best of them get more. */
const SURVEY_RUNS = 2;
const SHORTLIST = { size: 8, runs: 8 };
const FINAL = { size: 3, runs: 24 };
/** Past this much work the choice is made from what is known. */
const MAX_STEPS = 1_500_000;

/** The amount and the search style that are worth most, found by rehearsing the payment with each. */
export function chooseOrder(situation: Situation): Trial {
  const choice = new Choice(situation);
  const trials = choice.survey();
  const firstRouted = trials.find(isRouted);
  if (firstRouted && keepToOneRoute(trials, situation.tight)) return choice.leastThatRoutes(firstRouted);
  const [best] = choice.retry(choice.retry(trials, SHORTLIST), FINAL);
  return choice.withCushion(choice.refine(best));
}

class Choice {
  readonly #rehearsal: Rehearsal;
  readonly #styles: readonly Style[];
  readonly #rungsMsat: readonly bigint[];

  constructor(readonly situation: Situation) {
    const { problem, corridor } = situation;
    this.#rehearsal = new Rehearsal(problem.graph, corridor);
    this.#styles = STYLES.filter((candidate) => problem.maxParts > 1 || candidate.maxPathCount === 1);
    this.#rungsMsat = [...new Set([...RUNGS_PPM, ...LAST_RESORTS_PPM].map((ppm) => this.#holdBack(ppm)))];
  }

  /** Climbs the rungs with every style, until holding more back could not pay even if it never failed. */
  survey(): Trial[] {
    const trials: Trial[] = [];
    let bestWorth = NO_ROUTE;
    for (const heldBackMsat of this.#rungsMsat) {
      const isHopeless = 1 - this.#loss(heldBackMsat, Number.POSITIVE_INFINITY) <= bestWorth;
      if (isHopeless || (bestWorth > NO_ROUTE && heldBackMsat > this.#topRungMsat())) break;
      for (const candidate of this.#styles) {
        const trial = this.#try(heldBackMsat, candidate, this.#hasTime() ? SURVEY_RUNS : 1);
        trials.push(trial);
        bestWorth = Math.max(bestWorth, trial.worth);
      }
    }
    return trials;
  }

  /** With nothing to fall back on, a budget buys nothing: only the router's rounding is held back. */
  leastThatRoutes(routed: Trial): Trial {
    let best = routed;
    let lowMsat = this.#rungBelowMsat(routed);
    while (best.heldBackMsat - lowMsat > this.situation.bounds.stepMsat) {
      const middleMsat = this.#allowed((lowMsat + best.heldBackMsat) / 2n);
      const trial = this.#styles.map((candidate) => this.#try(middleMsat, candidate, 1)).find(isRouted);
      if (trial) best = trial;
      else lowMsat = middleMsat;
    }
    return best;
  }

  retry(trials: readonly Trial[], { size, runs }: typeof FINAL): Trial[] {
    const kept = byWorth(trials).slice(0, this.#hasTime() ? size : 1);
    return byWorth(kept.map((trial) => this.#try(trial.heldBackMsat, trial.order.style, runs)));
  }

  /** The rungs are far apart, so this looks above the chosen one once, and then bisects downwards. */
  refine(chosen: Trial): Trial {
    const resolutionMsat = (heldBackMsat: bigint): bigint =>
      max(this.#holdBack(RESOLUTION_PPM), heldBackMsat / 5n);
    let best = chosen;
    let lowMsat = this.#rungBelowMsat(chosen);

    const doubledMsat = min(2n * chosen.heldBackMsat, this.#topRungMsat());
    if (doubledMsat > chosen.heldBackMsat && this.#hasTime()) {
      const trial = this.#try(doubledMsat, chosen.order.style, FINAL.runs);
      if (trial.worth > chosen.worth) [lowMsat, best] = [chosen.heldBackMsat, trial];
    }
    while (best.heldBackMsat - lowMsat > resolutionMsat(best.heldBackMsat) && this.#hasTime()) {
      const middleMsat = this.#allowed((lowMsat + best.heldBackMsat) / 2n);
      const trial = this.#try(middleMsat, best.order.style, FINAL.runs);
      if (trial.worth > best.worth) best = trial;
      else lowMsat = middleMsat;
    }
    return best;
  }

  /** Adds the cushion, unless the budget is ample anyway or the smaller amount would fare worse. */
  withCushion(chosen: Trial): Trial {
    const { problem, tight } = this.situation;
    const { amountMsat, feeBudgetMsat } = chosen.order;
    const isAtFeeCap = amountMsat + feeBudgetMsat < problem.spendMsat;
    if (isAtFeeCap || feeBudgetMsat > tight.feeMsat + AMPLE_MSAT) return chosen;
    const cushionMsat = min(CUSHION_MSAT, (tight.amountMsat * MOST_CUSHION_PPM) / 1_000_000n);
    const trial = this.#try(this.#allowed(chosen.heldBackMsat + cushionMsat), chosen.order.style, FINAL.runs);
    return trial.forecast.successProbability > chosen.forecast.successProbability - 0.01 ? trial : chosen;
  }

  #try(heldBackMsat: bigint, candidate: Style, runs: number): Trial {
    const { problem, tight, budgetFor } = this.situation;
    problem.checkpoint();
    const amountMsat = tight.amountMsat - heldBackMsat;
    const order = { amountMsat, feeBudgetMsat: budgetFor(amountMsat), style: candidate };
    const forecast = this.#rehearsal.forecast(order, runs);
    if (!forecast.firstRoute) return { heldBackMsat, order, forecast, worth: NO_ROUTE };
    const worth =
      forecast.successProbability -
      this.#loss(heldBackMsat, forecast.feeMsat) -
      (candidate === this.#styles[0] ? 0 : COST_OF_STYLE) -
      (isCramped(order, forecast.firstRoute) ? COST_OF_CRAMPING : 0);
    return { heldBackMsat, order, forecast, worth };
  }

  /** What holding back costs, as a chance of failing. */
  #loss(heldBackMsat: bigint, feeMsat: number): number {
    const { tight } = this.situation;
    const spentMsat = Math.min(Number(heldBackMsat), Math.max(0, feeMsat - Number(tight.feeMsat)));
    const lossMsat = Number(heldBackMsat) - (1 - WEIGHT_OF_FEES) * spentMsat;
    return (LOSS_PER_SHARE_STRANDED * lossMsat) / Number(tight.amountMsat);
  }

  #rungBelowMsat({ heldBackMsat }: Trial): bigint {
    return this.#rungsMsat.findLast((rungMsat) => rungMsat < heldBackMsat) ?? 0n;
  }

  #topRungMsat(): bigint {
    return this.#holdBack(RUNGS_PPM[RUNGS_PPM.length - 1]);
  }

  #holdBack(ppm: bigint): bigint {
    return this.#allowed((this.situation.tight.amountMsat * ppm + 999_999n) / 1_000_000n);
  }

  /** Rounds a hold-back up, to one that leaves an amount that the destination takes. */
  #allowed(heldBackMsat: bigint): bigint {
    const { tight, bounds } = this.situation;
    const steps = (heldBackMsat + bounds.stepMsat - 1n) / bounds.stepMsat;
    return min(steps * bounds.stepMsat, tight.amountMsat - bounds.minimumMsat);
  }

  #hasTime(): boolean {
    return this.#rehearsal.steps < MAX_STEPS;
  }
}

function isCramped({ feeBudgetMsat }: Order, parts: readonly ModelPart[]): boolean {
  return parts.length > 1 && Number(feeBudgetMsat) < SPLIT_MARGIN * dearestFillMsat(parts);
}

function isRouted({ worth }: Trial): boolean {
  return worth > NO_ROUTE;
}

/** Whether no rehearsal, on any budget, left the one path that the tight payment takes after our channels. */
function keepToOneRoute(trials: readonly Trial[], tight: Payment): boolean {
  const [{ path }] = tight.parts;
  const firstHopIds = tight.parts.map((part) => part.path[0].id);
  const edgeIds = new Set([...firstHopIds, ...path.map((edge) => edge.id)]);
  return trials.every(({ forecast }) =>
    [...forecast.reliance.keys()].every((hop) => edgeIds.has(hop.edgeId)),
  );
}

/** Stable, so that among equals the smaller hold-back and the earlier style stay ahead. */
function byWorth(trials: readonly Trial[]): Trial[] {
  return trials.toSorted((a, b) => b.worth - a.worth);
}
