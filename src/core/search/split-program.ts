import { FEE_CAP_BASE_MSAT } from "../fees.js";
import type { Payment } from "../graph/payment.js";
import type { RoutingProblem } from "../graph/problem.js";
import { min } from "../money.js";
import type { Candidate } from "./candidate.js";
import { maximize } from "./simplex.js";
import type { Share } from "./sizing.js";

/** A msat of fee counts this much against a msat delivered: enough to break ties, and no more. */
const FEE_WEIGHT = 1e-4;

/** What the program maximises. */
export function scoreOf(payment: Payment): number {
  return Number(payment.amountMsat) - FEE_WEIGHT * Number(payment.feeMsat);
}

/** What each scarce thing is worth at an optimum, in msat delivered. A new path must beat these. */
export interface Prices {
  /** Of a msat that leaves our node. */
  readonly spend: number;
  /** Of a msat on a full edge, by edge id. */
  readonly edgePrices: ReadonlyMap<number, number>;
  /** Of one of the parts allowed. */
  readonly part: number;
  /** Of a msat that arrives. */
  readonly delivery: number;
}

export interface Split {
  readonly score: number;
  /** The paths in use. */
  readonly shares: readonly Share[];
  readonly prices: Prices;
}

/** A limit on a sum over paths. */
interface Row {
  /** Of a row that limits the msat on one edge. */
  readonly edgeId?: number;
  readonly bound: number;
  /** By candidate: what it takes per msat delivered, on top for being used at all, and at its least. */
  readonly uses: Map<Candidate, Use>;
}
type Use = { readonly slope: number; readonly offset: number; readonly atLeast: number };

/**
 * How to divide a payment among known paths, as a linear program. Base fees, minimums and the limit
 * on parts are not linear. A *committed* path pays them in full; any other pays in proportion to how
 * full it is. That flatters it, so the score is an upper bound, and exact once all in use are committed.
 */
export class SplitProgram {
  readonly effort = { cells: 0 };
  readonly #limitMsat: bigint;
  readonly #feeCapRate: number;
  /** Spend, delivery, the two fee caps and parts, then the edges that may fill up. */
  readonly #rows: Row[];

