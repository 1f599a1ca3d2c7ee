/**
 * Times whole EstimateMaxSendable calls to the built service, beside LDK's WASM `find_route` on the
 * same trips. Prints Markdown, and exits 1 if a target is missed. `--quick` leaves out the large graph.
 */
import { cpus } from "node:os";
import { SendableClient, Strategy } from "../../src/client/index.js";
import { startFakeNode } from "../support/fake-node.js";
import { loadMainnet } from "../support/mainnet.js";
import type { BenchNetwork } from "../support/network.js";
import { startService } from "../support/service-process.js";
import { quantile } from "../support/statistics.js";
import { enlarge, syntheticNetwork } from "../support/synthetic.js";
import { drawTrips, type Trip, WALLET_SIZES_SAT } from "../support/wallet-trips.js";
import { loadWasmRouter, type WasmRouter } from "./wasm-router.js";

const REPORT_PEAK = new URL("./report-peak.mjs", import.meta.url);
const TRIPS = 200;
/** The first so many trips are also given to `find_route` and to the large graph. Ratios are over these. */
const PAIRED_TRIPS = 40;
const WARM_UP_TRIPS = 15;
const SCALE = 10;
const MAX_GROWTH = 15;
const MAX_MEGABYTES = 250;
const STRATEGIES = [
  { name: "tight", strategy: Strategy.TIGHT, maxRatio: 0.2, maxP99Millis: 100 },
  { name: "reliable", strategy: Strategy.RELIABLE, maxRatio: 0.5, maxP99Millis: Number.POSITIVE_INFINITY },
];

interface Run {
  /** By wallet size: each strategy's times, and the router's. */
  readonly sizes: { rpcMillis: number[][]; routerMillis: number[] }[];
  readonly loadSeconds: number;
  readonly peakMegabytes: number;
}

async function measure(
  network: BenchNetwork,
  tripSets: Trip[][],
  warmUp: Trip[],
  router?: WasmRouter,
): Promise<Run> {
  console.error(`Serving ${network.name}…`);
  let wallet = warmUp[0];
  const node = await startFakeNode(network, () => wallet);
  const started = performance.now();
  const service = await startService(node.access, { NODE_OPTIONS: `--import=${REPORT_PEAK}` });
  const loadSeconds = (performance.now() - started) / 1000;
  const client = new SendableClient({ address: service.grpcAddress, timeoutMs: 60_000 });

  async function time(trip: Trip, strategy: Strategy): Promise<{ millis: number; amountMsat: bigint }> {
    wallet = trip;
    const asked = performance.now();
    const { estimate } = await client.estimateMaxSendable({ destination: trip.payeeNodeId, strategy });
    return { millis: performance.now() - asked, amountMsat: estimate.amountMsat };
  }

  for (const trip of warmUp) {
    for (const { strategy } of STRATEGIES) await time(trip, strategy);
  }
  const sizes: Run["sizes"] = [];
  for (const trips of tripSets) {
    const size = { rpcMillis: STRATEGIES.map((): number[] => []), routerMillis: [] as number[] };
    for (const [index, trip] of trips.entries()) {
      const routed = index < PAIRED_TRIPS ? router?.(trip) : undefined;
      if (routed) size.routerMillis.push(routed.millis);
      for (const [which, { strategy }] of STRATEGIES.entries()) {
        const { millis, amountMsat } = await time(trip, strategy);
        size.rpcMillis[which].push(millis);
        // A fast wrong answer must not count.
        if (strategy === Strategy.TIGHT && routed?.isFound && 100n * amountMsat < 95n * trip.balanceMsat) {
          throw new Error(
            `LDK found a route to ${trip.payeeNodeId}, but the estimate is ${amountMsat} msat.`,
          );
        }
      }
    }
    sizes.push(size);
  }

  client.close();
  await service.stop();
  await node.close();
  const peak = /peak KiB (\d+)/.exec(service.alarmingLines.join("\n"));
  if (!peak) throw new Error("The service did not tell its peak memory.");
  return { sizes, loadSeconds, peakMegabytes: (Number(peak[1]) * 1024) / 1e6 };
}

