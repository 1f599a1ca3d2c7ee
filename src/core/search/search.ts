import { UNCAPPED_BPS } from "../fees.js";
import { isAllowedPath, NO_PAYMENT, type Path, type Payment } from "../graph/payment.js";
import type { RoutingProblem } from "../graph/problem.js";
import { min } from "../money.js";
import { allPaths } from "./all-paths.js";
import { bestPayment, better } from "./best-split.js";
import { type Candidate, CandidatePool } from "./candidate.js";
import { ColumnGenerator } from "./column-generation.js";
import { findFeeFactors } from "./fee-factors.js";
import { FEES_ONLY } from "./path-request.js";
import { leastAloneMsat, sizeParts } from "./sizing.js";
import { scoreOf } from "./split-program.js";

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
/** A payment this far under what the program promised has lost more than base fees. */
const WIDE_GAP = 2e-5;
const MAX_REPAIRS = 3;
/** About mainnet's edges. A smaller graph is allowed as much effort. */
const SMALLEST_PASS = 100_000;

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
  readonly #generator: ColumnGenerator | undefined;
  readonly #feeFactors: Float64Array | undefined;
  #ceiling: Payment | undefined;

  constructor(problem: RoutingProblem, effort: Effort = DEFAULT_EFFORT) {
    problem.checkpoint();
    this.problem = problem;
    this.#effort = effort;
    const listed = effort.listsPaths ? allPaths(problem) : undefined;
    this.#pool = new CandidatePool(problem, listed ?? []);
    if (listed) return;
    const { byNode, paths } = findFeeFactors(problem);
    if (paths.length === 0) return;
    for (const path of paths) if (isAllowedPath(problem, path)) this.#pool.add(path);
    this.#feeFactors = byNode;
    this.#generator = new ColumnGenerator(problem, this.#pool, byNode);
  }

  /** The paths seen so far, whether or not an amount fits them. */
  get candidates(): Candidate[] {
    return this.#pool.all;
  }

  get paths(): Path[] {
    return this.candidates.map((candidate) => candidate.path);
  }

  /** The least that each of those paths can deliver, in rising order. */
  get minimumsMsat(): bigint[] {
    const minimumsMsat = this.#pool.usable(this.problem.spendMsat).map(({ leastMsat }) => leastMsat);
    return [...new Set(minimumsMsat)].sort((a, b) => Number(a - b));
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
    const trimmed = this.#trimmed(ceiling, limitMsat);
    return trimmed.amountMsat === limitMsat ? trimmed : this.#maximize(limitMsat, trimmed);
  }

  /** The cheapest payment of exactly an amount; `NO_PAYMENT` if there is none. It seldom needs the ceiling. */
  exactly(amountMsat: bigint): Payment {
    if (amountMsat > this.problem.spendMsat) return NO_PAYMENT;
    const sizeMsat = Number(amountMsat);
    this.#generator?.seek({ sizeMsat, narrowestMsat: sizeMsat, prices: FEES_ONLY });
    const cheapest = this.#maximize(amountMsat, NO_PAYMENT, true);
    const payment = cheapest.amountMsat === amountMsat ? cheapest : this.atMost(amountMsat);
    return payment.amountMsat === amountMsat ? payment : NO_PAYMENT;
  }

  /** The least fee known for an amount that is no more than a payment's. Far under it, the graph is searched again. */
  leastFeeMsat(amountMsat: bigint, larger: Payment): bigint {
    if (amountMsat >= larger.amountMsat) return larger.feeMsat;
    const isNear = 10n * amountMsat > 9n * larger.amountMsat;
    const payment = isNear
      ? this.#choose(amountMsat, this.#trimmed(larger, amountMsat), this.#effort.maxCells / 8)
      : this.exactly(amountMsat);
    return payment.amountMsat === amountMsat ? min(payment.feeMsat, larger.feeMsat) : larger.feeMsat;
  }

  /**
   * The least that can arrive; where nothing can, the least that a path would accept.
   * The graph is not searched for ways to send under one sat.
   */
  leastMsat(): bigint {
    if (this.#pool.size === 0) return 0n;
    if (this.ceiling().amountMsat === 0n) return this.#pool.all.map(({ leastMsat }) => leastMsat).reduce(min);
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
      this.#generator?.seek({
        sizeMsat,
        maxMinimumMsat: triedMsat,
        narrowestMsat: triedMsat,
        prices: FEES_ONLY,
      });
    }
    return leastKnownMsat();
  }

  /** A quick lower bound on what would arrive with no fee cap. */
  withoutFeeCap(): Payment {
    const problem = { ...this.problem, maxFeeBps: UNCAPPED_BPS, maxFeeMsat: undefined };
    const pool = new CandidatePool(problem, this.paths);
    // With parts, the split has already taken in any path that the cap holds back.
    if (this.#feeFactors && (problem.maxParts === 1 || this.ceiling().amountMsat === 0n)) {
      new ColumnGenerator(problem, pool, this.#feeFactors).seekSingle(problem.spendMsat);
    }
    return this.#chooseAmong(problem, pool);
  }

  /** A quick lower bound on what would arrive if no hop had a minimum. */
  withoutMinimums(): Payment {
    const paths = this.paths.map((path) => path.map((edge) => ({ ...edge, minimumMsat: 0 })));
    return this.#chooseAmong(this.problem, new CandidatePool(this.problem, paths));
  }

  #trimmed({ parts }: Payment, limitMsat: bigint): Payment {
    const shares = parts.map((part) => ({
      candidate: this.#pool.add(part.path),
      aboutMsat: Number(part.amountMsat),
    }));
    return sizeParts(this.problem, shares, limitMsat) ?? NO_PAYMENT;
  }

  #chooseAmong(problem: RoutingProblem, pool: CandidatePool): Payment {
    const limitMsat = problem.spendMsat;
    const candidates = pool.usable(limitMsat);
    return bestPayment(problem, {
      candidates,
      limitMsat,
      known: this.ceiling(),
      maxCells: this.#effort.maxCells / 8,
    });
  }

  #maximize(limitMsat: bigint, known: Payment, seeksCheapest = false): Payment {
    const { problem } = this;
    const pool = this.#pool;
    const generator = this.#generator;
    const { maxCells, maxPasses, maxRounds } = this.#effort;
    if (!generator) return this.#choose(limitMsat, known, LISTED_CELLS_FACTOR * maxCells);
    let best = better(known, generator.seekSingle(limitMsat));
    if (best.amountMsat === limitMsat && !seeksCheapest) return best;

    const maxEffort = generator.effort + maxPasses * Math.max(problem.graph.from.length, SMALLEST_PASS);
    let promised = 0;
    for (let round = 0; problem.maxParts > 1 && round < maxRounds && generator.effort < maxEffort; round++) {
      const knownCount = pool.size;
      promised = generator.seekParts(limitMsat);
      if (pool.size === knownCount) break;
    }
    best = this.#choose(limitMsat, best, maxCells);

    for (let round = 0; round < MAX_REPAIRS; round++) {
      const [knownCount, before] = [pool.size, best];
      const hasEffortLeft = generator.effort < maxEffort;
      generator.seekRepairs(limitMsat, best, hasEffortLeft && scoreOf(best) < promised * (1 - WIDE_GAP));
      if (pool.size > knownCount) best = this.#choose(limitMsat, best, maxCells);
      if (best.amountMsat === before.amountMsat || !hasEffortLeft) break;
    }
    return best;
  }

  #choose(limitMsat: bigint, known: Payment, maxCells: number): Payment {
    const candidates = this.#pool.usable(limitMsat);
    return bestPayment(this.problem, { candidates, limitMsat, known, maxCells });
  }
}
