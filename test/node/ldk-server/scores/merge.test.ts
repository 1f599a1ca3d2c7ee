import { expect, test } from "vitest";
import { atOnce } from "../../../../src/core/steps.js";
import { asOf, decodeStored } from "../../../../src/node/ldk-server/scores/decode.js";
import { mergeScores } from "../../../../src/node/ldk-server/scores/merge.js";
import { boundsOf, encodeScores, historiesOf } from "./encode.js";

const NOW = 1_800_000_000;
const DAY = 86_400;
const stored = (entries) =>
  atOnce(decodeStored(encodeScores(entries.map((entry) => ({ at: NOW, ...entry })))));
const merged = (own, external) => asOf(atOnce(mergeScores(stored(own), stored(external), NOW)), NOW);

test("a channel that one knows is taken as it is, and one that both know gets their mean", () => {
  const scores = merged(
    [
      { id: 1, min: 10 },
      { id: 3, min: 100, max: 301, minHistory: { 11: 32 }, dataPointAt: NOW - 600 },
      { id: 5, max: 50 },
    ],
    [
      { id: 2, min: 20 },
      { id: 3, min: 200, max: 400, minHistory: { 0: 32 }, maxHistory: { 31: 65_535 } },
      { id: 9, min: 90 },
    ],
  );
  expect(boundsOf(scores)).toEqual([
    [1n, 10, 0],
    [2n, 20, 0],
    [3n, 150, 350],
    [5n, 0, 50],
    [9n, 90, 0],
  ]);
  // As in LDK's own test of merging histories.
  expect(historiesOf(scores, 2)).toEqual([{ 0: 16, 11: 16 }, { 31: 32_767 }]);
  expect([...scores.isFresh]).toEqual([1, 0, 0, 1, 0]);
});

test("the bounds of a fresh entry of the node's own stand, neither averaged nor decayed", () => {
  const scores = merged([{ id: 3, min: 100, max: 300, at: NOW - 299 }], [{ id: 3, min: 200, max: 400 }]);
  expect([boundsOf(scores), [...scores.isFresh]]).toEqual([[[3n, 100, 300]], [1]]);
});

test("external bounds halve every half hour before the mean is taken", () => {
  const scores = merged(
    [{ id: 1, min: 100, dataPointAt: 0 }],
    [{ id: 1, min: 4000, max: 1001, at: NOW - 3600 }],
  );
  expect(boundsOf(scores)).toEqual([[1n, 550, 125]]);
});

test("a history stands for 14 days and then decays, and a channel of which nothing is left is forgotten", () => {
  const aged = (id, days) => ({ id, min: 10 ** 9, minHistory: { 4: 1000 }, at: NOW - days * DAY });
  const scores = merged([], [aged(1, 14), aged(2, 28), aged(3, 200)]);
  expect(boundsOf(scores)).toEqual([
    [1n, 0, 0],
    [2n, 0, 0],
  ]);
  expect([0, 1].map((row) => historiesOf(scores, row)[0])).toEqual([{ 4: 1000 }, { 4: 250 }]);
});

test("own scores that the node has stopped storing fade", () => {
  expect(boundsOf(merged([{ id: 1, max: 800, at: NOW - 2100 }], []))).toEqual([[1n, 0, 400]]);
});
