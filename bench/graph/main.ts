/** What the copy of ldk-server's graph costs: the start against a bare client, and the main thread's holds. */
import { parseArgs } from "node:util";
import type { LdkServerAccess } from "../../src/config/node-access.js";
import { startChild } from "../support/child.js";
import { refuse, wholeNumber } from "../support/flags.js";
import { loadMainnet } from "../support/mainnet.js";
import { figure, table } from "../support/markdown.js";
import { startService } from "../support/service-process.js";
import { median } from "../support/statistics.js";
import { type Hold, measureHolds } from "./holds.js";

const NODE = new URL("../throughput/node-process.ts", import.meta.url);
const BARE_CLIENT = new URL("./bare-client.ts", import.meta.url);

const { values } = parseArgs({ options: { rounds: { type: "string", default: "3" } } });
const rounds = wholeNumber("rounds", values.rounds, 1);
const network = loadMainnet() ?? refuse("This needs the mainnet graph.");
const ids = network.channels.map(({ shortChannelId }) => shortChannelId);
const wallet = { lspNodeId: network.channels[0].nodeOne, balanceMsat: 1_000_000n };
const { child: node, reply: access } = await startChild<LdkServerAccess>(NODE, { network, wallet });

const starts: number[][] = [];
const holds: Map<string, Hold>[] = [];
for (let round = 0; round < rounds; round++) {
  const { reply: bareSeconds } = await startChild<number>(BARE_CLIENT, { access, ids });
  const startedAtMs = performance.now();
  const service = await startService(access, {});
  const seconds = (performance.now() - startedAtMs) / 1000;
  await service.stop();
  starts.push([bareSeconds, seconds, seconds / bareSeconds]);
  holds.push(await measureHolds(network.channels));
}
node.disconnect();

console.log(`${network.name}\n`);
console.log(
  table(
    ["round", "bare client, s", "start to routes, s", "ratio"],
    starts.map((row, round) => [round + 1, ...row.map(figure)]),
  ),
);
const holdRows = [...holds[0].keys()].map((name) => {
  const seen = holds.map((each) => each.get(name) as Hold);
  const longest = seen.map(({ longestMs }) => longestMs);
  return [
    name,
    ...[median(longest), Math.max(...longest), median(seen.map(({ wholeMs }) => wholeMs))].map(figure),
  ];
});
console.log(`\n${table(["change", "longest hold, median ms", "worst ms", "whole, ms"], holdRows)}`);
