import { quantile } from "../support/statistics.js";
import type { LoadResult } from "./load.js";

export interface Round extends LoadResult {
  /** Of the server's process, all threads together. */
  readonly cpuSeconds: number;
  /** Those that read the balance. The graph's are left out. */
  readonly nodeCalls: number;
  /** Finished beside the load. */
  readonly estimates: number;
}

const TITLES = {
  raw: "bare grpc-js, constant bytes",
  bare: "bare grpc-js, a constant message",
  alone: "`GetBalance`",
  busy: "`GetBalance` beside estimates",
} as const;
export type Setup = keyof typeof TITLES;

const LEAST_THROUGHPUT_RATIO = 0.8;
const MOST_P99_RATIO = 2;
const MOST_NODE_CALLS_PER_CALL = 0.1;

const perSecond = (round: Round): number => (1000 * round.latenciesMs.length) / round.elapsedMs;
const p99Ms = (round: Round): number => quantile(round.latenciesMs, 0.99);
const nodeCallsPerCall = (round: Round): number => round.nodeCalls / round.latenciesMs.length;

/** The figures as Markdown, and whether they meet the targets. Each ratio is taken within one round. */
export function report(
  rounds: readonly Record<Setup, Round>[],
  bursts: readonly Round[],
): { text: string; hasPassed: boolean } {
  const setups = Object.keys(TITLES) as Setup[];
  const figures = setups.map((setup) => {
    const own = rounds.map((round) => round[setup]);
    const median = (read: (round: Round) => number, digits: number): string =>
      quantile(own.map(read), 0.5).toLocaleString("en-US", { maximumFractionDigits: digits });
    return [
      TITLES[setup],
      median(perSecond, 0),
      own.reduce((sum, round) => sum + round.failed, 0),
      median((round) => quantile(round.latenciesMs, 0.5), 1),
      median(p99Ms, 1),
      median((round) => (1000 * round.cpuSeconds) / round.elapsedMs, 2),
      median((round) => (1000 * round.estimates) / round.elapsedMs, 1),
    ].join(" | ");
  });

  let hasPassed = true;
  function spread(what: string, values: number[]): string {
    const [lowest, median, highest] = [0, 0.5, 1].map((share) => quantile(values, share).toFixed(2));
    return `${what} | ${median} | ${lowest} to ${highest}`;
  }
  function target(what: string, values: number[], side: "least" | "most", bound: number): string {
    const median = quantile(values, 0.5);
    const isMet = side === "least" ? median >= bound : median <= bound;
    hasPassed &&= isMet;
    return `${spread(what, values)} | at ${side} ${bound}${isMet ? "" : ": MISSED"}`;
  }
  const throughputs = rounds.map(({ bare, alone }) => perSecond(alone) / perSecond(bare));
  const rawThroughputs = rounds.map(({ raw, alone }) => perSecond(alone) / perSecond(raw));
  const p99s = rounds.map(({ alone, busy }) => p99Ms(busy) / p99Ms(alone));
  const [burstCosts, loadCosts] = [bursts, rounds.map(({ alone }) => alone)].map((some) =>
    some.map(nodeCallsPerCall),
  );
  const targets = [
    target("throughput ÷ that of a constant message", throughputs, "least", LEAST_THROUGHPUT_RATIO),
    `${spread("throughput ÷ that of constant bytes", rawThroughputs)} | none`,
    target("p99 beside estimates ÷ p99 alone", p99s, "most", MOST_P99_RATIO),
    target("node calls ÷ calls, 100 callers at once", burstCosts, "most", MOST_NODE_CALLS_PER_CALL),
    target("node calls ÷ calls, under steady load", loadCosts, "most", MOST_NODE_CALLS_PER_CALL),
  ];

  const text = [
    "| server | OK calls/s | failed | p50, ms | p99, ms | cores used | estimates/s |",
    "|---|---:|---:|---:|---:|---:|---:|",
    ...figures.map((row) => `| ${row} |`),
    "",
    "| ratio | median | range | target |",
    "|---|---:|---:|---|",
    ...targets.map((row) => `| ${row} |`),
  ].join("\n");
  return { text, hasPassed };
}
