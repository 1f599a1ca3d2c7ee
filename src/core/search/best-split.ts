import { NO_PAYMENT, type Payment } from "../graph/payment.js";
import type { RoutingProblem } from "../graph/problem.js";
import type { Candidate } from "./candidate.js";
import { type Share, sizeParts } from "./sizing.js";
import { SplitProgram, scoreOf } from "./split-program.js";

/** A branch that could gain less than this is left alone. */
const SMALLEST_GAIN_MSAT = 0.05;

/** More delivered, then less paid, then fewer parts. */
export function better(best: Payment, other: Payment | undefined): Payment {
  if (!other) return best;
  if (other.amountMsat !== best.amountMsat) return other.amountMsat > best.amountMsat ? other : best;
  if (other.feeMsat !== best.feeMsat) return other.feeMsat < best.feeMsat ? other : best;
  return other.parts.length < best.parts.length ? other : best;
}

/** The best payment over one of the paths. */
export function bestSingle(
  problem: RoutingProblem,
  candidates: readonly Candidate[],
  limitMsat: bigint,
): Payment {
  let best = NO_PAYMENT;
  for (const candidate of candidates) {
    if (candidate.mostMsat < best.amountMsat) continue;
    best = better(best, sizeParts(problem, [{ candidate, aboutMsat: 0 }], limitMsat));
  }
  return best;
}

export interface SplitTask {
  readonly candidates: readonly Candidate[];
  readonly limitMsat: bigint;
  /** The payment to beat. */
  readonly known: Payment;
  /** Tableau cells to spend. Past them, the best so far is the answer. */
  readonly maxCells: number;
}

/**
 * The best payment over some of the paths, by branch and bound: where the program flatters a path,
 * try it committed, and then without it.
 */
export function bestPayment(
  problem: RoutingProblem,
  { candidates, limitMsat, known, maxCells }: SplitTask,
): Payment {
  let best = better(known, bestSingle(problem, candidates, limitMsat));
  if (problem.maxParts === 1 || candidates.length < 2 || best.amountMsat === problem.spendMsat) return best;
  const program = new SplitProgram(problem, candidates, limitMsat);
  // The effort is not cut off before a first payment, unless that takes several times as much.
  let hasDived = false;

  const explore = (committed: readonly Candidate[], open: readonly Candidate[]): void => {
    if (hasDived && program.effort.cells > maxCells) return;
    problem.checkpoint();
    const split = program.solve(committed, committed.length < problem.maxParts ? open : []);
    if (!split || split.score < scoreOf(best) + SMALLEST_GAIN_MSAT) return;
    const uncommitted = split.shares.filter(({ candidate }) => !committed.includes(candidate));
    const flattered =
      split.shares.length > problem.maxParts
        ? uncommitted
        : uncommitted.filter((share) => isFlattered(share, program.widthMsat(share.candidate), split.shares));
    if (flattered.length === 0) {
      best = better(best, sizeParts(problem, split.shares, limitMsat));
      hasDived = true;
      return;
    }
    const largestFirst = flattered.sort((a, b) => b.aboutMsat - a.aboutMsat).map((share) => share.candidate);
    const without = (some: readonly Candidate[]): Candidate[] =>
      open.filter((other) => !some.includes(other));
    // A split of many parts would take as many programs to come to its first payment, so it hurries.
    if (!hasDived && program.effort.cells > maxCells / 2) {
      const most = largestFirst.slice(
        0,
        Math.min(Math.ceil(largestFirst.length / 2), problem.maxParts - committed.length),
      );
      if (most.length > 1) explore([...committed, ...most], without(most));
      if (hasDived && program.effort.cells > maxCells) return;
    }
    const rest = without([largestFirst[0]]);
    explore([...committed, largestFirst[0]], rest);
    hasDived ||= program.effort.cells > 4 * maxCells;
    explore(committed, rest);
  };
  explore([], candidates);
  return best;
}

/** Whether a share is under its path's minimum, or was let off some of its base fees or of its HTLC. */
function isFlattered({ candidate, aboutMsat }: Share, widthMsat: number, shares: readonly Share[]): boolean {
  const [{ id, allowance }] = candidate.path;
  const htlcCount = shares.filter((share) => share.candidate.path[0].id === id).length;
  const fixedMsat = candidate.offsetsMsat[0] + (htlcCount > 1 ? (allowance?.costMsat ?? 0) : 0);
  return (
    aboutMsat < candidate.leastMsat ||
    htlcCount > (allowance?.slots ?? htlcCount) ||
    fixedMsat * (1 - aboutMsat / widthMsat) > 0.5
  );
}
