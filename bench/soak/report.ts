import { quantile } from "../support/statistics.js";
import { KINDS, type Ledger } from "./ledger.js";

export interface MemorySample {
  readonly residentBytes: number;
  readonly heapBytes: number;
}

export interface Outcome {
  readonly ledger: Ledger;
  readonly memory: readonly MemorySample[];
  readonly exit: number | string;
  readonly alarmingLines: readonly string[];
}

const FIFTHS = [0, 1, 2, 3, 4];
/** Of the last fifth's median over the second's. The first fifth is warm-up. */
const MOST_GROWTH = 1.1;
const MOST_MIB = 170;
const SLOWEST_RECOVERY_MS = 3000;

/** The figures as Markdown, and whether they pass. */
export function report({ ledger, memory, exit, alarmingLines }: Outcome): {
  text: string;
  hasPassed: boolean;
} {
  const { counts, outages, complaints } = ledger;
  const byFifth = (name: keyof MemorySample, share: number): number[] =>
    FIFTHS.map((fifth) => {
      const samples = memory.slice((fifth * memory.length) / 5, ((fifth + 1) * memory.length) / 5);
      return quantile(
        samples.map((sample) => sample[name] / 2 ** 20),
        share,
      );
    });
  const residentMib = byFifth("residentBytes", 0.5);
  const peakMib = Math.max(...byFifth("residentBytes", 1));
  const growth = residentMib[4] / residentMib[1];
  const recoveryMs = Math.max(...outages.map(({ to, recoveredAt = Infinity }) => recoveredAt - to));

  const checks: [string, boolean][] = [
    ["every answer is right, and every failure has a cause", complaints.length === 0],
    [
      "most calls of each kind are answered",
      KINDS.every((kind) => counts[kind].right > counts[kind].excused),
    ],
    [`the ${outages.length} faults were felt`, counts.GetBalance.excused > 0],
    [`the slowest recovery took ${recoveryMs} ms`, recoveryMs <= SLOWEST_RECOVERY_MS],
    [`resident memory, last fifth over second: ${growth.toFixed(2)}`, growth <= MOST_GROWTH],
    [`resident memory peaked at ${peakMib.toFixed(0)} MiB, against ${MOST_MIB}`, peakMib <= MOST_MIB],
    [
      `${alarmingLines.length} errors logged; exit ${exit} on SIGTERM`,
      alarmingLines.length === 0 && exit === 0,
    ],
  ];
  const row = (...cells: (string | number)[]): string =>
    `| ${cells.map((cell) => (typeof cell === "number" ? Math.round(cell).toLocaleString("en") : cell)).join(" | ")} |`;
  const lines = [
    "| call | right answers | failures with a cause | wrong, stale or unexplained |",
    "|---|---:|---:|---:|",
    ...KINDS.map((kind) => row(kind, counts[kind].right, counts[kind].excused, counts[kind].wrong)),
    "",
    "| MiB, by fifth of the run | 1 | 2 | 3 | 4 | 5 |",
    "|---|---:|---:|---:|---:|---:|",
    row("resident, median", ...residentMib),
    row("resident, peak", ...byFifth("residentBytes", 1)),
    row("main heap, least", ...byFifth("heapBytes", 0)),
    "",
    ...checks.map(([what, holds]) => `- ${holds ? "ok" : "FAILED"}: ${what}`),
    ...[...complaints, ...alarmingLines.slice(0, 10)].map((line) => `    ${line}`),
  ];
  return { text: lines.join("\n"), hasPassed: checks.every(([, holds]) => holds) };
}
