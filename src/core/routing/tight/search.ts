import { min } from "../../money.js";
import { isAllowedPath, NO_PAYMENT, type Path, type Payment } from "../payment.js";
import type { RoutingProblem } from "../problem.js";
import { allPaths } from "./all-paths.js";
import { bestSingle, bestSplit, better } from "./best-split.js";
import { CandidatePool } from "./candidate.js";
import { findMarkups } from "./markups.js";
import { type Found, PathFinder, type PathRequest } from "./path-finder.js";
import { leastAloneMsat, sizeParts } from "./sizing.js";
import { type Prices, SplitProgram, scoreOf } from "./split-program.js";

/** Work is counted, never timed, so that one state gives one answer on any machine. */
export interface Effort {
  /** List every path where there are few. The answer is then the optimum, not only close to it. */
  readonly listsPaths: boolean;
  /** Rounds of asking the graph for paths that would improve the split. */
  readonly maxRounds: number;
  /** Edges that those rounds may look at, as a multiple of the graph's. */
  readonly maxPasses: number;
  /** For choosing among the paths: see `SplitTask`. */
  readonly maxCells: number;
}

export const DEFAULT_EFFORT: Effort = { listsPaths: true, maxRounds: 24, maxPasses: 12, maxCells: 300_000 };
/** Where all paths are known, nothing else takes time, and proving the optimum is worth more. */
const LISTED_CELLS_FACTOR = 20;
/** A path must be cheaper than those in use by this share to be worth fetching: 0.1 ppm. */
const SMALLEST_SAVING = 1e-7;
/** A payment this far under what the program promised has lost more than base fees. */
const WIDE_GAP = 2e-5;
const MAX_REPAIRS = 3;
const FEES_ONLY = { spend: 1, tolls: new Map<number, number>() };

/**
 * The most that can reach the payee. Searches of the graph propose paths, a linear program divides
 * the payment among them and prices the full edges, and the prices steer the next search. As every
 * round divides afresh, a later path can take back what an earlier one had. See docs/routing.md.
 */
export class TightSearch {
  readonly problem: RoutingProblem;
  readonly #effort: Effort;
  readonly #pool: CandidatePool;
  /** Absent when the pool holds every path there is. */
  readonly #finder: PathFinder | undefined;
  readonly #markups: Float64Array | undefined;
  #ceiling: Payment | undefined;

  constructor(problem: RoutingProblem, effort: Effort = DEFAULT_EFFORT) {
    problem.checkpoint();
    this.problem = problem;
    this.#effort = effort;
    this.#pool = new CandidatePool(problem);
    const listed = effort.listsPaths ? allPaths(problem) : undefined;
    for (const path of listed ?? []) this.#pool.add(path);
    if (listed) return;
    const { byNode, path } = findMarkups(problem);
    if (!path) return;
    if (isAllowedPath(problem, path)) this.#pool.add(path);
    this.#markups = byNode;
    this.#finder = new PathFinder(problem, byNode);
  }

  /** The paths seen so far, whether or not an amount fits them. */
  get paths(): Path[] {
    return this.#pool.all.map((candidate) => candidate.path);
  }

  /** The most that can arrive; `NO_PAYMENT` if nothing can. */
  ceiling(): Payment {
    this.#ceiling ??= this.#maximize(this.problem.spendMsat, NO_PAYMENT);
    return this.#ceiling;
  }

  /** The most that can arrive without passing `limitMsat`. Minimums may make that much less. */
  atMost(limitMsat: bigint): Payment {
    const ceiling = this.ceiling();
    if (ceiling.amountMsat <= limitMsat) return ceiling;
    if (limitMsat <= 0n) return NO_PAYMENT;
    const shares = ceiling.parts.map((part) => ({
      candidate: this.#pool.add(part.path),
      aboutMsat: Number(part.amountMsat),
    }));
    const trimmed = sizeParts(this.problem, shares, limitMsat) ?? NO_PAYMENT;
    return trimmed.amountMsat === limitMsat ? trimmed : this.#maximize(limitMsat, trimmed);
  }

