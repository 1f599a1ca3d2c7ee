import { create, fromBinary, toBinary } from "@bufbuild/protobuf";
import fc from "fast-check";
import { expect, test } from "vitest";
import { atOnce } from "../../../src/core/steps.js";
import {
  GraphGetChannelRequestSchema,
  GraphGetChannelResponseSchema,
  GraphListChannelsResponseSchema,
} from "../../../src/gen/ldkserver/v1/graph_pb.js";
import {
  graphChannelRequest,
  readChannelIds,
  readGraphChannel,
} from "../../../src/node/ldk-server/graph-wire.js";
import { graphChannelResponse } from "../../../src/sandbox/ldk-server/graph-messages.js";
import { NODE_ID, PEER_ID } from "./mocks.js";

const u32 = fc.integer({ min: 0, max: 2 ** 32 - 1 });
const u64 = fc.bigInt(0n, 2n ** 64n - 1n);
const maybe = (value) => fc.option(value, { nil: undefined });
const policy = maybe(
  fc.record({
    enabled: fc.boolean(),
    baseFeeMsat: u32.map(BigInt),
    feePpm: u32,
    htlcMinimumMsat: u64,
    htlcMaximumMsat: u64,
    cltvDelta: u32,
  }),
);
const channels = fc
  .sample(
    fc.record({
      shortChannelId: u64,
      capacityMsat: maybe(u32.map((sat) => 1000n * BigInt(sat))),
      oneToTwo: policy,
      twoToOne: policy,
    }),
    { seed: 16, numRuns: 300 },
  )
  .map((terms) => ({ ...terms, nodeOne: NODE_ID, nodeTwo: PEER_ID }));
const encode = (schema, fields) => toBinary(schema, create(schema, fields));
const encoded = channels.map((each) =>
  encode(GraphGetChannelResponseSchema, graphChannelResponse(each.shortChannelId, each)),
);
const ids = channels.map(({ shortChannelId }) => shortChannelId);
const list = encode(GraphListChannelsResponseSchema, { shortChannelIds: ids });

test("agrees with the generated code", () => {
  expect(encoded.map((bytes, index) => readGraphChannel(ids[index], bytes))).toEqual(channels);
  expect(atOnce(readChannelIds(list))).toEqual(ids);
  expect(
    ids.map((id) => fromBinary(GraphGetChannelRequestSchema, graphChannelRequest(id)).shortChannelId),
  ).toEqual(ids);
});

test("refuses an answer that is cut short", () => {
  const whole = encoded.reduce((a, b) => (a.length > b.length ? a : b));
  for (let length = 1; length < whole.length; length++) {
    expect(() => readGraphChannel(1n, whole.subarray(0, length))).toThrow(/cannot be used/);
    expect(() => atOnce(readChannelIds(list.subarray(0, length)))).toThrow(/cannot be used/);
  }
});

test("a changed byte gives a channel or a bad response, never another error", () => {
  const outcomes = fc
    .sample(fc.tuple(fc.nat(299), fc.nat(), fc.nat(255)), { seed: 16, numRuns: 3000 })
    .map(([index, at, value]) => {
      try {
        return readGraphChannel(1n, encoded[index].with(at % encoded[index].length, value)).shortChannelId;
      } catch (error) {
        return error.reason;
      }
    });
  expect(new Set(outcomes)).toEqual(new Set([1n, "NODE_BAD_RESPONSE"]));
});