  constructor(problem: RoutingProblem, candidates: readonly Candidate[], limitMsat: bigint) {
    this.#limitMsat = limitMsat;
    this.#feeCapRate = problem.maxFeeBps / 10_000;
    const row = (bound: number, useOf: (candidate: Candidate) => Use): Row => ({
      bound,
      uses: new Map(candidates.map((candidate) => [candidate, useOf(candidate)])),
    });
    this.#rows = [
      row(Number(problem.spendMsat), (candidate) => hopUse(candidate, 0)),
      row(Number(limitMsat), ({ leastMsat }) => ({ slope: 1, offset: 0, atLeast: Number(leastMsat) })),
      row(Number(FEE_CAP_BASE_MSAT), (candidate) => feeUse(candidate, this.#feeCapRate)),
      // The half msat is for fees that round down to nothing, and keeps the bound from being 0.
      row(Number(min(problem.maxFeeMsat ?? problem.spendMsat, problem.spendMsat)) + 0.5, (candidate) =>
        feeUse(candidate, 0),
      ),
      row(problem.maxParts, () => ONE_PART),
      ...edgeRows(problem, candidates).filter((edgeRow) => this.#mayFill(edgeRow)),
    ];
  }

  /** The most that a path delivers alone, within the limit. */
  widthMsat(candidate: Candidate): number {
    return Number(min(candidate.mostMsat, this.#limitMsat));
  }

  /** Undefined if the committed paths do not fit together. */
  solve(committed: readonly Candidate[], open: readonly Candidate[]): Split | undefined {
    // Each column is the fraction of its path's width in use, and each row is scaled to its bound.
    const columns = [...committed, ...open];
    const widths = columns.map((candidate) => this.widthMsat(candidate));
    const unit = this.#rows[0].bound;
    const scales = this.#rows.map((row, i) =>
      i === FEE_CAP_ROW ? unit * (1 + this.#feeCapRate) : row.bound,
    );
    const takes = (row: Row, column: number): number => {
      const use = row.uses.get(columns[column]);
      return use ? use.slope * widths[column] + (column < committed.length ? 0 : use.offset) : 0;
    };
    const taken = this.#rows.map((row) =>
      committed.reduce((total, candidate) => total + (row.uses.get(candidate)?.atLeast ?? 0), 0),
    );
    const bounds = this.#rows.map((row, i) => (row.bound - taken[i]) / scales[i]);
    if (bounds.some((bound, i) => bound < 0 && i !== FEE_CAP_ROW)) return undefined;

    const score = (spent: number, delivered: number): number => delivered - FEE_WEIGHT * (spent - delivered);
    const gains = widths.map((width, column) => score(takes(this.#rows[0], column), width) / unit);
    const rows = this.#rows.map((row, i) => widths.map((_, column) => takes(row, column) / scales[i]));
    const optimum = maximize({ gains, rows, bounds }, this.effort);
    if (!optimum) return undefined;

    const shares = columns.flatMap((candidate, column): Share[] => {
      const aboutMsat = optimum.x[column] * widths[column];
      if (column < committed.length)
        return [{ candidate, aboutMsat: Number(candidate.leastMsat) + aboutMsat }];
      return aboutMsat >= 0.5 ? [{ candidate, aboutMsat }] : [];
    });
    return {
      score: score(taken[0], taken[1]) + optimum.value * unit,
      shares,
      prices: this.#toPrices(scales.map((scale, i) => (optimum.prices[i] * unit) / scale)),
    };
  }

  /** Most edges could not fill even if every path across them ran at its width. */
  #mayFill({ bound, uses }: Row): boolean {
    let mostMsat = 0;
    for (const [candidate, { slope, offset }] of uses)
      mostMsat += slope * (this.widthMsat(candidate) + 1) + offset;
    return mostMsat >= bound;
  }

  #toPrices(byRow: number[]): Prices {
    const [spend, delivery, feeCap, maxFee, part] = byRow;
    const edgePrices = new Map<number, number>();
    this.#rows.forEach(({ edgeId }, i) => {
      if (edgeId !== undefined && byRow[i] > 0)
        edgePrices.set(edgeId, (edgePrices.get(edgeId) ?? 0) + byRow[i]);
    });
    return {
      spend: spend + feeCap + maxFee + FEE_WEIGHT,
      edgePrices,
      part,
      delivery: 1 + FEE_WEIGHT + feeCap * (1 + this.#feeCapRate) + maxFee - delivery,
    };
  }
}

const FEE_CAP_ROW = 2;
const ONE_PART: Use = { slope: 0, offset: 1, atLeast: 1 };

function hopUse(candidate: Candidate, hop: number): Use {
  return {
    slope: candidate.slopes[hop],
    offset: candidate.offsetsMsat[hop],
    atLeast: candidate.leastLoadsMsat[hop],
  };
}

/** A path's fee, less an allowance of `rate` on what it delivers. */
function feeUse(candidate: Candidate, rate: number): Use {
  const { slope, offset, atLeast } = hopUse(candidate, 0);
  return { slope: slope - 1 - rate, offset, atLeast: atLeast - (1 + rate) * Number(candidate.leastMsat) };
}

/** A row for each edge that carries less than we can spend, and rows for the HTLCs on our own channels. */
function edgeRows(problem: RoutingProblem, candidates: readonly Candidate[]): Row[] {
  const rows = new Map<string | number, Row>();
  const spendMsat = Number(problem.spendMsat);
  for (const candidate of candidates) {
    const enter = (key: string | number, bound: number, use: Use, edgeId?: number): void => {
      const row = rows.get(key) ?? { edgeId, bound, uses: new Map() };
      rows.set(key, row);
      row.uses.set(candidate, use);
    };
    candidate.path.forEach(({ id, maximumMsat }, hop) => {
      if (maximumMsat < spendMsat) enter(id, maximumMsat, hopUse(candidate, hop), id);
    });

    const [{ id, maximumMsat, allowance }] = candidate.path;
    const { slots = problem.maxParts, costMsat = 0, spareMsat = 0 } = allowance ?? {};
    if (slots < problem.maxParts) enter(`slots ${id}`, slots, ONE_PART);
    if (costMsat === 0) continue;
    // Every part is charged, and the bound gives the first one's cost back.
    const { slope, offset, atLeast } = hopUse(candidate, 0);
    const use = { slope, offset: offset + costMsat, atLeast: atLeast + costMsat };
    enter(`cost ${id}`, maximumMsat + spareMsat + costMsat, use, id);
  }
  return [...rows.values()];
}
