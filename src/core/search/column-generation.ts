import type { Payment } from "../graph/payment.js";
import type { RoutingProblem } from "../graph/problem.js";
import { AStar } from "./a-star.js";
import { bestSingle } from "./best-split.js";
import type { CandidatePool } from "./candidate.js";
import { FEES_ONLY, type Found, type PathRequest } from "./path-request.js";
import { type Prices, SplitProgram } from "./split-program.js";

/** A path must be cheaper than those in use by this share to be worth fetching: 0.1 ppm. */
const SMALLEST_SAVING = 1e-7;
const MAX_WIDENINGS = 16;
const MAX_SWEEP = 32;
/** While parts are scarce, a path that is wider by this much is worth a search of its own. */
const FINE_WIDENING = 1.02;

/** Searches a graph that has too many paths to list, and puts those worth having in the pool. */
export class ColumnGenerator {
  readonly #problem: RoutingProblem;
  readonly #pool: CandidatePool;
  readonly #aStar: AStar;

  constructor(problem: RoutingProblem, pool: CandidatePool, feeFactors: Float64Array) {
    this.#problem = problem;
    this.#pool = pool;
    this.#aStar = new AStar(problem, feeFactors);
  }

  /** Edges looked at so far. */
  get effort(): number {
    return this.#aStar.effort;
  }

  seek(request: PathRequest): Found | undefined {
    const found = this.#aStar.find(request);
    for (const path of found?.paths ?? []) this.#pool.add(path);
    return found;
  }

  /** The widest path. If the fee cap cuts it short, ever wider cheapest paths. */
  seekSingle(limitMsat: bigint): Payment {
    const sizeMsat = Number(limitMsat);
    const bestKnown = (): Payment => bestSingle(this.#problem, this.#pool.usable(limitMsat), limitMsat);
    let best = bestKnown();
    if (best.amountMsat === limitMsat) return best;
    const widest = this.seek({ sizeMsat, narrowestMsat: Number(best.amountMsat) + 1 });
    if (!widest) return best;
    best = bestKnown();
    // Spread over the whole amount, a base fee looks thin that is over the cap of any amount that fits.
    for (let smallMsat = 1000; best.amountMsat === 0n && smallMsat < sizeMsat; smallMsat *= 30) {
      this.seek({ sizeMsat: smallMsat, narrowestMsat: smallMsat, prices: FEES_ONLY });
      best = bestKnown();
    }
    for (
      let round = 0;
      round < MAX_WIDENINGS && best.amountMsat < Math.min(widest.mostMsat, sizeMsat);
      round++
    ) {
      const { amountMsat } = best;
      this.seek({ sizeMsat, narrowestMsat: Number(amountMsat) + 1, prices: FEES_ONLY });
      best = bestKnown();
      if (best.amountMsat === amountMsat) break;
    }
    return best;
  }

  /**
   * One round of column generation: divides the payment among the known paths, and fetches any that
   * would improve on that. Returns the score promised before base fees and minimums count in full.
   */
  seekParts(limitMsat: bigint): number {
    const candidates = this.#pool.usable(limitMsat);
    const split = new SplitProgram(this.#problem, candidates, limitMsat).solve([], candidates);
    if (!split) return 0;
    this.#sweep(split.prices, { sizeMsat: Number(limitMsat) }, split.score / this.#problem.maxParts);
    return split.score;
  }

  /**
   * Paths that only look good once base fees and minimums count in full: the cheapest for a part that
   * does not fill its path and, if the payment fell short of the promise, any that would add to it.
   */
  seekRepairs(limitMsat: bigint, { parts, amountMsat, feeMsat }: Payment, fellShort: boolean): void {
    const problem = this.#problem;
    const used = parts.map((part) => this.#pool.add(part.path));
    const prices = new SplitProgram(problem, used, limitMsat).solve(used, [])?.prices;
    if (!prices) return;
    if (fellShort) {
      const leftMsat = Number(limitMsat - amountMsat);
      this.#sweep(prices, { sizeMsat: leftMsat, maxMinimumMsat: Math.max(leftMsat / 100, 1000) }, leftMsat);
      this.#sweep(prices, { sizeMsat: Number(limitMsat) }, Number(limitMsat));
    }

    const unfilled = parts.filter((part, i) => 100n * part.amountMsat < 99n * used[i].mostMsat);
    // One path that takes all we have is the widest, and so already the cheapest at its size.
    const takesAll = problem.spendMsat - amountMsat - feeMsat <= problem.maxHops;
    for (const part of parts.length > 1 ? unfilled.slice(-2) : takesAll ? [] : parts) {
      const sizeMsat = Number(part.amountMsat);
      this.seek({ sizeMsat, narrowestMsat: sizeMsat, prices: parts.length > 1 ? prices : FEES_ONLY });
    }
  }

  /** The cheapest path, then the cheapest that is wider: up to an ample one, or the widest once parts run out. */
  #sweep(prices: Prices, part: Pick<PathRequest, "sizeMsat" | "maxMinimumMsat">, ampleMsat: number): void {
    const maxPrice = prices.delivery * (1 - SMALLEST_SAVING) - prices.part / part.sizeMsat;
    let narrowestMsat = Math.max(ampleMsat / 1000, 1, prices.part / prices.delivery);
    for (let step = 0; step < MAX_SWEEP && narrowestMsat <= part.sizeMsat && maxPrice > 0; step++) {
      const found = this.seek({ ...part, narrowestMsat, prices, maxPrice });
      if (!found) return;
      this.#addSiblings(found);
      if (prices.part > 0) narrowestMsat = FINE_WIDENING * found.mostMsat;
      else if (found.mostMsat >= ampleMsat) return;
      else narrowestMsat = Math.max(1.5 * found.mostMsat, 3 * narrowestMsat);
    }
  }

  /** Our channels to one peer share their onward paths, and each would otherwise cost a search. */
  #addSiblings({ paths: [[first, ...onward]] }: Found): void {
    const siblings = this.#problem.firstHops.filter((edge) => edge.to === first.to && edge.id !== first.id);
    const widest = siblings.sort((a, b) => b.maximumMsat - a.maximumMsat).slice(0, this.#problem.maxParts);
    for (const sibling of widest) this.#pool.add([sibling, ...onward]);
  }
}
