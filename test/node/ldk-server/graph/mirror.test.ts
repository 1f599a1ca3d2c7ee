import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { SendableError } from "../../../../src/core/errors.js";
import { buildGraph, channelCount, graphHolds, sameGraph } from "../../../../src/core/graph/graph.js";
import { READS_IN_FLIGHT } from "../../../../src/node/ldk-server/graph/load.js";
import { GraphMirror } from "../../../../src/node/ldk-server/graph/mirror.js";

const INTERVAL_MS = 600_000;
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

function setUp(count, readMs = READ_MS) {
  const node = {
    channels: new Map(),
    isDown: false,
    lists: 0,
    reads: 0,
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
    async getGraphChannel(id, signal) {
      signal.throwIfAborted();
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
      return node.channels.get(id);
    },
  };
  const logger = { debug: vi.fn(), info: vi.fn(), warn: vi.fn() };
  const mirror = new GraphMirror({ bulkClient, client, logger, refreshIntervalMs: INTERVAL_MS });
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
    for (const [total, mirrored] of [
      [100, 100],
      [200, 200],
      [204, 200],
    ]) {
      node.growTo(total);
      await pass(9000);
      expect(channelCount(mirror.current().graph)).toBe(mirrored);
    }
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
