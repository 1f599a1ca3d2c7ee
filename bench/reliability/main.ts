/**
 * Drains wallets and pays quotes over the mainnet graph, in several worlds, with LDK's own router paying against
 * hidden balances. It prints the tables of docs/reliability.md, and exits 1 if a target is missed. Needs Rust.
 *
 *     npm run bench:reliability -- --help
 */
import { writeFileSync } from "node:fs";
import { buildJudge } from "../support/judge.js";
import { loadMainnet } from "../support/mainnet.js";
import { printTargets } from "../support/targets.js";
import type { Records } from "./batch.js";
import { calibration } from "./calibration.js";
import { byTrait, byWorld, everyRule, headline } from "./drain-tables.js";
import { runBatches } from "./jobs.js";
import { readOptions } from "./options.js";
import { drawPlot } from "./plot.js";
import { quoteTable } from "./quote-table.js";

const { setup, batches, jobs, showsFailures, plotFile } = readOptions();
const network = loadMainnet();
if (!network) process.exit(2);
buildJudge();

const records = await runBatches(network, setup, batches, jobs);
if (setup.isInFull) {
  for (const { story } of [...records.drains, ...records.quotes]) console.log(story);
} else {
  if (showsFailures) showFailures(records);
  report(records);
}

function showFailures({ drains, quotes }: Records): void {
  const failures = [
    ...drains.filter(
      (drain) => (drain.couldDrain && !drain.isDrained) || (drain.buffer.paid && !drain.first.paid),
    ),
    ...quotes.filter((quote) => quote.flat.paid && quote.feePaidSat === undefined),
  ];
  for (const { story } of failures) console.log(`${story}\n`);
}

function report({ drains, quotes }: Records): void {
  const findings = [
    ...(drains.length > 0 ? [headline, byWorld, byTrait, calibration].map((find) => find(drains)) : []),
    ...(plotFile ? [everyRule(drains)] : []),
    ...(quotes.length > 0 ? [quoteTable(quotes)] : []),
  ];
  console.log(`The ${setup.set} worlds, seed ${setup.seed}${setup.hasRemotePayees ? ", remote payees" : ""}`);
  for (const { title, table, notes = [] } of findings)
    console.log(["", `## ${title}`, "", table, "", ...notes].join("\n").trimEnd());

  printTargets(findings.flatMap(({ targets = [] }) => targets));
  if (plotFile) writeFileSync(plotFile, drawPlot(drains));
}
