/**
 * Times whole EstimateMaxSendable calls to the built service, beside LDK's native `find_route` on the same
 * trips. Prints Markdown, and exits 1 if a target is missed. Needs Rust.
 *
 *     npm run bench -- [--trips 200] [--quick]
 *
 * The nodes of many channels and the large graph get a fifth of the trips. `--quick` leaves out the large graph.
 */
import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { wholeNumber } from "../support/flags.js";
import { Judge } from "../support/judge.js";
import { loadMainnet } from "../support/mainnet.js";
import { figure, table } from "../support/markdown.js";
import { median, quantile } from "../support/statistics.js";
import { enlarge, syntheticNetwork } from "../support/synthetic.js";
import { printTargets, type Target } from "../support/targets.js";
import { WALLET_SIZES_SAT } from "../support/wallet-trips.js";
import { CHANNEL_COUNTS, measureNodes, measureWallets } from "./measure.js";

const SCALE = 10;
/** Of the default RPC over `find_route`, for each wallet size. */
const MAX_RATIOS = [0.15, 0.15, 0.25];
const MAX_GROWTH = 15;
const MAX_MIB = 170;

const { values: flags } = parseArgs({
  options: { trips: { type: "string", default: "200" }, quick: { type: "boolean" } },
});
const trips = wholeNumber("trips", flags.trips, 1, 100_000);
const fewTrips = Math.ceil(trips / 5);
const network = loadMainnet() ?? syntheticNetwork();

const judge = new Judge();
await judge.load(network.channels);
const wallets = await measureWallets(network, network, trips, judge);
judge.close();
const nodes = await measureNodes(network, fewTrips);
const large = flags.quick ? undefined : await measureWallets(network, enlarge(network, SCALE), fewTrips);

const rows = (["reliable", "tight"] as const).flatMap((strategy) =>
  wallets.sizes.map((times, size) => {
    const [rpc, p99, router] = [
      median(times[strategy]),
      quantile(times[strategy], 0.99),
      median(times.router),
    ];
    const grown = large ? median(large.sizes[size][strategy]) : Number.NaN;
    const growth = grown / median(times[strategy].slice(0, fewTrips));
    const name = `${strategy}, ${WALLET_SIZES_SAT[size].toLocaleString("en-US")} sat`;
    return { name, size, rpc, p99, router, grown, growth };
  }),
);
const defaults = rows.slice(0, WALLET_SIZES_SAT.length);
const nodeRows = nodes.millis.map((millis, row) => ({
  name: `${CHANNEL_COUNTS[row].toLocaleString("en-US")} channels`,
  rpc: median(millis),
  slowest: quantile(millis, 1),
  ratio: median(millis) / median(nodes.millis[0]),
}));
const runs = [
  { name: `wallets on ${network.name}`, ...wallets },
  { name: "nodes of many channels", ...nodes },
  ...(large ? [{ name: `wallets at ${SCALE} ×`, ...large }] : []),
];

const ms = (millis: number): string => (Number.isFinite(millis) ? `${figure(millis)} ms` : "timed out");
const machine = `Node ${process.version} on ${cpus().length} × ${cpus()[0].model}`;
const tables = [
  table(
    ["estimate", "median RPC", "p99", "`find_route`", "median ÷ `find_route`", "p99 ÷ `find_route`"].concat(
      large ? [`median at ${SCALE} ×`, "growth"] : [],
    ),
    rows.map(({ name, rpc, p99, router, grown, growth }) =>
      [name, ...[rpc, p99, router].map(ms), (rpc / router).toFixed(2), (p99 / router).toFixed(2)].concat(
        large ? [ms(grown), growth.toFixed(1)] : [],
      ),
    ),
  ),
  table(
    [`all that a node can send, ${fewTrips} trips`, "median RPC", "slowest", "median ÷ the first"],
    nodeRows.map(({ name, rpc, slowest, ratio }) => [name, ms(rpc), ms(slowest), ratio.toFixed(2)]),
  ),
  table(
    ["run", "start to graph loaded", "peak RSS"],
    runs.map(({ name, loadSeconds, peakMib }) => [
      name,
      `${loadSeconds.toFixed(0)} s`,
      `${peakMib.toFixed(0)} MiB`,
    ]),
  ),
];
console.log(
  `${network.name}, ${network.channels.length.toLocaleString("en-US")} channels; ${trips} trips a row; ${machine}`,
);
console.log(`\n${tables.join("\n\n")}`);

function atMost(what: string, figures: readonly [name: string, value: number, limit: number][]): Target {
  return {
    what,
    misses: figures.flatMap(([name, value, limit]) => (value <= limit ? [] : `${name}: ${value.toFixed(2)}`)),
  };
}

printTargets([
  atMost(
    `the default RPC takes ${MAX_RATIOS.join(", ")} of one \`find_route\``,
    defaults.map(({ name, size, rpc, router }) => [name, rpc / router, MAX_RATIOS[size]]),
  ),
  atMost(
    "its p99 is under the median `find_route`",
    defaults.map(({ name, p99, router }) => [name, p99 / router, 1]),
  ),
  atMost(
    "up to 300 channels take at most twice as long as 3",
    nodeRows.slice(0, -1).map(({ name, ratio }) => [name, ratio, 2]),
  ),
  atMost(`the peak is at most ${MAX_MIB} MiB`, [["wallets", wallets.peakMib, MAX_MIB]]),
  ...(large
    ? [
        atMost(`${SCALE} times the graph costs at most ${MAX_GROWTH} times as much`, [
          ...rows.map(({ name, growth }): [string, number, number] => [name, growth, MAX_GROWTH]),
          ["memory", large.peakMib / wallets.peakMib, MAX_GROWTH],
        ]),
      ]
    : []),
]);
