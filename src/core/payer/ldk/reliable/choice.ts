import type { Payment } from "../../../graph/payment.js";
import { max, min } from "../../../money.js";
import type { PlanTask } from "../../payer.js";
import type { ModelNetwork } from "../router/network.js";
import type { ModelPart, Order, Style } from "../router/payment-state.js";
import { dearestFillMsat } from "../router/router.js";
import { type Forecast, Simulation } from "./simulation.js";
import * as tuning from "./tuning.js";

export interface Situation extends PlanTask {
  readonly subgraph: ModelNetwork;
}

export interface Trial {
  /** How far the amount is under the tight one. */
  readonly heldBackMsat: bigint;
  readonly order: Order;
  readonly forecast: Forecast;
  /** The chance of success, less the cost of holding back. */
  readonly worth: number;
}

/** The worth of an order that the router would not even try. */
const NO_ROUTE = -Number.MAX_VALUE;

/** The amount and the search style that are worth most, found by simulating the payment with each. */
export function chooseOrder(situation: Situation): Trial {
  const choice = new Choice(situation);
  const trials = choice.survey();
  const firstRouted = trials.find(isRouted);
  if (firstRouted && keepToOneRoute(trials, situation.tight)) return choice.leastThatRoutes(firstRouted);
  const [best] = choice.retry(choice.retry(trials, tuning.SHORTLIST), tuning.FINAL);
  return choice.withCushion(choice.refine(best));
}

class Choice {
  readonly #simulation: Simulation;
  readonly #styles: readonly Style[];
  readonly #rungsMsat: readonly bigint[];

  constructor(readonly situation: Situation) {
    const { problem, subgraph } = situation;
    this.#simulation = new Simulation(problem.graph, subgraph);
    this.#styles = tuning.STYLES.filter((candidate) => problem.maxParts > 1 || candidate.maxPathCount === 1);
    this.#rungsMsat = [
      ...new Set([...tuning.RUNGS_PPM, ...tuning.LAST_RESORTS_PPM].map((ppm) => this.#holdBack(ppm))),
    ];
  }

  /** Climbs the rungs with every style, until holding more back could not pay even if it never failed. */
  survey(): Trial[] {
    const trials: Trial[] = [];
    let bestWorth = NO_ROUTE;
    for (const heldBackMsat of this.#rungsMsat) {
      const isHopeless = 1 - this.#loss(heldBackMsat, Number.POSITIVE_INFINITY) <= bestWorth;
      if (isHopeless || (bestWorth > NO_ROUTE && heldBackMsat > this.#topRungMsat())) break;
      for (const candidate of this.#styles) {
        const trial = this.#try(heldBackMsat, candidate, this.#hasTime() ? tuning.SURVEY_RUNS : 1);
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

  retry(trials: readonly Trial[], { size, runs }: typeof tuning.FINAL): Trial[] {
    const kept = byWorth(trials).slice(0, this.#hasTime() ? size : 1);
    return byWorth(kept.map((trial) => this.#try(trial.heldBackMsat, trial.order.style, runs)));
  }

  /** The rungs are far apart, so this looks above the chosen one once, and then bisects downwards. */
  refine(chosen: Trial): Trial {
    const resolutionMsat = (heldBackMsat: bigint): bigint =>
      max(this.#holdBack(tuning.RESOLUTION_PPM), heldBackMsat / 5n);
    let best = chosen;
    let lowMsat = this.#rungBelowMsat(chosen);

    const doubledMsat = min(2n * chosen.heldBackMsat, this.#topRungMsat());
    if (doubledMsat > chosen.heldBackMsat && this.#hasTime()) {
      const trial = this.#try(doubledMsat, chosen.order.style, tuning.FINAL.runs);
      if (trial.worth > chosen.worth) [lowMsat, best] = [chosen.heldBackMsat, trial];
    }
    while (best.heldBackMsat - lowMsat > resolutionMsat(best.heldBackMsat) && this.#hasTime()) {
      const middleMsat = this.#allowed((lowMsat + best.heldBackMsat) / 2n);
      const trial = this.#try(middleMsat, best.order.style, tuning.FINAL.runs);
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
    if (isAtFeeCap || feeBudgetMsat > tight.feeMsat + tuning.AMPLE_MSAT) return chosen;
    const cushionMsat = min(tuning.CUSHION_MSAT, (tight.amountMsat * tuning.MOST_CUSHION_PPM) / 1_000_000n);
    const trial = this.#try(
      this.#allowed(chosen.heldBackMsat + cushionMsat),
      chosen.order.style,
      tuning.FINAL.runs,
    );
    return trial.forecast.successProbability > chosen.forecast.successProbability - 0.01 ? trial : chosen;
  }

  #try(heldBackMsat: bigint, candidate: Style, runs: number): Trial {
    const { problem, tight, budgetFor } = this.situation;
    problem.checkpoint();
    const amountMsat = tight.amountMsat - heldBackMsat;
    const order = { amountMsat, feeBudgetMsat: budgetFor(amountMsat), style: candidate };
    const forecast = this.#simulation.forecast(order, runs);
    if (!forecast.firstRoute) return { heldBackMsat, order, forecast, worth: NO_ROUTE };
    const worth =
      forecast.successProbability -
      this.#loss(heldBackMsat, forecast.feeMsat) -
      (candidate === this.#styles[0] ? 0 : tuning.COST_OF_STYLE) -
      (isCramped(order, forecast.firstRoute) ? tuning.COST_OF_CRAMPING : 0);
    return { heldBackMsat, order, forecast, worth };
  }

  /** What holding back costs, as a chance of failing. */
  #loss(heldBackMsat: bigint, feeMsat: number): number {
    const { tight } = this.situation;
    const spentMsat = Math.min(Number(heldBackMsat), Math.max(0, feeMsat - Number(tight.feeMsat)));
    const lossMsat = Number(heldBackMsat) - (1 - tuning.WEIGHT_OF_FEES) * spentMsat;
    return (tuning.LOSS_PER_SHARE_STRANDED * lossMsat) / Number(tight.amountMsat);
  }

  #rungBelowMsat({ heldBackMsat }: Trial): bigint {
    return this.#rungsMsat.findLast((rungMsat) => rungMsat < heldBackMsat) ?? 0n;
  }

  #topRungMsat(): bigint {
    return this.#holdBack(tuning.RUNGS_PPM[tuning.RUNGS_PPM.length - 1]);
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
    return this.#simulation.steps < tuning.MAX_STEPS;
  }
}

function isCramped({ feeBudgetMsat }: Order, parts: readonly ModelPart[]): boolean {
  return parts.length > 1 && Number(feeBudgetMsat) < tuning.SPLIT_MARGIN * dearestFillMsat(parts);
}

function isRouted({ worth }: Trial): boolean {
  return worth > NO_ROUTE;
}

/** Whether no simulation, on any budget, left the one path that the tight payment takes after our channels. */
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
