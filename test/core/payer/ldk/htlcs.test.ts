import { expect, test } from "vitest";
import { htlcAllowance } from "../../../../src/core/payer/ldk/htlcs.js";
import { ownChannel } from "../../../support/stub-node.js";

const funded = (gapSat: number, feeratePerKw = 500) =>
  ownChannel(196_606_000n, {
    outboundCapacityMsat: 196_606_000n + BigInt(gapSat) * 1000n,
    commitment: { isFunder: true, feeratePerKw, inboundCapacityMsat: 0n },
  });

test.each([
  ["with anchors", 734, 86_000, 0],
  ["with anchors and three HTLCs pending", 992, 86_000, 0],
  ["without anchors, at twice the rate", 1068, 172_000, 0],
  ["under an in-flight cap, which hides its type and leaves balance to spare", 100_000, 172_000, 93_772_000],
])("a further HTLC costs a channel that we funded its weight: %s", (_, gapSat, costMsat, spareMsat) => {
  expect(htlcAllowance(funded(gapSat))).toEqual({ slots: 30, costMsat, spareMsat });
});

test("the cost rounds up, as the fee of one more HTLC may", () => {
  expect(htlcAllowance(funded(371, 253)).costMsat).toBe(44_000);
});

// At 500 sat/kw a commitment with n HTLCs costs 562 + 86 n sat.
test.each([
  [0n, 1],
  [733_999n, 1],
  [734_000n, 2],
  [1_000_000n, 5],
  [1_000_000_000n, 30],
])("a peer that funded and holds %d msat affords %d HTLCs", (inboundCapacityMsat, slots) => {
  const commitment = { isFunder: false, feeratePerKw: 500, inboundCapacityMsat };
  expect(htlcAllowance(ownChannel(1_000_000n, { commitment }))).toEqual({ slots, costMsat: 0, spareMsat: 0 });
});
