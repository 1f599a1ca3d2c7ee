import { expect, test } from "vitest";
import { buildGraph, findEdges } from "../../../../../src/core/graph/graph.js";
import { priorOdds, ScoreBook } from "../../../../../src/core/payer/ldk/router/score-book.js";
import { Scorer } from "../../../../../src/core/payer/ldk/router/scorer.js";
import { scidOf, toGraphChannel } from "../../../../support/graphs.js";

const CAPACITY_MSAT = 1_000_000_000;
const graph = buildGraph([0, 1].map((index) => toGraphChannel({ from: "a", to: "b" }, index)));
const [fromOne, fromTwo] = findEdges(graph, scidOf(1));

/** The second channel, after data points that each put its liquidity between two buckets' edges. */
function bookOf(
  points: [low: number, high: number][],
  { minOffsetMsat = 0, maxOffsetMsat = 0, isFresh = 0, weight = 32 } = {},
) {
  const histories = new Uint16Array(128);
  for (const [low, high] of points) {
    histories[64 + low] += weight;
    histories[96 + high] += weight;
  }
  return new ScoreBook(graph, {
    shortChannelIds: BigUint64Array.of(5n, scidOf(1)),
    minOffsetMsat: Float64Array.of(0, minOffsetMsat),
    maxOffsetMsat: Float64Array.of(0, maxOffsetMsat),
    isFresh: Uint8Array.of(0, isFresh),
    histories,
  });
}

test("a history bounds the liquidity from both ends, mirrored for the other direction", () => {
  // Bucket 14 begins at a quarter of the capacity, and bucket 16 at half.
  const book = bookOf([[14, 16]]);
  expect(book.has(findEdges(graph, scidOf(0))[0])).toBe(false);
  const between = (priorOdds(0.4) - priorOdds(0.5)) / (priorOdds(0.25) - priorOdds(0.5));
  expect([0.2, 0.4, 0.6].map((share) => book.historicOdds(fromOne, share))).toEqual([
    1,
    expect.closeTo(between, 2),
    0,
  ]);
  expect([0.4, 0.8].map((share) => book.historicOdds(fromTwo, share))).toEqual([1, 0]);
});

test("a history of failures alone is discounted, and one that has faded is ignored", () => {
  expect(bookOf([[0, 16]]).historicOdds(fromOne, 0)).toBeCloseTo(64 / 78, 6);
  expect(bookOf([[0, 16]], { weight: 31 }).historicOdds(fromOne, 0)).toBeNaN();
});

test("the scorer all but rules out an amount that has failed, unless it forgets what is fresh", () => {
  const book = bookOf([[0, 16]], { maxOffsetMsat: CAPACITY_MSAT / 2, isFresh: 1 });
  const penalty = (scorer, amountMsat) =>
    scorer.penaltyMsat(fromOne, amountMsat, 0, 0, CAPACITY_MSAT, CAPACITY_MSAT);
  expect(penalty(new Scorer(book), 500_000_000)).toBeGreaterThan(1e11);
  expect(penalty(new Scorer(book), 400_000_000)).toBeLessThan(1e7);
  expect(penalty(new Scorer(book), 400_000_000)).toBeGreaterThan(penalty(new Scorer(), 400_000_000));
  expect(penalty(new Scorer(book, true), 500_000_000)).toBe(penalty(new Scorer(), 500_000_000));
});
