import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { loadValues } from "../../../../src/config/values.js";
import { SendableError } from "../../../../src/core/errors.js";
import { buildGraph, channelCount, graphHolds, sameGraph } from "../../../../src/core/graph/graph.js";
import { READS_IN_FLIGHT } from "../../../../src/node/ldk-server/graph/load.js";
import { GraphMirror } from "../../../../src/node/ldk-server/graph/mirror.js";
import { MAX_NODES, MAX_UNKNOWN_CHANNELS } from "../../../../src/node/ldk-server/graph/recheck.js";

const INTERVAL_MS = 600_000;
const DEFAULT_INTERVAL_MS = 1000 * loadValues(undefined, {}).graph.refresh_interval_secs;
/** A read takes this long on the fake clock, so 200 channels load in 70 ms. */
const READ_MS = 10;

const key = (index) => `02${index.toString(16).padStart(64, "0")}`;
function channel(id, feePpm = 100) {
  const policy = {
    enabled: true,
    baseFeeMsat: 0n,
    feePpm,
    htlcMinimumMsat: 1n,
    htlcMaximumMsat: 10n ** 9n,
    cltvDelta: 40,
  };
  return {
    shortChannelId: BigInt(id),
    nodeOne: key(id),
    nodeTwo: key(id + 1),
    oneToTwo: policy,
    twoToOne: policy,
  };
}

function setUp(count, readMs = READ_MS, refreshIntervalMs = INTERVAL_MS) {
  const node = {
    channels: new Map(),
    isDown: false,
    lists: 0,
    reads: 0,
    rereads: 0,
    nodeReads: 0,
    inFlight: 0,
    mostInFlight: 0,
    set: (each) => node.channels.set(each.shortChannelId, each),
    growTo(total) {
      for (let id = node.channels.size; id < total; id++) node.set(channel(id));
    },
  };
  node.growTo(count);
  const failIfDown = () => {
    if (node.isDown) throw new SendableError("NODE_UNAVAILABLE", "down");
  };
  const bulkClient = {
    async listGraphChannelIds() {
      node.lists++;
      failIfDown();
      return [...node.channels.keys()];
    },
    async getGraphChannel(id) {
      failIfDown();
      node.reads++;
      node.mostInFlight = Math.max(node.mostInFlight, ++node.inFlight);
      const read = node.channels.get(id);
      await new Promise((resolve) => setTimeout(resolve, readMs));
      node.inFlight--;
      return read;
    },
  };
  const client = {
    async getGraphChannel(id) {
      failIfDown();
      node.rereads++;
      return node.channels.get(id);
    },
    async getGraphNode(nodeId) {
      node.nodeReads++;
      const own = [...node.channels.values()].filter(
        (each) => each.nodeOne === nodeId || each.nodeTwo === nodeId,
      );
      return own.length === 0 ? undefined : { shortChannelIds: own.map((each) => each.shortChannelId) };
    },
  };
  const logger = { debug: vi.fn(), info: vi.fn(), warn: vi.fn() };
  const mirror = new GraphMirror({ bulkClient, client, logger, refreshIntervalMs });
  onTestFinished(() => void mirror.stop());
  mirror.start();
  const isFaithful = () => sameGraph(mirror.current().graph, buildGraph(node.channels.values()));
  const holds = (id) => graphHolds(mirror.current().graph, id, node.channels.get(id));
  return { node, mirror, logger, isFaithful, holds };
}

const pass = (ms) => vi.advanceTimersByTimeAsync(ms);

async function loaded(count) {
  const parts = setUp(count);
  await pass(500);
  return { ...parts, first: parts.mirror.current() };
}

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

describe("a load", () => {
  test("reads each channel once, a bounded number at a time, and shows nothing until it is whole", async () => {
    const startedAt = new Date();
    const { node, mirror, isFaithful } = setUp(200);
    await pass(50);
    expect(mirror.current()).toBeUndefined();
    await pass(50);
    expect(isFaithful()).toBe(true);
    expect(mirror.current().syncedAt).toEqual(startedAt);
    expect(node).toMatchObject({ reads: 200, mostInFlight: READS_IN_FLIGHT });
  });

  test("logs its progress when it is long", async () => {
    const { logger } = setUp(100, 2000);
    await pass(8500);
    expect(logger.info.mock.calls).toMatchObject([
      [{ channels: 100, read: expect.any(Number) }, "loading the graph"],
      [{ channels: 100 }, "the graph is loaded"],
    ]);
  });

  test("leaves out a channel that vanishes after it was listed", async () => {
    const { node, isFaithful } = setUp(200);
    await pass(15);
    node.channels.delete(199n);
    await pass(100);
    expect(isFaithful()).toBe(true);
  });

  test("resumes after an outage, with back-off and one warning", async () => {
    const { node, mirror, logger, isFaithful } = setUp(200);
    await pass(25);
    node.isDown = true;
    await pass(30_000);
    expect(mirror.current()).toBeUndefined();
    expect(node.lists).toBeLessThan(15);
    node.isDown = false;
    await pass(4100);
    expect(isFaithful()).toBe(true);
    expect(node.reads).toBe(200);
    expect(logger.warn).toHaveBeenCalledOnce();
  });

  test("starts again after a long outage, as what it had read is old", async () => {
    const { node, isFaithful } = setUp(200);
    await pass(25);
    node.isDown = true;
    await pass(200_000);
    node.set(channel(0, 999));
    node.isDown = false;
    await pass(4100);
    expect(isFaithful()).toBe(true);
  });

  test("does not keep what a restarted node has forgotten", async () => {
    const { node, holds } = setUp(200);
    await pass(25);
    node.channels.clear();
    node.set(channel(500));
    await pass(200);
    expect([0n, 199n, 500n].map(holds)).toEqual([true, true, true]);
  });
});