  /** The least that can arrive. The graph is not searched for ways to send under one sat. */
  leastMsat(): bigint {
    const leastKnownMsat = (): bigint => {
      let leastMsat = this.ceiling().amountMsat;
      for (const candidate of this.#pool.usable(leastMsat)) {
        if (candidate.leastMsat >= leastMsat) continue;
        leastMsat = min(leastMsat, leastAloneMsat(this.problem, candidate) ?? leastMsat);
      }
      return leastMsat;
    };
    const sizeMsat = Number(this.problem.spendMsat);
    for (let triedMsat = 1000; triedMsat < leastKnownMsat(); triedMsat *= 10) {
      this.#find({ sizeMsat, maxMinimumMsat: triedMsat, narrowestMsat: triedMsat, prices: FEES_ONLY });
    }
    return leastKnownMsat();
  }

  /** A quick lower bound on what would arrive with no fee cap. */
  withoutFeeCap(): Payment {
    const problem = { ...this.problem, maxFeeBps: 1e9 };
    const request = { sizeMsat: Number(problem.spendMsat), narrowestMsat: 1 };
    const isCapNear = problem.maxParts === 1 || this.ceiling().amountMsat === 0n;
    const found =
      isCapNear && this.#markups ? new PathFinder(problem, this.#markups).find(request) : undefined;
    return this.#chooseAmong(problem, [...this.paths, ...(found?.paths ?? [])]);
  }

  /** A quick lower bound on what would arrive if no hop had a minimum. */
  withoutMinimums(): Payment {
    const paths = this.paths.map((path) => path.map((edge) => ({ ...edge, minimumMsat: 0 })));
    return this.#chooseAmong(this.problem, paths);
  }

