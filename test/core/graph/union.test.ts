import fc from "fast-check";
import { expect, test } from "vitest";
import { buildGraph, graphHolds, patchGraph, sameGraph } from "../../../src/core/graph/graph.js";
import { unionOf } from "../../../src/core/graph/union.js";
import { atOnce } from "../../../src/core/steps.js";

const key = (index) => `0${2 + (index % 2)}${((index * 37) % 256).toString(16).padStart(2, "0").repeat(32)}`;
const policy = (feePpm) => ({
  enabled: true,
  baseFeeMsat: 0n,
  feePpm,
  htlcMinimumMsat: 1n,
  htlcMaximumMsat: 9n,
  cltvDelta: 40,
});
const channel = fc.tuple(fc.nat(60), fc.nat(14), fc.nat(14), fc.nat(999)).map(([id, one, two, feePpm]) => ({
  shortChannelId: 2n ** 63n + BigInt(id),
  nodeOne: key(one),
  nodeTwo: key(two),
  oneToTwo: policy(feePpm),
  twoToOne: policy(feePpm + 1),
}));
const channels = fc.array(channel, { maxLength: 30 });

test("the union of two graphs is the graph of all their channels, the later of two with one id", () => {
  const property = fc.property(channels, channels, (first, second) =>
    sameGraph(atOnce(unionOf(buildGraph(first), buildGraph(second))), buildGraph([...first, ...second])),
  );
  expect(fc.check(property, { seed: 16, numRuns: 300 }).counterexample).toBeNull();
});

test("a patch that adds, changes and closes at once holds each, and leaves the rest", () => {
  const property = fc.property(channels, channels, channels, (before, changed, closed) => {
    const byId = (list) => list.map((each) => [each.shortChannelId, each]);
    const changes = new Map([...byId(changed), ...closed.map((each) => [each.shortChannelId, undefined])]);
    const patched = patchGraph(buildGraph(before), changes);
    return [...new Map([...byId(before), ...changes])].every(([id, each]) => graphHolds(patched, id, each));
  });
  expect(fc.check(property, { seed: 16, numRuns: 300 }).counterexample).toBeNull();
});
