import { describe, expect, it } from "vitest";
import { estimateToDestination } from "../../../src/core/estimate/estimate.js";
import {
  buildGraph,
  channelCount,
  graphHolds,
  patchGraph,
  sameGraph,
} from "../../../src/core/graph/graph.js";
import { scidOf, toGraphChannel, toQuery } from "../../support/graphs.js";

// More than one of the builder's chunks.
const channels = Array.from({ length: 1500 }, (_, i) =>
  toGraphChannel({ from: `a${i % 37}`, to: `b${i % 41}`, base: i, ppm: 2 * i, min: 3 * i }, i),
);
const graph = buildGraph(channels);
const dearer = toGraphChannel({ from: "a7", to: "b7", base: 7, ppm: 15, min: 21 }, 7);

describe("the graph", () => {
  it("holds every channel, in whatever order they came", () => {
    expect(channelCount(graph)).toBe(1500);
    expect(channels.every((channel) => graphHolds(graph, channel.shortChannelId, channel))).toBe(true);
    expect(sameGraph(graph, buildGraph(channels.toReversed()))).toBe(true);
  });

  it("crosses to a thread without a copy", () => {
    expect(Object.values(graph).every((array) => array.buffer instanceof SharedArrayBuffer)).toBe(true);
  });

  it("notices a changed fee, other ends, a closed channel and a new one", () => {
    expect(graphHolds(graph, scidOf(7), dearer)).toBe(false);
    expect(graphHolds(graph, scidOf(7), { ...channels[7], nodeTwo: channels[8].nodeTwo })).toBe(false);
    expect(graphHolds(graph, scidOf(7), undefined)).toBe(false);
    expect(graphHolds(graph, scidOf(1500), dearer)).toBe(false);
    expect(graphHolds(graph, scidOf(1500), undefined)).toBe(true);
  });

  it("keeps a disabled direction's terms, which a hint may put to use", () => {
    const twoToOne = { ...channels[7].twoToOne, feePpm: 9 };
    expect(graphHolds(graph, scidOf(7), { ...channels[7], twoToOne })).toBe(false);
  });

  it("is patched into what a fresh build gives, and stays as it was itself", () => {
    const added = toGraphChannel({ from: "a1", to: "newcomer" }, 1500);
    const changed = channels.with(7, dearer);
    const patched = patchGraph(graph, new Map([[scidOf(7), dearer]]));
    expect(sameGraph(patched, buildGraph(changed))).toBe(true);
    expect(sameGraph(patched, graph)).toBe(false);
    expect(
      sameGraph(patchGraph(patched, new Map([[scidOf(1500), added]])), buildGraph([...changed, added])),
    ).toBe(true);
    expect(graphHolds(patchGraph(graph, new Map([[scidOf(7), undefined]])), scidOf(7), undefined)).toBe(true);
    expect(sameGraph(graph, buildGraph(channels))).toBe(true);
  });

  it("copies only what a patch changes, into shared memory", () => {
    const patched = patchGraph(graph, new Map([[scidOf(7), dearer]]));
    expect(Object.keys(graph).filter((name) => patched[name] !== graph[name])).toEqual(["feePpm"]);
    expect(patched.feePpm.buffer).toBeInstanceOf(SharedArrayBuffer);
  });

  it.each([
    ["a maximum of 2^64 − 1", { htlcMaximumMsat: 2n ** 64n - 1n }, undefined, 5_000_000n],
    ["a maximum above the capacity", { htlcMaximumMsat: 2n ** 64n - 1n }, 3_000_000n, 3_000_000n],
    ["a minimum of 2^63", { htlcMinimumMsat: 2n ** 63n, htlcMaximumMsat: 2n ** 64n - 1n }, undefined, 0n],
    ["the largest rate", { feePpm: 2 ** 32 - 1 }, undefined, 11n],
  ])("routes over %s", (_, terms, capacityMsat, amountMsat) => {
    const channel = toGraphChannel({ from: "lsp", to: "payee" }, 1);
    const odd = buildGraph([{ ...channel, capacityMsat, oneToTwo: { ...channel.oneToTwo, ...terms } }]);
    const query = { ...toQuery({ hops: [{ from: "us", to: "lsp", max: 5_000_000 }] }), graph: odd };
    expect(estimateToDestination(query).estimate.amountMsat).toBe(amountMsat);
  });
});
