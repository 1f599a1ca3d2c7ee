import { expect, onTestFinished, test, vi } from "vitest";
import { buildGraph, DEFAULT_FEE_POLICY } from "../../../src/core/index.js";
import { SearchPool } from "../../../src/service/search/pool.js";
import { lastHop, OWN, ownChannel, PAYEE } from "../../support/stub-node.js";

const query = {
  graph: buildGraph([lastHop(100)]),
  ownNodeId: OWN,
  channels: [ownChannel(100_000_000n)],
  destination: {
    payee: { kind: "known", nodeId: PAYEE, routeHints: [], acceptsParts: true, finalCltvDelta: 18 },
  },
  strategy: "TIGHT",
  policy: DEFAULT_FEE_POLICY,
};

function poolOf(maxQueued) {
  const onSearch = vi.fn();
  const pool = new SearchPool({ threads: 1, maxQueued, onSearch });
  onTestFinished(() => pool.close());
  const outcome = (signal, question = query) =>
    pool.search(question, signal).then(
      ({ estimate }) => estimate.amountMsat,
      (error) => error.reason ?? error.message ?? error,
    );
  return { pool, onSearch, outcome };
}

test("answers what fits in the queue, and OVERLOADED beyond it", async () => {
  const { outcome } = poolOf(1);
  expect(await Promise.all([outcome(), outcome(), outcome()])).toEqual([
    99_989_002n,
    99_989_002n,
    "OVERLOADED",
  ]);
  expect(await outcome()).toBe(99_989_002n);
});

test("a search that goes first passes a full queue", async () => {
  const { pool } = poolOf(1);
  const order = [];
  const searches = {
    running: pool.search(query),
    queued: pool.search(query),
    first: pool.searchFirst(query),
  };
  await Promise.all(Object.entries(searches).map(([name, search]) => search.then(() => order.push(name))));
  expect(order).toEqual(["running", "first", "queued"]);
});

test("a caller that leaves gives up its place, and its search is never run", async () => {
  const { onSearch, outcome } = poolOf(1);
  const leaver = new AbortController();
  const outcomes = [outcome(), outcome(leaver.signal)];
  leaver.abort("left");
  expect(await Promise.all([...outcomes, outcome()])).toEqual([99_989_002n, "left", 99_989_002n]);
  expect(onSearch).toHaveBeenCalledTimes(2);
});

test("a running search stops for its caller, and the next is not affected", async () => {
  const { outcome } = poolOf(1);
  const leaver = new AbortController();
  // The thread is still starting, so the stop flag is up before the search begins.
  const stopped = outcome(leaver.signal);
  leaver.abort("left");
  expect(await Promise.all([stopped, outcome()])).toEqual(["left", 99_989_002n]);
});

test("a thread that dies fails its search and is replaced", async () => {
  const { outcome } = poolOf(1);
  const outcomes = [outcome(undefined, { ...query, graph: null }), outcome()];
  expect(await Promise.all(outcomes)).toEqual(["The search thread ended", 99_989_002n]);
});