  #chooseAmong(problem: RoutingProblem, paths: readonly Path[]): Payment {
    const pool = new CandidatePool(problem);
    for (const path of paths) pool.add(path);
    const limitMsat = problem.spendMsat;
    const candidates = pool.usable(limitMsat);
    const known = better(this.ceiling(), bestSingle(problem, candidates, limitMsat));
    return bestSplit(problem, { candidates, limitMsat, known, maxCells: this.#effort.maxCells / 8 });
  }

  #maximize(limitMsat: bigint, known: Payment): Payment {
    let best = better(known, this.#bestSingle(limitMsat));
    if (best.amountMsat === this.problem.spendMsat) return best;
    if (!this.#finder) return this.#bestSplit(limitMsat, best, LISTED_CELLS_FACTOR);

    best = better(best, this.#seekSingle(limitMsat));
    if (best.amountMsat === limitMsat) return best;
    const finder = this.#finder;
    const edgeCount = this.problem.graph.from.length + this.problem.extraEdges.length;
    const maxEffort = finder.effort + this.#effort.maxPasses * Math.max(edgeCount, 100_000);
    const hasEffortLeft = (): boolean => finder.effort < maxEffort;
    const promised = this.problem.maxParts > 1 ? this.#seekParts(limitMsat, hasEffortLeft) : 0;
    best = this.#bestSplit(limitMsat, best, 1);

    for (let round = 0; round < MAX_REPAIRS; round++) {
      const known = this.#pool.size;
      this.#seekRepairs(limitMsat, best, hasEffortLeft() && scoreOf(best) < promised * (1 - WIDE_GAP));
      if (this.#pool.size === known) break;
      const before = best;
      best = this.#bestSplit(limitMsat, better(best, this.#bestSingle(limitMsat)), 1);
      if (best.amountMsat === before.amountMsat || !hasEffortLeft()) break;
    }
    return best;
  }

  /** The widest path. If the fee cap cuts it short, ever wider cheapest paths. */
  #seekSingle(limitMsat: bigint): Payment {
    const sizeMsat = Number(limitMsat);
    let best = this.#bestSingle(limitMsat);
    const widest = this.#find({ sizeMsat, narrowestMsat: Number(best.amountMsat) + 1 });
    if (!widest) return best;
    best = this.#bestSingle(limitMsat);
    for (let round = 0; round < this.#effort.maxRounds; round++) {
      if (best.amountMsat >= Math.min(widest.mostMsat, sizeMsat)) break;
      this.#find({ sizeMsat, narrowestMsat: Number(best.amountMsat) + 1, prices: FEES_ONLY });
      const before = best;
      best = this.#bestSingle(limitMsat);
      if (best.amountMsat === before.amountMsat) break;
    }
    return best;
  }

  /**
   * Column generation: fetches paths until none would improve the split, or the effort is spent.
   * Returns the score that the split promises, before base fees and minimums count in full.
   */
  #seekParts(limitMsat: bigint, hasEffortLeft: () => boolean): number {
    let promised = 0;
    for (let round = 0; round < this.#effort.maxRounds && hasEffortLeft(); round++) {
      const known = this.#pool.size;
      const candidates = this.#pool.usable(limitMsat);
      const split = new SplitProgram(this.problem, candidates, limitMsat).solve([], candidates);
      if (!split) break;
      promised = split.score;
      this.#sweep(split.prices, Number(limitMsat), promised / this.problem.maxParts);
      if (this.#pool.size === known) break;
    }
    return promised;
  }

  /** The cheapest path, then the cheapest that is wider, up to an ample one: there are only so many parts. */
  #sweep(prices: Prices, sizeMsat: number, ampleMsat: number): void {
    const maxPrice = prices.delivery * (1 - SMALLEST_SAVING) - prices.part / sizeMsat;
    let narrowestMsat = Math.max(ampleMsat / 1000, 1, prices.part / prices.delivery);
    while (narrowestMsat <= sizeMsat && maxPrice > 0) {
      const found = this.#find({ sizeMsat, narrowestMsat, prices, maxPrice });
      if (!found || found.mostMsat >= ampleMsat) return;
      // No other path is cheaper, so none narrower than this could repay the part that it takes.
      const repayingMsat = prices.part / (prices.delivery - found.price);
      narrowestMsat = Math.max(1.5 * found.mostMsat, 3 * narrowestMsat, repayingMsat);
    }
  }

  /**
   * Paths that only look good once base fees and minimums count in full: the cheapest for a part that
   * does not fill its path and, if the payment fell short of the promise, any that would add to it.
   */
  #seekRepairs(limitMsat: bigint, { parts, amountMsat, feeMsat }: Payment, fellShort: boolean): void {
    const used = parts.map((part) => this.#pool.add(part.path));
    const prices = new SplitProgram(this.problem, used, limitMsat).solve(used, [])?.prices;
    if (!prices) return;
    if (fellShort) {
      const leftMsat = Number(limitMsat - amountMsat);
      this.#sweep(prices, leftMsat, leftMsat);
      this.#sweep(prices, Number(limitMsat), Number(limitMsat));
    }

    const unfilled = parts.filter((part, i) => 100n * part.amountMsat < 99n * used[i].mostMsat);
    // One path that takes all we have is the widest, and so already the cheapest at its size.
    const takesAll = this.problem.spendMsat - amountMsat - feeMsat <= this.problem.maxHops;
    for (const part of parts.length > 1 ? unfilled.slice(-2) : takesAll ? [] : parts) {
      const sizeMsat = Number(part.amountMsat);
      this.#find({ sizeMsat, narrowestMsat: sizeMsat, prices: parts.length > 1 ? prices : FEES_ONLY });
    }
  }

  #find(request: PathRequest): Found | undefined {
    const found = this.#finder?.find(request);
    for (const path of found?.paths ?? []) this.#pool.add(path);
    return found;
  }

  #bestSingle(limitMsat: bigint): Payment {
    return bestSingle(this.problem, this.#pool.usable(limitMsat), limitMsat);
  }

  #bestSplit(limitMsat: bigint, known: Payment, cellsFactor: number): Payment {
    const candidates = this.#pool.usable(limitMsat);
    return bestSplit(this.problem, {
      candidates,
      limitMsat,
      known,
      maxCells: cellsFactor * this.#effort.maxCells,
    });
  }
}
