import { Dijkstra } from "../router/dijkstra.js";
import type { Hop, ModelNetwork } from "../router/network.js";
import {
  keepsLimits,
  loadsOf,
  type ModelPart,
  type Order,
  type PaymentState,
} from "../router/payment-state.js";
import { predictRoute, total } from "../router/router.js";
import type { Scorer } from "../router/scorer.js";
import { Workspace } from "../router/workspace.js";
import { type Belief, oddsWithin } from "./liquidity.js";
import * as tuning from "./tuning.js";

export interface Forecast {
  readonly successProbability: number;
  /** The mean fee of the payments that arrive. */
  readonly feeMsat: number;
  /** Undefined where the router would give up at once, or one of our channels would refuse a part. */
  readonly firstRoute: readonly ModelPart[] | undefined;
  /** The hops tried, each with the chance that the payment comes to it. */
  readonly reliance: ReadonlyMap<Hop, number>;
}

/** One way in which earlier payments may have gone: by hop, what it has carried and what it has refused. */
export interface History {
  readonly carriedMsat: Float64Array;
  readonly refusedMsat: Float64Array;
  /** The chance that an order escapes whatever failed them without showing in the hops. */
  escapes(order: Order): number;
}

export function noHistory({ hopCount }: ModelNetwork): History {
  const refusedMsat = new Float64Array(hopCount).fill(Number.POSITIVE_INFINITY);
  return { carriedMsat: new Float64Array(hopCount), refusedMsat, escapes: () => 1 };
}

/** An order's routes, by the outcomes of the tries before them. */
type Routes = Map<string, ModelPart[] | undefined>;

/**
 * Plays a payment through as the payer would, against balances that nobody knows.
 *
 * At each try the chance that every part arrives is worked out exactly and banked. The run then goes on
 * with the remaining chance, from one failure drawn in proportion to its odds. So even a rare failure is
 * followed up in every run, and a dozen runs do the work of hundreds of plain simulations.
 */
export class Simulation {
  readonly #state: PaymentState;
  readonly #dijkstra: Dijkstra;
  readonly #belief: Belief;
  /** What this run has shown. */
  readonly #shown: History;
  readonly #routes = new Map<string, Routes>();

  constructor(network: ModelNetwork, scorer: Scorer, belief: Belief) {
    this.#dijkstra = new Dijkstra(network, scorer, new Workspace());
    this.#state = this.#dijkstra.state;
    this.#belief = belief;
    this.#shown = noHistory(network);
  }

  get steps(): number {
    return this.#dijkstra.steps;
  }

  get hopCount(): number {
    return this.#dijkstra.network.hopCount;
  }

  firstRoute(order: Order): ModelPart[] | undefined {
    this.#state.start(order);
    const parts = this.#route(order, this.#routesOf(order), "");
    return parts && keepsLimits(parts) ? parts : undefined;
  }

