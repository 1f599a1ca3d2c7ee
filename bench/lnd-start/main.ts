/** How soon after its start the service answers from routes over the mainnet graph, and in how much memory, by kind of node. */
import { SendableClient } from "../../src/client/index.js";
import type { LdkServerAccess } from "../../src/config/node-access.js";
import { listedChannel } from "../../test/node/lnd/channels.js";
import { MACAROON_HEX, startLndServer } from "../../test/support/lnd-server.js";
import { startFakeNode, WALLET_NODE_ID } from "../support/fake-node.js";
import { refuse } from "../support/flags.js";
import { loadMainnet } from "../support/mainnet.js";
import { figure, table } from "../support/markdown.js";
import { channelBetween } from "../support/network.js";
import { startService } from "../support/service-process.js";
import { median } from "../support/statistics.js";
import { printTargets } from "../support/targets.js";
import { toDump, toEdge } from "./dump.js";

const REPORT_PEAK = new URL("../estimate/report-peak.mjs", import.meta.url);
const RUNS = 3;
const TARGET_SECONDS = 5;

const network = loadMainnet() ?? refuse("This needs ../shared/data/mainnet-graph.csv.gz.");
const degrees = new Map<string, number>();
for (const nodeId of network.channels.flatMap(({ nodeOne, nodeTwo }) => [nodeOne, nodeTwo])) {
  degrees.set(nodeId, (degrees.get(nodeId) ?? 0) + 1);
}
const byDegree = [...degrees].sort((a, b) => b[1] - a[1]).map(([nodeId]) => nodeId);
const [lspNodeId, payeeNodeId] = [byDegree[0], byDegree[200]];

const own = listedChannel({ remotePubkey: lspNodeId });
const policy = {
  enabled: true,
  baseFeeMsat: 0n,
  feePpm: 0,
  htlcMinimumMsat: 1n,
  htlcMaximumMsat: 10n ** 9n,
  cltvDelta: 80,
};
const ownEdge = channelBetween(
  own.chanId,
  10n ** 9n,
  { nodeId: WALLET_NODE_ID, policy },
  { nodeId: lspNodeId, policy },
);
const channels = new Map([...network.channels, ownEdge].map((channel) => [channel.shortChannelId, channel]));
const dump = toDump(network);
const lnd = await startLndServer({
  getInfo: () => ({ identityPubkey: WALLET_NODE_ID, syncedToChain: true, chains: [{ network: "mainnet" }] }),
  listChannels: () => ({ channels: [own] }),
  describeGraph: () => dump,
  getChanInfo: ({ chanId }: { chanId: bigint }) => toEdge(channels.get(chanId) ?? ownEdge),
});
const ldk = await startFakeNode(network, () => [{ lspNodeId, balanceMsat: 985_670_000n }]);

async function measure(access: LdkServerAccess, env: Record<string, string>): Promise<number[]> {
  const startedMs = performance.now();
  const service = await startService(access, { ...env, NODE_OPTIONS: `--import=${REPORT_PEAK}` });
  const readySeconds = (performance.now() - startedMs) / 1000;
  const client = new SendableClient({ address: service.grpcAddress, timeoutMs: 60_000 });
  const { estimate } = await client.estimateMaxSendable({ destination: payeeNodeId });
  const answerSeconds = (performance.now() - startedMs) / 1000;
  void client.close();
  await service.stop();
  if (estimate.amountMsat === 0n) throw new Error(estimate.explanation);
  return [
    readySeconds,
    answerSeconds,
    Number(/peak KiB (\d+)/.exec(service.alarmingLines.join())?.[1]) / 1024,
  ];
}

const runs: Record<string, number[][]> = { LND: [], "ldk-server": [] };
for (let run = 0; run < RUNS; run++) {
  const env = { SENDABLE_NODE_KIND: "lnd", SENDABLE_NODE_MACAROON: MACAROON_HEX };
  runs.LND.push(await measure({ ...lnd.access, apiKeyHex: "" }, env));
  runs["ldk-server"].push(await measure(ldk.access, {}));
}
lnd.close();
await ldk.close();

const [ours, theirs] = Object.values(runs).map((rows) =>
  [0, 1, 2].map((column) => median(rows.map((row) => row[column]))),
);
console.log(
  `${network.channels.length} channels, a dump of ${figure(dump.length / 2 ** 20)} MiB; medians of ${RUNS} starts.\n`,
);
console.log(
  table(
    ["stand-in", "ready for routes, s", "first answer, s", "peak memory, MiB"],
    [
      ["LND", ...ours.map(figure)],
      ["ldk-server", ...theirs.map(figure)],
    ],
  ),
);
printTargets([
  {
    what: `with LND, ready for routes within ${TARGET_SECONDS} s`,
    misses: ours[0] <= TARGET_SECONDS ? [] : [`${figure(ours[0])} s`],
  },
  {
    what: "in no more memory than with ldk-server",
    misses: ours[2] <= theirs[2] ? [] : [`${figure(ours[2] / theirs[2])} times as much`],
  },
]);
