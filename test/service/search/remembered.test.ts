import { expect, onTestFinished, test, vi } from "vitest";
import { rememberLastSearch } from "../../../src/service/search/remembered.js";

test("a search is repeated from memory, and stopped some time after it is outdated", () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const signals = [];
  const search = rememberLastSearch((_query, signal) => new Promise(() => signals.push(signal)), 500);
  const graph = {};
  expect(search({ graph, maxSpendMsat: 1n })).toBe(search({ graph, maxSpendMsat: 1n }));
  void search({ graph, maxSpendMsat: 2n });
  void search({ graph: {}, maxSpendMsat: 2n });
  expect(signals.map(({ aborted }) => aborted)).toEqual([false, false, false]);
  vi.advanceTimersByTime(500);
  expect(signals.map(({ aborted }) => aborted)).toEqual([true, true, false]);
});