function report(network: BenchNetwork, run: Run, large: Run | undefined): string[] {
  const misses: string[] = [];
  const checked = (what: string, value: number, limit: number, text: string): string => {
    if (value >= limit) misses.push(`${what}: ${text}, against ${limit}`);
    return text;
  };
  const ms = (millis: number): string => `${millis.toFixed(1)} ms`;
  const pairedMedian = (millis: number[]): number => quantile(millis.slice(0, PAIRED_TRIPS), 0.5);

  console.log(
    `${network.name}, ${network.channels.length.toLocaleString("en-US")} channels; ${TRIPS} trips a row, ratios over ${PAIRED_TRIPS}; Node ${process.version} on ${cpus().length} × ${cpus()[0].model}\n`,
  );
  console.log(
    `| wallet, sat | strategy | median RPC | p99 | WASM \`find_route\` | RPC ÷ \`find_route\` | median at ${SCALE} × | growth |`,
  );
  console.log("|---:|---|---:|---:|---:|---:|---:|---:|");
  for (const [which, { name, maxRatio, maxP99Millis }] of STRATEGIES.entries()) {
    run.sizes.forEach(({ rpcMillis, routerMillis }, size) => {
      const wallet = WALLET_SIZES_SAT[size].toLocaleString("en-US");
      const row = `${name} at ${wallet} sat`;
      const [paired, p99] = [pairedMedian(rpcMillis[which]), quantile(rpcMillis[which], 0.99)];
      const ratio = paired / pairedMedian(routerMillis);
      const grown = large && pairedMedian(large.sizes[size].rpcMillis[which]);
      const cells = [
        wallet,
        name,
        ms(quantile(rpcMillis[which], 0.5)),
        checked(`p99, ${row}`, p99, maxP99Millis, ms(p99)),
        ms(pairedMedian(routerMillis)),
        checked(`ratio, ${row}`, ratio, maxRatio, ratio.toFixed(2)),
        grown ? ms(grown) : "",
        grown ? checked(`growth, ${row}`, grown / paired, MAX_GROWTH, (grown / paired).toFixed(1)) : "",
      ];
      console.log(`| ${cells.join(" | ")} |`);
    });
  }

  const megabytes = (of: Run): string => `${of.peakMegabytes.toFixed(0)} MB`;
  console.log("\n| graph | start to graph loaded | peak RSS |\n|---|---:|---:|");
  console.log(
    `| ${network.name} | ${run.loadSeconds.toFixed(0)} s | ${checked("memory", run.peakMegabytes, MAX_MEGABYTES, megabytes(run))} |`,
  );
  if (large) {
    const memory = checked(
      `memory at ${SCALE} ×`,
      large.peakMegabytes,
      MAX_GROWTH * run.peakMegabytes,
      megabytes(large),
    );
    console.log(`| ${SCALE} × | ${large.loadSeconds.toFixed(0)} s | ${memory} |`);
  }
  return misses;
}

const network = loadMainnet() ?? syntheticNetwork();
const tripSets = WALLET_SIZES_SAT.map((balanceSat) => drawTrips(network, balanceSat, TRIPS, 7));
const warmUp = WALLET_SIZES_SAT.flatMap((balanceSat) => drawTrips(network, balanceSat, WARM_UP_TRIPS, 8));
console.error("Filling LDK's graph…");
const router = await loadWasmRouter(network);
for (const trip of warmUp.slice(-10)) router(trip);

const run = await measure(network, tripSets, warmUp, router);
const pairedSets = tripSets.map((trips) => trips.slice(0, PAIRED_TRIPS));
const large = process.argv.includes("--quick")
  ? undefined
  : await measure(enlarge(network, SCALE), pairedSets, warmUp.slice(-10));
const misses = report(network, run, large);
for (const miss of misses) console.log(`\nMissed: ${miss}`);
process.exit(misses.length === 0 ? 0 : 1);
