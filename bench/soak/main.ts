/**
 * Kills, stalls and restarts the node under paced load, and judges every answer. Exits 1 on a wrong
 * or stale one, an unexplained failure, a crash or growing memory.
 *
 * npm run bench:soak [-- --seconds 600]
 */
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { SendableClient } from "../../src/client/index.js";
import { wholeNumber } from "../support/flags.js";
import { loadMainnet } from "../support/mainnet.js";
import { bestConnected, nodeIdsUpTo } from "../support/network.js";
import { startService } from "../support/service-process.js";
import { syntheticNetwork } from "../support/synthetic.js";
import { runCallers } from "./callers.js";
import { FAULTS, FaultyNode } from "./faulty-node.js";
import { Ledger } from "./ledger.js";
import { type MemorySample, report } from "./report.js";
import { clockFrom } from "./truth.js";

const CALM_MS = 12_000;
/** Leaves room after the last fault for the node to come back and the service to recover. */
const LAST_FAULT_BEFORE_END_MS = 12_000;
const SAMPLE_EVERY_MS = 2000;

const { values: flags } = parseArgs({ options: { seconds: { type: "string", default: "600" } } });
const seconds = wholeNumber("seconds", flags.seconds, 30, 86_400);

const network = loadMainnet() ?? syntheticNetwork();
const [lspNodeId, ...farNodeIds] = bestConnected(network).slice(0, 30);
const [ownNodeId, payeeNodeId] = nodeIdsUpTo(network.nodeIds.length + 2).slice(-2);
const originNs = process.hrtime.bigint();
const now = clockFrom(originNs);

const node = new FaultyNode({ originNs, channels: network.channels, ownNodeId, lspNodeId, payeeNodeId });
// Far more often than by default, so that faults strike in the middle of graph loads too.
const service = await startService(await node.start(), { SENDABLE_GRAPH_REFRESH_INTERVAL_SECS: "120" });
const client = new SendableClient({ address: service.grpcAddress });
const ledger = new Ledger();
const memory: MemorySample[] = [];
const endsAt = now() + seconds * 1000;
const isOver = (): boolean => now() >= endsAt;

async function injectFaults(): Promise<void> {
  for (let count = 0; now() + CALM_MS < endsAt - LAST_FAULT_BEFORE_END_MS; count++) {
    await sleep(CALM_MS);
    await ledger.during(now, () => node.suffer(FAULTS[count % FAULTS.length]));
  }
}

async function sampleMemory(): Promise<void> {
  while (!isOver()) {
    const metric = await service.scrape().catch(() => {
      throw new Error(`The service has crashed or hangs.\n${service.alarmingLines.join("\n")}`);
    });
    memory.push({
      residentBytes: metric("process_resident_memory_bytes"),
      heapBytes: metric("nodejs_heap_size_used_bytes"),
    });
    await sleep(SAMPLE_EVERY_MS);
  }
}

console.error(`Soaking for ${seconds} s on the ${network.name} graph…`);
const channels = new Map(network.channels.map((channel) => [channel.shortChannelId, channel]));
try {
  await Promise.all([
    runCallers({ client, ledger, now, isOver, payeeNodeId, farNodeIds, channels }),
    injectFaults(),
    sampleMemory(),
  ]);
  client.close();
  const exit = await service.stop();
  const { text, hasPassed } = report({ ledger, memory, exit, alarmingLines: service.alarmingLines });
  console.log(`${seconds} s, ${network.name} graph, Node ${process.version}\n\n${text}`);
  process.exitCode = hasPassed ? 0 : 1;
} finally {
  await node.stop();
}
