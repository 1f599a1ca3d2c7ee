/** The benchmark's findings as Markdown, each with the targets that it misses. */

import { median } from "../support/statistics.js";
import { type Interval, mean, paidDifference, rate, type Score, scoreOf, type Verdict } from "./scores.js";
import type { Trip } from "./trips.js";

export interface SizeResult {
  readonly sizeSat: number;
  readonly buffer: Score;
  readonly reliable: Score;
  readonly others: readonly Score[];
}

export interface Finding {
  readonly table: string;
  readonly misses: readonly string[];
}

const BAND_EDGES = [0, 0.25, 0.5, 0.75, 0.9, 0.99, Number.POSITIVE_INFINITY];
/** A band with fewer trips is shown, but is too noisy to judge. */
const TRIPS_TO_JUDGE_A_BAND = 200;

const KINDS: Record<string, (trip: Trip) => boolean> = {
  "one channel": (trip) => trip.channels.length === 1,
  "several channels": (trip) => trip.channels.length > 1,
  "large LSP": (trip) => trip.hasLargeLsp,
  "small LSP": (trip) => !trip.hasLargeLsp,
  "public payee": (trip) => trip.payee.routeHints.length === 0,
  "payee behind a hint": (trip) => trip.payee.routeHints.length > 0,
  "capacities known": (trip) => trip.knowsCapacities,
  "capacities unknown": (trip) => !trip.knowsCapacities,
  "uniform balances": (trip) => trip.hidden.spread === "uniform",
  "balances near the ends": (trip) => trip.hidden.spread === "ends",
};

export function headline(results: readonly SizeResult[]): Finding {
  const misses = results.flatMap(({ sizeSat, buffer, reliable }) => [
    ...(paidDifference(reliable, buffer).value < -0.01
      ? [`${sat(sizeSat)}: paid less often than the buffer`]
      : []),
    ...(reliable.leftSat.value > buffer.leftSat.value / 5 ? [`${sat(sizeSat)}: leaves over a fifth`] : []),
  ]);
  const rows = results.map(({ sizeSat, buffer, reliable }) => [
    sat(sizeSat),
    reliable.verdicts.length,
    percent(reliable.paid.value),
    percent(buffer.paid.value),
    ranged(paidDifference(reliable, buffer), points),
    figure(reliable.leftSat.value),
    figure(buffer.leftSat.value),
    reliable.verdicts.filter(({ arrived, paid }) => arrived && !paid).length,
  ]);
  const head = ["wallet", "trips", "reliable: paid", "buffer: paid", "difference, points"];
  return {
    table: table([...head, "reliable: left, sat", "buffer: left, sat", "arrived, but under 90%"], rows),
    misses,
  };
}

export function allRules({ sizeSat, buffer, reliable, others }: SizeResult): Finding {
  const misses = others
    .filter(({ paid, leftSat }) => paid.value > reliable.paid.value && leftSat.value < reliable.leftSat.value)
    .map(({ rule }) => `${sat(sizeSat)}: ${rule.name} wins on both counts`);
  const rows = [reliable, buffer, ...others].map((score) => [
    score.rule.name,
    ranged(score.paid, percent),
    score === reliable ? "" : ranged(paidDifference(score, reliable), points),
    ranged(score.leftSat, figure),
    figure(median(score.verdicts.map((verdict) => verdict.heldBackSat))),
  ]);
  const head = [sat(sizeSat), "paid", "against reliable, points", "left, sat", "median held back, sat"];
  return { table: table(head, rows), misses };
}

/** Reliable against the buffer for each kind of trip. Sizes are pooled, so what is left is a share. */
export function byKind(results: readonly SizeResult[]): Finding {
  const rows = Object.entries(KINDS).map(([name, isOfKind]) => {
    const [reliable, buffer] = (["reliable", "buffer"] as const).map((key) => {
      const verdicts = results.flatMap((result) => result[key].verdicts).filter(({ trip }) => isOfKind(trip));
      const shares = verdicts.map((v) => ({
        ...v,
        leftSat: (1000 * v.leftSat) / Number(v.trip.balanceMsat),
      }));
      return scoreOf(results[0][key].rule, shares);
    });
    return [
      name,
      reliable.verdicts.length,
      percent(reliable.paid.value),
      ranged(paidDifference(reliable, buffer), points),
      percent(reliable.leftSat.value / buffer.leftSat.value),
    ];
  });
  const head = [
    "trips with",
    "trips",
    "reliable: paid",
    "against the buffer, points",
    "left, of the buffer's",
  ];
  return { table: table(head, rows), misses: [] };
}

export function calibration(verdicts: readonly Verdict[]): Finding {
  const misses: string[] = [];
  const rows = BAND_EDGES.slice(0, -1).flatMap((low, index) => {
    const high = BAND_EDGES[index + 1];
    const band = verdicts.filter(({ successProbability: odds = -1 }) => odds >= low && odds < high);
    if (band.length === 0) return [];
    const name = `${100 * low} to ${100 * Math.min(high, 1)}%`;
    const said = mean(band.map((verdict) => verdict.successProbability ?? 0)).value;
    const seen = rate(band.filter((verdict) => verdict.arrived).length, band.length);
    if (band.length >= TRIPS_TO_JUDGE_A_BAND && Math.abs(said - seen.value) > 0.1) {
      misses.push(`the probability is over 10 points off from ${name}`);
    }
    return [[name, band.length, percent(said), ranged(seen, percent)]];
  });
  return { table: table(["`success_probability`", "trips", "mean", "arrived"], rows), misses };
}

export function table(head: readonly string[], rows: readonly (readonly (string | number)[])[]): string {
  const rule = head.map((_, column) => (column === 0 ? "---" : "---:"));
  return [head, rule, ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

export function sat(amountSat: number): string {
  return `${amountSat.toLocaleString("en-US")} sat`;
}

export function figure(value: number): string {
  return value.toLocaleString("en-US", { maximumSignificantDigits: 3 });
}

function percent(share: number): string {
  return `${(100 * share).toFixed(1)}%`;
}

function points(share: number): string {
  return (100 * share).toLocaleString("en-US", {
    signDisplay: "exceptZero",
    minimumFractionDigits: 1,
    maximumFractionDigits: 1,
  });
}

function ranged({ value, low, high }: Interval, format: (value: number) => string): string {
  return `${format(value)} (${format(low)} to ${format(high)})`;
}