  /** Every order meets the same draws, so that two forecasts differ by their orders and not by luck. */
  forecast(order: Order, runs: number, histories: readonly History[]): Forecast {
    const firstRoute = this.firstRoute(order);
    const budgetMsat = Number(order.feeBudgetMsat);
    const reliance = new Map<Hop, number>();
    let [success, weightedFeeMsat] = [0, 0];
    for (let run = 0; firstRoute && run < runs; run++) {
      const history = histories[run % histories.length];
      const share = history.escapes(order);
      this.#play(order, history, run, runs, tuning.NEGLIGIBLE, (parts, weight, odds) => {
        for (const part of parts) {
          for (const hop of part.hops) reliance.set(hop, (reliance.get(hop) ?? 0) + weight / runs);
        }
        success += share * weight * odds;
        weightedFeeMsat +=
          share * weight * odds * (budgetMsat - this.#state.feeCapMsat + total(parts, "feeMsat"));
      });
    }
    const feeMsat = success > 0 ? weightedFeeMsat / success : 0;
    return { successProbability: Math.min(1, success / runs), feeMsat, firstRoute, reliance };
  }

  /** One way in which an order fails after a history, and the chance of failing along it. */
  fail(order: Order, history: History, run: number, runs: number): { after: History; odds: number } {
    const odds = this.#play(order, history, run, runs, Number.MIN_VALUE, () => {});
    const { carriedMsat, refusedMsat } = this.#shown;
    return {
      after: { ...history, carriedMsat: carriedMsat.slice(), refusedMsat: refusedMsat.slice() },
      odds,
    };
  }

  /** Gives the chance that is left when the payer gives up, or when it falls under `leastWeight`. */
  #play(
    order: Order,
    history: History,
    run: number,
    runs: number,
    leastWeight: number,
    onTry: (parts: readonly ModelPart[], weight: number, odds: number) => void,
  ): number {
    const routes = this.#routesOf(order);
    this.#state.start(order);
    this.#shown.carriedMsat.set(history.carriedMsat);
    this.#shown.refusedMsat.set(history.refusedMsat);
    let [weight, outcomes] = [1, ""];
    for (let attempt = 0; attempt < tuning.MAX_TRIES && weight >= leastWeight; attempt++) {
      const parts = this.#route(order, routes, outcomes);
      if (!parts) break;
      let odds = 1;
      for (const { hop, loadMsat, count } of loadsOf(parts))
        odds *= this.#oddsOfCarrying(hop, loadMsat, count);
      onTry(parts, weight, odds);
      weight *= 1 - odds;
      if (odds < 1) outcomes += this.#sendWithFailure(parts, odds, draw(run, runs, attempt));
    }
    return weight;
  }

  #routesOf({ amountMsat, feeBudgetMsat, style }: Order): Routes {
    const key = `${amountMsat} ${feeBudgetMsat} ${style.maxPathCount} ${style.maxChannelSaturationPowerOfHalf}`;
    const routes = this.#routes.get(key) ?? new Map();
    this.#routes.set(key, routes);
    return routes;
  }

  #route(order: Order, routes: Routes, outcomes: string): ModelPart[] | undefined {
    if (!routes.has(outcomes)) routes.set(outcomes, predictRoute(this.#dijkstra, order.style));
    return routes.get(outcomes);
  }

  #oddsOfCarrying(hop: Hop, amountMsat: number, partCount: number): number {
    const { index } = hop;
    if (amountMsat > this.#state.roomMsat(hop, partCount) || this.#state.hasFailed[index] === 1) return 0;
    if (hop.allowance) return 1;
    const loadMsat = this.#state.heldMsat[index] + amountMsat;
    const { carriedMsat, refusedMsat } = this.#shown;
    return oddsWithin((msat) => this.#belief(hop, msat), loadMsat, carriedMsat[index], refusedMsat[index]);
  }

  /**
   * Sends the parts in an outcome where at least one fails, and names that outcome. `luck` is a point in
   * [0, 1) that each hop cuts in two by its odds, so one number decides them all.
   */
  #sendWithFailure(parts: readonly ModelPart[], oddsOfAll: number, draw: number): string {
    const { carriedMsat, refusedMsat } = this.#shown;
    let luck = oddsOfAll + draw * (1 - oddsOfAll);
    let outcome = "/";
    for (const part of parts) {
      const failedAt = part.hops.findIndex((hop, position) => {
        const { index } = hop;
        const odds = this.#oddsOfCarrying(hop, part.amountsMsat[position], 1);
        const fails = odds < 1 && luck >= odds;
        luck = fails ? (luck - odds) / (1 - odds) : luck / odds;
        const loadMsat = this.#state.heldMsat[index] + part.amountsMsat[position];
        if (!fails) carriedMsat[index] = Math.max(carriedMsat[index], loadMsat);
        else if (odds > 0) refusedMsat[index] = loadMsat;
        return fails;
      });
      if (failedAt < 0) this.#state.arrive(part);
      else this.#state.fail(part, failedAt);
      outcome += `${failedAt},`;
    }
    return outcome;
  }
}

/** One multiplier for each try: the square roots of primes, whose multiples never fall into step. */
const STRIDES = [2, 3, 5, 7, 11, 13, 17, 19, 23].map(Math.sqrt);

/** Draws that cover [0, 1) evenly over the runs, at each try and across tries. */
function draw(run: number, runs: number, attempt: number): number {
  return attempt === 0 ? (run + 0.5) / runs : ((run + 0.5) * STRIDES[attempt - 1]) % 1;
}
