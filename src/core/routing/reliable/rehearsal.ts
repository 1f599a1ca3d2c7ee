import type { Graph } from "../graph.js";
import { oddsOfHolding } from "./liquidity.js";
import type { Hop, ModelNetwork } from "./network.js";
import { PathFinder } from "./path-finder.js";
import type { ModelPart, Order, PaymentState } from "./payment-state.js";
import { predictRoute, total } from "./router.js";
import { Workspace } from "./workspace.js";

export interface Forecast {
  readonly successProbability: number;
  /** The mean fee of the payments that arrive. */
  readonly feeMsat: number;
  /** Undefined where the router would give up at once. */
  readonly firstRoute: readonly ModelPart[] | undefined;
  /** The hops tried, each with the chance that the payment comes to it. */
  readonly reliance: ReadonlyMap<Hop, number>;
}

/** ldk-server retries for ten seconds, which is about this many tries. */
const MAX_TRIES = 10;
/** A run stops once the chance of getting that far is less. */
const NEGLIGIBLE = 0.002;

/**
 * Plays a payment through as the payer would, against balances that nobody knows.
 *
 * At each try the chance that every part arrives is worked out exactly and banked. The run then goes on
 * with the remaining chance, from one failure drawn in proportion to its odds. So even a rare failure is
 * followed up in every run, and a dozen runs do the work of hundreds of plain simulations.
 */
export class Rehearsal {
  readonly #state: PaymentState;
  readonly #finder: PathFinder;
  readonly #graph: Graph;
  /** By hop: the balance that this run has shown it to have at least. */
  readonly #shownMsat: Float64Array;

  constructor(graph: Graph, corridor: ModelNetwork) {
    this.#graph = graph;
    this.#finder = new PathFinder(corridor, new Workspace());
    this.#state = this.#finder.state;
    this.#shownMsat = new Float64Array(corridor.hopCount);
  }

  get steps(): number {
    return this.#finder.steps;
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
      for (let attempt = 0; attempt < MAX_TRIES && weight >= NEGLIGIBLE; attempt++) {
        if (!routes.has(history)) routes.set(history, predictRoute(this.#finder, order.style));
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
