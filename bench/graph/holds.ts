import { setImmediate as nextTurn } from "node:timers/promises";
import type { GraphChannel } from "../../src/core/graph/gossip.js";
import { GraphBuilder } from "../../src/core/graph/graph.js";
import { LatestGraph } from "../../src/node/ldk-server/graph/latest.js";
import { inSlices } from "../../src/node/slices.js";

export interface Hold {
  /** The longest that other work had to wait. */
  readonly longestMs: number;
  readonly wholeMs: number;
}

/** How long each kind of change to the graph holds the main thread. */
export async function measureHolds(channels: readonly GraphChannel[]): Promise<Map<string, Hold>> {
  const builder = new GraphBuilder();
  for (const channel of channels) builder.add(channel);
  const latest = new LatestGraph();
  const swap = async (): Promise<void> =>
    latest.replace(await inSlices(builder.buildInSteps()), new Map(), new Date());
  const opened = channels
    .slice(0, 300)
    .map((channel, index) => ({ ...channel, shortChannelId: BigInt(index) }));
  return new Map([
    ["first load", await timed(swap)],
    ["a load that changed nothing", await timed(swap)],
    [
      "one closed channel",
      await timed(() => latest.patch(new Map([[channels[0].shortChannelId, undefined]]))),
    ],
    [
      "300 new channels",
      await timed(() => latest.patch(new Map(opened.map((each) => [each.shortChannelId, each])))),
    ],
  ]);
}

async function timed(work: () => Promise<void>): Promise<Hold> {
  const startedAtMs = performance.now();
  let isDone = false;
  const done = work().finally(() => {
    isDone = true;
  });
  let longestMs = 0;
  for (let turnAtMs = startedAtMs; !isDone; turnAtMs = performance.now()) {
    await nextTurn();
    longestMs = Math.max(longestMs, performance.now() - turnAtMs);
  }
  await done;
  return { longestMs, wholeMs: performance.now() - startedAtMs };
}