describe("refreshing", () => {
  test("happens on the interval, and keeps the graph object unless its content changed", async () => {
    const { node, mirror, first, isFaithful } = await loaded(200);
    await pass(INTERVAL_MS - 1000);
    expect(node.reads).toBe(200);
    await pass(1000);
    expect(mirror.current().graph).toBe(first.graph);
    expect(mirror.current().syncedAt > first.syncedAt).toBe(true);
    node.set(channel(3, 999));
    await pass(INTERVAL_MS);
    expect(isFaithful()).toBe(true);
  });

  test("keeps the last whole graph while the node is down", async () => {
    const { node, mirror, first } = await loaded(200);
    node.isDown = true;
    await pass(2 * INTERVAL_MS);
    expect(mirror.current()).toBe(first);
  });

  test("comes sooner while the node's graph is empty or growing fast, but not for a trickle", async () => {
    const { node, mirror, first } = await loaded(0);
    expect(channelCount(first.graph)).toBe(0);
    await pass(100_000);
    for (const [total, reads] of [
      [100, 100],
      [200, 300],
      [204, 304],
    ]) {
      node.growTo(total);
      await pass(9000);
      expect([channelCount(mirror.current().graph), node.reads]).toEqual([total, reads]);
    }
  });

  test("takes in new and closed channels within half a minute, without claiming a newer load", async () => {
    const { node, mirror, first, holds } = await loaded(200);
    await pass(200_000);
    expect(mirror.current().graph).toBe(first.graph);
    node.channels.delete(0n);
    node.channels.delete(199n);
    node.set(channel(150_000));
    await pass(30_100);
    expect([0n, 199n, 150_000n].map(holds)).toEqual([true, true, true]);
    expect([node.reads, mirror.current().syncedAt]).toEqual([201, first.syncedAt]);
    expect(Date.now() - mirror.current().checkedAt).toBeLessThan(30_100);
  });

  test("waits for a new channel's policies, but not for ever", async () => {
    const { node, holds } = setUp(200, READ_MS, DEFAULT_INTERVAL_MS);
    await pass(100_000);
    for (const id of [300, 301]) node.set({ ...channel(id), twoToOne: undefined });
    await pass(30_100);
    node.set(channel(300));
    await pass(30_100);
    expect(holds(300n)).toBe(true);
    await pass(1_800_000);
    expect(node.reads).toBe(200 + 2 + 20);
  });

  test("by default makes under a fifth of the calls that a load every ten minutes does", async () => {
    const { node, isFaithful } = setUp(5000, READ_MS, DEFAULT_INTERVAL_MS);
    await pass(10_000);
    node.set(channel(3, 999));
    await pass(DEFAULT_INTERVAL_MS);
    expect(isFaithful()).toBe(true);
    expect(node.reads + node.lists - 5000).toBeLessThan(((DEFAULT_INTERVAL_MS / INTERVAL_MS) * 5000) / 5);
  });

  test("on request waits for a load that began after the request", async () => {
    const { node, mirror, isFaithful } = setUp(200);
    await pass(25);
    node.set(channel(0, 999));
    const done = Promise.all([mirror.refreshNow(), mirror.refreshNow()]).then(isFaithful);
    await pass(200);
    expect(await done).toBe(true);
    expect(node.reads).toBe(400);
  });

  test("ends with stop, which fails those who wait", async () => {
    const { node, mirror } = setUp(200);
    await pass(15);
    const waiting = mirror.refreshNow().catch((error) => error);
    await Promise.all([mirror.stop(), pass(READ_MS)]);
    expect(await waiting).toMatchObject({ reason: "SHUTTING_DOWN" });
    await expect(mirror.refreshNow()).rejects.toMatchObject({ reason: "SHUTTING_DOWN" });
    expect([mirror.current(), node.reads, vi.getTimerCount()]).toEqual([undefined, 2 * READS_IN_FLIGHT, 0]);
  });
});

