/**
 * GetBalance under load, beside a bare grpc-js server that returns the same message as a constant.
 * Prints Markdown, and exits 1 if a target is missed.
 */
import type { ChildProcess } from "node:child_process";
import { once } from "node:events";
import { cpus } from "node:os";
import { toBinary } from "@bufbuild/protobuf";
import { SendableClient } from "../../src/client/index.js";
import type { LdkServerAccess } from "../../src/config/node-access.js";
import { GetBalanceResponseSchema } from "../../src/gen/sendable/v1/balance_pb.js";
import { startChild } from "../support/child.js";
import { loadMainnet } from "../support/mainnet.js";
import { bestConnected } from "../support/network.js";
import { pick, seededRandom } from "../support/random.js";
import { startService } from "../support/service-process.js";
import { syntheticNetwork } from "../support/synthetic.js";
import type { BareSetup } from "./bare-server.js";
import { LoadGenerator } from "./load.js";
import { type Round, report, type Setup } from "./report.js";

const IN_FLIGHT = 128;
const ROUNDS = 15;
const ROUND_MS = 2000;
const BURST_CALLERS = 100;
const BURSTS = 20;
/** Enough that a search is always waiting when the thread comes free. */
const ESTIMATES_IN_FLIGHT = 4;
const TOKEN = "benchmark-token";
const BALANCE_READS = ["getInfo", "listChannels", "getHoldings"];

const network = loadMainnet() ?? syntheticNetwork();
const [lspNodeId, ...payeeNodeIds] = bestConnected(network).slice(0, 600);
console.error(`Loading the ${network.name} graph…`);
const node = await startChild<LdkServerAccess>(new URL("./node-process.ts", import.meta.url), {
  network,
  wallet: { lspNodeId, balanceMsat: 50_000_000n },
});
const service = await startService(node.reply, { SENDABLE_AUTH_TOKENS: TOKEN });
const client = new SendableClient({ address: service.grpcAddress, token: TOKEN, timeoutMs: 60_000 });
const message = toBinary(GetBalanceResponseSchema, await client.getBalance());
const [bare, raw] = [await startBare(false), await startBare(true)];
const serviceLoad = await LoadGenerator.connect(service.grpcAddress, TOKEN);
const random = seededRandom(1);

type Counters = Pick<Round, "cpuSeconds" | "nodeCalls">;

async function startBare(
  isRaw: boolean,
): Promise<{ child: ChildProcess; load: LoadGenerator; counters: () => Promise<Counters> }> {
  const setup: BareSetup = { message, isRaw };
  const { child, reply } = await startChild<string>(new URL("./bare-server.ts", import.meta.url), setup);
  async function counters(): Promise<Counters> {
    child.send("cpu");
    const [{ user, system }] = (await once(child, "message")) as [NodeJS.CpuUsage];
    return { cpuSeconds: (user + system) / 1e6, nodeCalls: 0 };
  }
  return { child, load: await LoadGenerator.connect(reply, TOKEN), counters };
}

async function serviceCounters(): Promise<Counters> {
  const metric = await service.scrape();
  return {
    cpuSeconds: metric("process_cpu_seconds_total"),
    nodeCalls: BALANCE_READS.reduce(
      (sum, call) => sum + metric(`sendable_node_calls_total{call="${call}"}`),
      0,
    ),
  };
}

async function measure(
  load: LoadGenerator,
  counters: () => Promise<Counters>,
  inFlight = IN_FLIGHT,
  durationMs = ROUND_MS,
): Promise<Round> {
  const before = await counters();
  const result = await load.run(inFlight, durationMs);
  const after = await counters();
  return {
    ...result,
    cpuSeconds: after.cpuSeconds - before.cpuSeconds,
    nodeCalls: after.nodeCalls - before.nodeCalls,
    estimates: 0,
  };
}

/** Each estimate has the default strategy and a payee drawn afresh. One that fails ends the run. */
async function measureBesideEstimates(): Promise<Round> {
  let [estimates, isOver] = [0, false];
  const askers = Array.from({ length: ESTIMATES_IN_FLIGHT }, async () => {
    for (; !isOver; estimates++)
      await client.estimateMaxSendable({ destination: pick(random, payeeNodeIds) });
  });
  const round = { ...(await measure(serviceLoad, serviceCounters)), estimates };
  isOver = true;
  await Promise.all(askers);
  return round;
}

// The generator reads statuses from raw bytes, so it has to show that it knows a refusal from an answer.
const refusedLoad = await LoadGenerator.connect(service.grpcAddress, "another-token");
if ((await refusedLoad.run(3, 0)).failed !== 3) throw new Error("Refused calls were counted as answers.");
refusedLoad.close();

console.error("Measuring…");
const rounds: Record<Setup, Round>[] = [];
for (let round = 0; round <= ROUNDS; round++) {
  rounds.push({
    raw: await measure(raw.load, raw.counters),
    bare: await measure(bare.load, bare.counters),
    alone: await measure(serviceLoad, serviceCounters),
    busy: await measureBesideEstimates(),
  });
}
const bursts: Round[] = [];
while (bursts.length < BURSTS) bursts.push(await measure(serviceLoad, serviceCounters, BURST_CALLERS, 0));

for (const closable of [bare.load, raw.load, serviceLoad, client]) closable.close();
await service.stop();
for (const { child } of [node, bare, raw]) child.kill();

// The first round is the warm-up.
const { text, hasPassed } = report(rounds.slice(1), bursts);
console.log(
  `${IN_FLIGHT} calls in flight, medians of ${ROUNDS} interleaved rounds of ${ROUND_MS / 1000} s; ` +
    `${network.name} graph; Node ${process.version} on ${cpus().length} × ${cpus()[0].model}\n\n${text}`,
);
process.exitCode = hasPassed ? 0 : 1;
