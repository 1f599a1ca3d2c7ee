import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { SendableError } from "../../src/core/errors.js";
import { BalanceWatch } from "../../src/service/balance-watch.js";
import { StubNode } from "../support/stub-node.js";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function setUp() {
  const node = new StubNode();
  const state = { balanceSat: 1n, failure: undefined };
  const read = vi.fn(async () => {
    const report = { balanceSat: state.balanceSat, observedAt: new Date() };
    await node.delay;
    if (state.failure) throw state.failure;
    return report;
  });
  const watch = new BalanceWatch(read, { watchChanges: (...args) => node.watchEvents(...args) });
  const follow = () => {
    const [seen, stop] = [[], new AbortController()];
    void (async () => {
      for await (const report of watch.watch(stop.signal)) seen.push(report.balanceSat);
    })().catch((error) => seen.push(error.reason ?? "left"));
    return { seen, stop };
  };
  return { node, state, read, watch, follow };
}

test("sends one value at once, and then only changes, with or without an event", async () => {
  const { node, state, follow } = setUp();
  const { seen } = follow();
  await vi.advanceTimersByTimeAsync(0);
  expect(seen).toEqual([1n]);
  await vi.advanceTimersByTimeAsync(5100);
  state.balanceSat = 2n;
  for (const listener of node.eventListeners) listener();
  await vi.advanceTimersByTimeAsync(50);
  expect(seen).toEqual([1n, 2n]);
  state.balanceSat = 3n;
  await vi.advanceTimersByTimeAsync(1100);
  expect(seen).toEqual([1n, 2n, 3n]);
});

test("watchers share one watch, which ends with the last of them", async () => {
  const { node, read, follow } = setUp();
  const watchers = Array.from({ length: 50 }, follow);
  await vi.advanceTimersByTimeAsync(3000);
  expect(watchers.map(({ seen }) => seen)).toEqual(Array(50).fill([1n]));
  expect([read.mock.calls.length, node.eventListeners.size]).toEqual([4, 1]);
  for (const { stop } of watchers) stop.abort();
  await vi.advanceTimersByTimeAsync(3000);
  expect([read.mock.calls.length, node.eventListeners.size, vi.getTimerCount()]).toEqual([4, 0, 0]);
});

test("a watcher that joins during a read does not get that read", async () => {
  const { node, state, follow } = setUp();
  const release = node.stall();
  const early = follow();
  await vi.advanceTimersByTimeAsync(1);
  state.balanceSat = 2n;
  const late = follow();
  release();
  await vi.advanceTimersByTimeAsync(100);
  expect([early.seen, late.seen]).toEqual([[1n, 2n], [2n]]);
});

test("a slow reader gets the latest value, not a backlog", async () => {
  const { state, watch } = setUp();
  const reader = watch.watch(new AbortController().signal)[Symbol.asyncIterator]();
  expect((await reader.next()).value.balanceSat).toBe(1n);
  for (const balanceSat of [2n, 3n, 4n]) {
    state.balanceSat = balanceSat;
    await vi.advanceTimersByTimeAsync(1100);
  }
  expect((await reader.next()).value.balanceSat).toBe(4n);
});

test("ends when the node is lost, and a new watcher starts afresh", async () => {
  const { state, follow } = setUp();
  const { seen } = follow();
  await vi.advanceTimersByTimeAsync(1);
  state.failure = new SendableError("NODE_UNAVAILABLE", "down");
  await vi.advanceTimersByTimeAsync(1100);
  expect(seen).toEqual([1n, "NODE_UNAVAILABLE"]);
  state.failure = undefined;
  const again = follow();
  await vi.advanceTimersByTimeAsync(1);
  expect(again.seen).toEqual([1n]);
});