const on = (shortChannelIds) => ({ shortChannelIds, hardToReach: [] });

describe("recheck", () => {
  test("changes nothing when the node agrees", async () => {
    const { mirror, first } = await loaded(10);
    expect(await mirror.recheck(first.graph, on([1n, 2n]))).toBe(false);
    expect(mirror.current()).toBe(first);
  });

  test("patches a changed and a closed channel, and tells each search of the old graph", async () => {
    const { node, mirror, first, holds } = await loaded(10);
    node.set(channel(1, 999));
    node.channels.delete(2n);
    expect(await mirror.recheck(first.graph, on([1n, 2n, 3n]))).toBe(true);
    expect([1n, 2n, 3n].map(holds)).toEqual([true, true, true]);
    const patched = mirror.current();
    expect(await mirror.recheck(first.graph, on([1n]))).toBe(true);
    expect(await mirror.recheck(patched.graph, on([1n, 2n]))).toBe(false);
    expect(mirror.current()).toBe(patched);
  });

  test("is shared by callers who come together, and one who leaves takes nothing from the others", async () => {
    const { node, mirror, first } = await loaded(10);
    node.set(channel(1, 999));
    const leaver = new AbortController();
    const doubts = { shortChannelIds: [1n, 2n], hardToReach: [key(5)] };
    const left = mirror.recheck(first.graph, doubts, leaver.signal).catch((reason) => reason);
    const stayed = Array.from({ length: 20 }, () => mirror.recheck(first.graph, doubts));
    leaver.abort("gone");
    expect([await left, await Promise.all(stayed)]).toEqual(["gone", Array(20).fill(true)]);
    expect(node).toMatchObject({ rereads: 2, nodeReads: 1 });
  });

  test("finds a payee announced since the load, behind another new node", async () => {
    const { node, mirror, first, isFaithful } = await loaded(10);
    node.growTo(12);
    expect(await mirror.recheck(first.graph, { shortChannelIds: [], hardToReach: [key(12)] })).toBe(true);
    expect(isFaithful()).toBe(true);
  });

  test.each([
    ["on the route", { shortChannelIds: [5n], hardToReach: [] }],
    ["at the payee", { shortChannelIds: [], hardToReach: [key(6)] }],
  ])("finds the new short id of a channel spliced %s", async (_, doubts) => {
    const { node, mirror, first, holds } = await loaded(10);
    node.channels.delete(5n);
    node.set({ ...channel(5), shortChannelId: 77n });
    expect(await mirror.recheck(first.graph, doubts)).toBe(true);
    expect(holds(77n)).toBe(true);
  });

  test("is bounded in calls, and a small node's channel is not crowded out by a large one's", async () => {
    const { node, mirror, first, holds } = await loaded(100);
    for (let id = 1000; id < 1500; id++) node.set({ ...channel(id), nodeOne: key(1), nodeTwo: key(2) });
    node.set({ ...channel(500), nodeOne: key(50) });
    const hardToReach = [...Array.from({ length: 90 }, (_, index) => key(index + 1)), key(501)];
    expect(await mirror.recheck(first.graph, { shortChannelIds: [], hardToReach })).toBe(true);
    expect(holds(500n)).toBe(true);
    expect(node).toMatchObject({ nodeReads: MAX_NODES, rereads: MAX_UNKNOWN_CHANNELS });
  });

  test("has nothing to mend before the first load", async () => {
    const { mirror } = setUp(10);
    expect(await mirror.recheck(buildGraph([]), { shortChannelIds: [], hardToReach: [key(1)] })).toBe(false);
  });

  test("fails when the node cannot be read", async () => {
    const { node, mirror, first } = await loaded(10);
    node.isDown = true;
    await expect(mirror.recheck(first.graph, on([1n]))).rejects.toMatchObject({ reason: "NODE_UNAVAILABLE" });
  });

  test("during a load, the later read of each channel wins", async () => {
    const { node, mirror, first, holds } = await loaded(200);
    const refreshed = mirror.refreshNow();
    await pass(15);
    // The load has read 0 and 1, is reading 40, and has yet to read 199.
    const ids = [0n, 1n, 40n, 199n];
    for (const id of [0, 40, 199]) node.set(channel(id, 999));
    node.channels.delete(1n);
    await mirror.recheck(first.graph, on(ids));
    node.set(channel(199, 5));
    await Promise.all([refreshed, pass(100)]);
    expect(ids.map(holds)).toEqual([true, true, true, true]);
  });
});
