import type { Graph } from "../../../graph/graph.js";
import { Dijkstra } from "../router/dijkstra.js";
import type { Hop, ModelNetwork } from "../router/network.js";
import type { ModelPart, Order, PaymentState } from "../router/payment-state.js";
import { predictRoute, total } from "../router/router.js";
import { Workspace } from "../router/workspace.js";
import { oddsOfHolding } from "./liquidity.js";
import * as tuning from "./tuning.js";

export interface Forecast {
  readonly successProbability: number;
  /** The mean fee of the payments that arrive. */
  readonly feeMsat: number;
  /** Undefined where the router would give up at once. */
  readonly firstRoute: readonly ModelPart[] | undefined;
  /** The hops tried, each with the chance that the payment comes to it. */
  readonly reliance: ReadonlyMap<Hop, number>;
}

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
  readonly #graph: Graph;
  /** By hop: the balance that this run has shown it to have at least. */
  readonly #shownMsat: Float64Array;

  constructor(graph: Graph, subgraph: ModelNetwork) {
    this.#graph = graph;
    this.#dijkstra = new Dijkstra(subgraph, new Workspace());
    this.#state = this.#dijkstra.state;
    this.#shownMsat = new Float64Array(subgraph.hopCount);
  }

  get steps(): number {
    return this.#dijkstra.steps;
  }

  /** Every order meets the same draws, so that two forecasts differ by their orders and not by luck. */
  forecast(order: Order, runs: number): Forecast {
    const state = this.#state;
    const budgetMsat = Number(order.feeBudgetMsat);
    const routes = new Map<string, ModelPart[] | undefined>();
    const reliance = new Map<Hop, number>();
    let [success, weightedFeeMsat] = [0, 0];

    for (let run = 0; run < runs; run++) {
      state.start(order);
      this.#shownMsat.fill(0);
      let [weight, history] = [1, ""];
      for (let attempt = 0; attempt < tuning.MAX_TRIES && weight >= tuning.NEGLIGIBLE; attempt++) {
        if (!routes.has(history)) routes.set(history, predictRoute(this.#dijkstra, order.style));
        const parts = routes.get(history);
        if (!parts) break;
        for (const part of parts) {
          for (const hop of part.hops) reliance.set(hop, (reliance.get(hop) ?? 0) + weight / runs);
        }
        const odds = this.#oddsOfAll(parts);
        success += weight * odds;
        weightedFeeMsat += weight * odds * (budgetMsat - state.feeCapMsat + total(parts, "feeMsat"));
        weight *= 1 - odds;
        if (odds < 1) history += this.#sendWithFailure(parts, odds, draw(run, runs, attempt));
      }
    }
    const feeMsat = success > 0 ? weightedFeeMsat / success : 0;
    return { successProbability: Math.min(1, success / runs), feeMsat, firstRoute: routes.get(""), reliance };
  }

  #oddsOfAll(parts: readonly ModelPart[]): number {
    const loadsMsat = new Map<Hop, number>();
    for (const { hops, amountsMsat } of parts) {
      hops.forEach((hop, position) => {
        loadsMsat.set(hop, (loadsMsat.get(hop) ?? 0) + amountsMsat[position]);
      });
    }
    let odds = 1;
    for (const [hop, loadMsat] of loadsMsat) odds *= this.#oddsOfCarrying(hop, loadMsat);
    return odds;
  }

  #oddsOfCarrying(hop: Hop, amountMsat: number): number {
    const loadMsat = this.#state.heldMsat[hop.index] + amountMsat;
    if (loadMsat > hop.maximumMsat || this.#state.hasFailed[hop.index] === 1) return 0;
    const shownMsat = this.#shownMsat[hop.index];
    if (!hop.isPublic || loadMsat <= shownMsat) return 1;
    return oddsOfHolding(this.#graph, hop, loadMsat) / oddsOfHolding(this.#graph, hop, shownMsat);
  }

  /**
   * Sends the parts in an outcome where at least one fails, and names that outcome. `luck` is a point in
   * [0, 1) that each hop cuts in two by its odds, so one number decides them all.
   */
  #sendWithFailure(parts: readonly ModelPart[], oddsOfAll: number, draw: number): string {
    let luck = oddsOfAll + draw * (1 - oddsOfAll);
    let outcome = "/";
    for (const part of parts) {
      const failedAt = part.hops.findIndex((hop, position) => {
        const odds = this.#oddsOfCarrying(hop, part.amountsMsat[position]);
        const fails = odds < 1 && luck >= odds;
        luck = fails ? (luck - odds) / (1 - odds) : luck / odds;
        if (!fails) this.#show(hop, part.amountsMsat[position]);
        return fails;
      });
      if (failedAt < 0) this.#state.arrive(part);
      else this.#state.fail(part, failedAt);
      outcome += `${failedAt},`;
    }
    return outcome;
  }

  #show({ index }: Hop, amountMsat: number): void {
    this.#shownMsat[index] = Math.max(this.#shownMsat[index], this.#state.heldMsat[index] + amountMsat);
  }
}

/** One multiplier for each try: the square roots of primes, whose multiples never fall into step. */
const STRIDES = [2, 3, 5, 7, 11, 13, 17, 19, 23].map(Math.sqrt);

/** Draws that cover [0, 1) evenly over the runs, at each try and across tries. */
function draw(run: number, runs: number, attempt: number): number {
  return attempt === 0 ? (run + 0.5) / runs : ((run + 0.5) * STRIDES[attempt - 1]) % 1;
}
