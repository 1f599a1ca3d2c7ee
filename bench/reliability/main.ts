/**
 * Drains wallets over the mainnet graph under every rule, with LDK's own router paying against hidden
 * balances. It prints the tables of docs/reliability.md, and exits 1 if a target is missed. Needs Rust.
 *
 *     npm run bench:reliability -- [--trips 1000] [--seed 1001] [--plot docs/reliability.svg]
 *
 * Seeds under 1000 are for tuning. Figures are reported on a seed that tuning has never seen.
 */
import { writeFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { loadMainnet } from "../support/mainnet.js";
import { Judge } from "./judge.js";
import { drawPlot } from "./plot.js";
import { BUFFER, type Rule, rivalRules } from "./rivals.js";
import { judgeRule, type Score } from "./scores.js";
import { speed } from "./speed.js";
import { strategyRules } from "./strategies.js";
import { allRules, byKind, calibration, type Finding, headline, type SizeResult, sat } from "./tables.js";
import { REMOTE_PAYEES, type Trip, tripMaker } from "./trips.js";

const SIZES_SAT = [2_000, 50_000, 1_000_000];
const TIMED_TRIPS = 40;
/** The share of channels that the payer has tried before, in the run where it has a past. */
const HISTORY_SHARE = 0.3;

const { values } = parseArgs({
  options: {
    trips: { type: "string", default: "1000" },
    seed: { type: "string", default: "1001" },
    plot: { type: "string" },
  },
});
const [count, seed] = [Number(values.trips), Number(values.seed)];
if (!Number.isInteger(count) || count < 10 || !Number.isInteger(seed)) {
  console.error("--seed takes a whole number, and --trips one from 10 up.");
  process.exit(2);
}
const network = loadMainnet();
if (!network) process.exit(2);

const judge = new Judge(network);
const { tight, reliable } = strategyRules(network);
const makeTrips = tripMaker(network);
const tripSets = SIZES_SAT.map((sizeSat) => makeTrips(seed, sizeSat, count));

async function compare(trips: readonly Trip[], rivals: readonly Rule[], history = 0): Promise<SizeResult> {
  const sizeSat = Number(trips[0].balanceMsat / 1000n);
  const scores: Score[] = [];
  for (const rule of [reliable, BUFFER, ...rivals]) {
    console.error(`${trips.length} trips of ${sat(sizeSat)}: ${rule.name}`);
    scores.push(await judgeRule(judge, rule, trips, history));
  }
  return { sizeSat, reliable: scores[0], buffer: scores[1], others: scores.slice(2) };
}

function show(title: string, { table, misses }: Finding): void {
  console.log(`\n## ${title}\n\n${table}`);
  for (const miss of misses) console.log(`\nMISSED: ${miss}`);
  if (misses.length > 0) process.exitCode = 1;
}

const results: SizeResult[] = [];
for (const trips of tripSets) results.push(await compare(trips, [...rivalRules(judge), tight]));
show("Reliable against the buffer", headline(results));
for (const result of results) show("Every rule", allRules(result));
show("By kind of trip", byKind(results));
show("Calibration", calibration(results.flatMap((result) => result.reliable.verdicts)));
if (values.plot) writeFileSync(values.plot, drawPlot(results));

const remote = await compare(tripMaker(network, REMOTE_PAYEES)(seed, 1_000_000, Math.ceil(count / 2)), []);
// These two runs look for the limits of the method. The targets for paid and left are set on the main one.
show("Remote payees", { ...headline([remote]), misses: [] });
show("Calibration for remote payees", calibration(remote.reliable.verdicts));

const seasoned: SizeResult[] = [];
for (const trips of tripSets) seasoned.push(await compare(trips.slice(0, count * 0.4), [], HISTORY_SHARE));
show("A payer with a past", { ...headline(seasoned), misses: [] });

const timedSets = tripSets.map((trips) => trips.slice(0, TIMED_TRIPS));
show("Median time", await speed(judge, [tight, reliable], timedSets));
judge.close();
