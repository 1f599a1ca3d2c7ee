import { describe, expect, test } from "vitest";
import { DEFAULT_FEE_POLICY, estimateWithFeeBuffer, quoteWithFeeBuffer } from "../../../src/core/index.js";
import { ownChannel } from "../../support/stub-node.js";

const wallet = (...limitsSat: number[]) => limitsSat.map((sat) => ownChannel(BigInt(sat) * 1000n));
const most = (channels, terms = {}) => estimateWithFeeBuffer(channels, DEFAULT_FEE_POLICY, undefined, terms);
const quote = (amountMsat: bigint, terms = {}) =>
  quoteWithFeeBuffer(wallet(100_000), DEFAULT_FEE_POLICY, amountMsat, terms);

describe("the formula's amount", () => {
  test.each([
    [[100_000], 99_000_000n, 10],
    // The small channel must carry its share after the whole buffer has come off it: 187,110 / (9,000 − 1,890).
    [[180_000, 9000], 187_110_000n, 27],
    [Array(12).fill(100_000), 1_188_000_000n, 14],
  ])("of %j stands, with the paths that it needs", (limitsSat, amountMsat, maxPathCount) => {
    const { feeBudgetMsat, ...answer } = most(wallet(...limitsSat));
    expect(answer).toMatchObject({
      amountMsat,
      routeParameters: { maxPathCount, maxTotalRoutingFeeMsat: feeBudgetMsat },
    });
    expect(feeBudgetMsat * 99n).toBe(amountMsat);
  });

  test("stands beside a sliver that no route can use, with the budget that is really there", () => {
    expect(most(wallet(1_000_000, 500))).toMatchObject({
      amountMsat: 990_495_000n,
      feeBudgetMsat: 9_505_000n,
    });
  });

  test("is lowered where no parameters could pay it", () => {
    expect(most(wallet(1_000_000, ...Array(40).fill(1000)))).toMatchObject({
      amountMsat: 990_000_000n,
      feeBudgetMsat: 10_000_000n,
      limitedBy: "HTLC_LIMIT",
    });
  });

  test("is split no more than a channel that we funded can afford", () => {
    const commitment = { isFunder: true, feeratePerKw: 500, inboundCapacityMsat: 0n };
    const countFor = (limitMsat: bigint) =>
      most([ownChannel(limitMsat, { outboundCapacityMsat: limitMsat + 734_000n, commitment })])
        .routeParameters.maxPathCount;
    expect([5_000_000n, 50_000_000n, 500_000_000n].map(countFor)).toEqual([1, 3, 10]);
  });
});

test("a budget of 0 is a cap of 1 msat, since 0 would vanish from the wire", () => {
  expect(most(wallet(100_000), { maxFeeMsat: 0n })).toMatchObject({
    feeBudgetMsat: 0n,
    routeParameters: { maxTotalRoutingFeeMsat: 1n },
  });
});

test("a caller's bounds hold", () => {
  expect(most(wallet(60_000, 40_000), { maxParts: 1, maxCltvDelta: 500 })).toMatchObject({
    amountMsat: 59_400_000n,
    routeParameters: { maxPathCount: 1, maxTotalCltvExpiryDelta: 500 },
  });
});

test("the explanation names the commitment fee where that takes the balance", () => {
  const commitment = { isFunder: true, feeratePerKw: 125_000, inboundCapacityMsat: 0n };
  expect(most([ownChannel(0n, { outboundCapacityMsat: 198_000_000n, commitment })])).toMatchObject({
    amountMsat: 0n,
    limitedBy: "HTLC_LIMIT",
    explanation: expect.stringContaining("the commitment fee, at 125,000 sat/kw"),
  });
});

test("failures widen the budget to the fee cap, then halve the amount", () => {
  const failedAttempts = [];
  for (let round = 0; round < 4; round++) failedAttempts.push(most(wallet(100_000), { failedAttempts }));
  expect(
    failedAttempts.map(({ amountMsat, feeBudgetMsat, limitedBy }) => [
      amountMsat / 1000n,
      feeBudgetMsat / 1000n,
      limitedBy,
    ]),
  ).toEqual([
    [99_000n, 1000n, "BALANCE"],
    [95_000n, 4800n, "LIQUIDITY"],
    [47_499n, 2424n, "LIQUIDITY"],
    [23_749n, 1237n, "LIQUIDITY"],
  ]);
});

describe("a quote", () => {
  test.each([
    [99_000_000n, 1_000_000n],
    [9_900_000n, 100_000n],
    [100_000n, 10_000n],
  ])("for %d msat has the buffer that would leave it", (amountMsat, feeBudgetMsat) => {
    expect(quote(amountMsat)).toMatchObject({ amountMsat, feeBudgetMsat, method: "FEE_BUFFER" });
  });

  test("for more than the maximum is 0, and gives the maximum", () => {
    expect(quote(99_000_001n)).toMatchObject({
      amountMsat: 0n,
      limitedBy: "BALANCE",
      ceilingMsat: 99_000_000n,
    });
  });

  test("that failed gets the fee cap, and then nothing", () => {
    const first = quote(9_900_000n);
    const second = quote(9_900_000n, { failedAttempts: [first] });
    expect(second).toMatchObject({ amountMsat: 9_900_000n, feeBudgetMsat: 545_000n });
    expect(quote(9_900_000n, { failedAttempts: [first, second] })).toMatchObject({
      amountMsat: 0n,
      limitedBy: "LIQUIDITY",
    });
  });
});
