import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { GarbledScores } from "../../../../src/node/ldk-server/scores/cursor.js";
import { decodeScores } from "../../../../src/node/ldk-server/scores/decode.js";
import { sharedData } from "../../../support/shared-data.js";
import { boundsOf, encodeScores, historiesOf } from "./encode.js";

const path = sharedData("scores/after-a-retry.hex");
const hex = (text) => Buffer.from(text, "hex");

describe.skipIf(!path)("a real ldk-server's export", () => {
  const STORED_AT = 0x6b2b4dc3;
  const decoded = (nowSecs) => decodeScores(hex(readFileSync(path, "utf8").trim()), nowSecs);

  test("gives each channel's bounds and histories, by rising id, in shared memory", () => {
    const scores = decoded(STORED_AT);
    expect(boundsOf(scores)).toEqual([
      [124244814135296n, 89683137, 394292710],
      [124244814266369n, 89683137, 0],
      [124244814397441n, 0, 410316863],
      [124244814528512n, 0, 89683137],
      [124244814659584n, 89683137, 89683137],
    ]);
    // The failure left at most 18% of the channel, so its max offset lies in the bucket from 81.25%.
    expect(historiesOf(scores, 2)).toEqual([{ 0: 32 }, { 19: 32 }]);
    const { payer, ...arrays } = scores;
    for (const array of Object.values(arrays)) expect(array.buffer).toBeInstanceOf(SharedArrayBuffer);
  });

  test("is fresh for ten minutes from each data point", () => {
    expect([...decoded(STORED_AT + 599).isFresh]).toEqual([1, 1, 1, 1, 1]);
    expect([...decoded(STORED_AT + 600).isFresh]).toEqual([0, 1, 0, 1, 1]);
    expect([...decoded(STORED_AT + 601).isFresh]).toEqual([0, 0, 0, 0, 0]);
  });
});

test("a scorer that knows nothing", () => {
  expect(boundsOf(decodeScores(hex("0400020000"), 0))).toEqual([]);
});

test("more channels than a short count holds, with ids above 2^63", () => {
  const ids = Array.from({ length: 0x10000 }, (_, index) =>
    BigInt.asUintN(64, BigInt(index) * 0x9e3779b97f4a7c15n),
  );
  const one = encodeScores([{ id: 0, edit: (records) => records.slice(0, 3) }]).subarray(5);
  const channels = Buffer.alloc(ids.length * one.length, one);
  for (const [index, id] of ids.entries()) channels.writeBigUInt64BE(id, index * one.length);
  const size = (length) => `fe${length.toString(16).padStart(8, "0")}`;
  const head = `${size(channels.length + 16)}00${size(channels.length + 10)}ffff0000000000000001`;
  const { shortChannelIds } = decodeScores(Buffer.concat([hex(head), channels]), 0);
  expect(shortChannelIds.join()).toBe(BigUint64Array.from(ids).sort().join());
});

test("optional records may be missing, and unknown odd ones are passed over", () => {
  const edit = (records) => [...records.slice(0, 3), [13, hex("abcd")]];
  const scores = decodeScores(encodeScores([{ id: 1, min: 5, max: 6, at: 1000, edit }]), 1001);
  expect([boundsOf(scores), historiesOf(scores, 0), [...scores.isFresh]]).toEqual([
    [[1n, 5, 6]],
    [{}, {}],
    [1],
  ]);
});

test.each([
  ["nothing", hex(""), /cut short/],
  ["a web page", Buffer.from("<html>Not found</html>"), /past the end/],
  ["a count of 2^64", hex(`0c000a${"ff".repeat(10)}`), /count/],
  ["a channel twice", encodeScores([{ id: 1 }, { id: 2 }, { id: 1 }]), /twice/],
  ["no max offset", encodeScores([{ id: 1, edit: (all) => all.toSpliced(1, 1) }]), /missing/],
  [
    "an unknown even record",
    encodeScores([{ id: 1, edit: (all) => [...all, [12, hex("")]] }]),
    /12 is unknown/,
  ],
  ["records out of order", encodeScores([{ id: 1, edit: (all) => all.toReversed() }]), /order/],
  ["a long offset", encodeScores([{ id: 1, edit: (all) => all.with(0, [0, Buffer.alloc(9)]) }]), /too long/],
])("refuses %s", (_, bytes, pattern) => {
  expect(() => decodeScores(bytes, 0)).toThrow(pattern);
});

describe("fuzzed", () => {
  const sound = encodeScores(
    [3, 1, 2].map((id) => ({ id, min: id, max: 9, at: 5, minHistory: { [id]: 32 } })),
  );

  test("every cut is refused", () => {
    for (let length = 0; length < sound.length; length++) {
      expect(() => decodeScores(sound.subarray(0, length), 0)).toThrow(GarbledScores);
    }
  });

  test("changed bytes give well-formed scores or the one error", () => {
    const change = fc.tuple(
      fc.nat(sound.length - 1),
      fc.oneof(fc.nat(255), fc.constantFrom(0, 0xfd, 0xfe, 0xff)),
    );
    const outcomes = fc
      .sample(fc.array(change, { minLength: 1, maxLength: 4 }), { seed: 12, numRuns: 5000 })
      .map((changes) => {
        const bytes = Buffer.from(sound);
        for (const [at, value] of changes) bytes[at] = value;
        try {
          const bounds = boundsOf(decodeScores(bytes, 0));
          const isSound = bounds.every(
            ([id, ...offsets], row) =>
              (row === 0 || id > bounds[row - 1][0]) &&
              offsets.every((msat) => Number.isInteger(msat) && msat >= 0),
          );
          return isSound ? "read" : bytes.toString("hex");
        } catch (error) {
          return error instanceof GarbledScores ? "refused" : String(error);
        }
      });
    expect(new Set(outcomes)).toEqual(new Set(["read", "refused"]));
  });
});
