/**
 * How often the tight search falls short: against brute force on random small networks, and against
 * itself with far more effort on mainnet. Prints Markdown. Usage: npm run bench:accuracy [NETWORKS]
 */
import { DEFAULT_FEE_POLICY } from "../../src/core/answer.js";
import { buildGraph } from "../../src/core/graph/graph.js";
import { toRoute } from "../../src/core/graph/payment.js";
import { buildProblem } from "../../src/core/graph/problem.js";
import { ldkPayer } from "../../src/core/payer/ldk/payer.js";
import { DEFAULT_EFFORT, type Effort, TightSearch } from "../../src/core/search/search.js";
import { toProblem } from "../../test/support/graphs.js";
import { bestOverall, bestSinglePath, faultIn } from "../../test/support/graphs-oracle.js";
import { randomNetwork } from "../../test/support/graphs-random.js";
import { WALLET_NODE_ID } from "../support/fake-node.js";
import { loadMainnet } from "../support/mainnet.js";
import { seededRandom } from "../support/random.js";
import { syntheticNetwork } from "../support/synthetic.js";
import { drawTrips, WALLET_SIZES_SAT } from "../support/wallet-trips.js";

/** The tests and tuning use the seeds below this. */
const FIRST_SEED = 300_000;
const NETWORKS = Number(process.argv[2] ?? 20_000);
const TRIPS = 200;
const GREAT_EFFORT: Effort = { listsPaths: true, maxRounds: 200, maxPasses: 200, maxCells: 10_000_000 };

/** What share of the better amount each answer lacks. */
type Shortfalls = number[];

function shortfall(amountMsat: bigint, bestMsat: bigint): number {
  return amountMsat >= bestMsat ? 0 : Number(bestMsat - amountMsat) / Number(bestMsat);
}

function printRow(name: string, shortfalls: Shortfalls, tolerance: number): void {
  const misses = shortfalls.filter((share) => share > tolerance).length;
  const worst = shortfalls.reduce((a, b) => Math.max(a, b), 0);
  const allowed = tolerance === 0 ? "0 msat" : `${100 * tolerance}%`;
  const count = shortfalls.length.toLocaleString("en-US");
  console.log(`| ${name} | ${count} | ${allowed} | ${misses} | ${Number((100 * worst).toPrecision(2))}% |`);
}

function smallNetworks(): void {
  const modes = [true, false].map((listsPaths) => ({
    listsPaths,
    single: [] as Shortfalls,
    split: [] as Shortfalls,
  }));
  for (let seed = FIRST_SEED; seed < FIRST_SEED + NETWORKS; seed++) {
    const network = randomNetwork(seed);
    const problem = toProblem(network);
    const bestMsat = bestOverall(network);
    const isSingle = bestMsat === bestSinglePath(network);
    for (const { listsPaths, single, split } of modes) {
      const { amountMsat, parts } = new TightSearch(problem, { ...DEFAULT_EFFORT, listsPaths }).ceiling();
      const fault = faultIn(
        network,
        parts.map((part) => toRoute(problem, part)),
      );
      if (fault) throw new Error(`Seed ${seed} gives routes with ${fault}.`);
      (isSingle ? single : split).push(shortfall(amountMsat, bestMsat));
    }
  }
  for (const { listsPaths, single, split } of modes) {
    const name = listsPaths ? "small" : "small, searched as a large one is";
    printRow(`${name}; one path is best`, single, 0);
    printRow(`${name}; a split is best`, split, 1e-4);
  }
}

function largeNetwork(): void {
  const network = loadMainnet() ?? syntheticNetwork();
  const graph = buildGraph(network.channels);
  const random = seededRandom(9);
  const wallets = [
    ...[...WALLET_SIZES_SAT, 20_000_000n].map((balanceSat) => ({
      name: `${balanceSat.toLocaleString("en-US")} sat`,
      limitsMsat: (): bigint[] => [balanceSat * 1000n],
    })),
    {
      name: "20 channels of 50,000 to 250,000 sat",
      limitsMsat: (): bigint[] => Array.from({ length: 20 }, () => BigInt(Math.floor(5e7 + 2e8 * random()))),
    },
  ];
  for (const { name, limitsMsat } of wallets) {
    const shortfalls = drawTrips(network, 0n, TRIPS, 9).map(({ lspNodeId, payeeNodeId }) => {
      const payee = {
        kind: "known",
        nodeId: payeeNodeId,
        routeHints: [],
        acceptsParts: true,
        finalCltvDelta: 40,
      } as const;
      const problem = buildProblem({
        graph,
        ownNodeId: WALLET_NODE_ID,
        channels: limitsMsat().map((limitMsat, index) => ({
          channelId: String(index),
          peerNodeId: lspNodeId,
          isUsable: true,
          outboundCapacityMsat: limitMsat,
          nextOutboundHtlcLimitMsat: limitMsat,
          nextOutboundHtlcMinimumMsat: 1n,
        })),
        payee,
        limits: ldkPayer.limits(payee, [], {})[0],
        allowanceOf: ldkPayer.htlcAllowance,
        maxFeeBps: DEFAULT_FEE_POLICY.maxFeeBps,
      });
      const [usual, great] = [DEFAULT_EFFORT, GREAT_EFFORT].map((effort) =>
        new TightSearch(problem, effort).ceiling(),
      );
      return shortfall(usual.amountMsat, great.amountMsat);
    });
    printRow(`${network.name}, ${name}`, shortfalls, 1e-4);
  }
}

console.log("| networks | cases | may fall short by | misses | worst |\n|---|---:|---:|---:|---:|");
smallNetworks();
largeNetwork();
