import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { computeBalance, DEFAULT_FEE_POLICY, estimateWithFeeBuffer } from "../../src/core/index.js";
import { LSP, OTHER, ownChannel } from "../support/stub-node.js";

const balanceOf = (...channels) => computeBalance(channels, [LSP]);

describe("the balance", () => {
  test.each([
    [5000n, 0n, "DUST"],
    [10_000n, 0n, "DUST"],
    [500_000n, 490n, "BALANCE"],
    [100_000_000n, 99_000n, "BALANCE"],
  ])("a limit of %i msat gives %i sat", (limitMsat, maxWithdrawableSat, limitedBy) => {
    expect(balanceOf(ownChannel(limitMsat))).toMatchObject({ maxWithdrawableSat, estimate: { limitedBy } });
  });

  test("takes the buffer from the sum of the channels", () => {
    expect(balanceOf(ownChannel(50_000_000n), ownChannel(30_000_000n)).maxWithdrawableSat).toBe(79_200n);
  });

  test("counts only usable channels with the LSP, and reports the rest", () => {
    const balance = balanceOf(
      ownChannel(10_000_000n),
      ownChannel(50_000_000n, { peerNodeId: OTHER }),
      ownChannel(100_000_000n, { isUsable: false }),
    );
    expect(balance).toMatchObject({
      maxWithdrawableSat: 9900n,
      balanceSat: 10_000n,
      unavailableSat: 150_000n,
    });
  });

  test("counts every peer when no LSP is named", () => {
    expect(computeBalance([ownChannel(50_000_000n, { peerNodeId: OTHER })]).balanceSat).toBe(50_000n);
  });

  test("has no maximum while the peer reconnects", () => {
    expect(balanceOf(ownChannel(50_000_000n, { isUsable: false }))).toStrictEqual({
      balanceSat: 0n,
      unavailableSat: 50_000n,
    });
  });

  test("starts from what the peer allows in flight", () => {
    const balance = balanceOf(ownChannel(225_000_000n, { outboundCapacityMsat: 315_000_000n }));
    expect(balance).toMatchObject({ balanceSat: 315_000n, maxWithdrawableSat: 222_750n });
    expect(balance.estimate).toMatchObject({
      limitedBy: "HTLC_LIMIT",
      explanation:
        "222,750 sat can be sent: the 225,000 sat that the channels allow out of 315,000 sat less a fee buffer of 2,250 sat.",
    });
  });

  test("a channel under its minimum counts and adds nothing", () => {
    const small = ownChannel(500_000n, { nextOutboundHtlcMinimumMsat: 1_000_000n });
    expect(balanceOf(small)).toMatchObject({
      balanceSat: 500n,
      maxWithdrawableSat: 0n,
      estimate: { limitedBy: "HTLC_MINIMUM" },
    });
    expect(balanceOf(small, ownChannel(100_000_000n)).maxWithdrawableSat).toBe(99_000n);
  });

  test("names the minimum even where the balance is above it", () => {
    const channel = ownChannel(500_000n, {
      nextOutboundHtlcMinimumMsat: 1_000_000n,
      outboundCapacityMsat: 1_200_000n,
    });
    expect(balanceOf(channel).estimate).toMatchObject({ limitedBy: "HTLC_MINIMUM", minimumMsat: 1_000_000n });
  });

  test("offers nothing when the buffer takes the amount under the minimum", () => {
    const balance = balanceOf(ownChannel(1_005_000n, { nextOutboundHtlcMinimumMsat: 1_000_000n }));
    expect(balance.estimate).toMatchObject({
      amountMsat: 0n,
      limitedBy: "HTLC_MINIMUM",
      minimumMsat: 1_000_000n,
    });
  });

  test("holds its invariants for every channel list and policy", () => {
    const msat = fc.oneof(fc.bigInt(0n, 30_000n), fc.bigInt(0n, 10n ** 12n), fc.constant(2n ** 64n - 1n));
    const channel = fc.record({
      peerNodeId: fc.constantFrom(LSP, OTHER),
      isUsable: fc.boolean(),
      outboundCapacityMsat: msat,
      nextOutboundHtlcLimitMsat: msat,
      nextOutboundHtlcMinimumMsat: msat,
    });
    const policy = fc.record({
      feeBufferBps: fc.integer({ min: 0, max: 10_000 }),
      feeBufferFloorMsat: fc.bigInt(0n, 50_000n),
    });
    const total = (channels, field) => channels.reduce((sum, each) => sum + each[field], 0n);
    const property = fc.property(fc.array(channel, { maxLength: 5 }), policy, (channels, fees) => {
      const { balanceSat, unavailableSat, maxWithdrawableSat, estimate } = computeBalance(
        channels,
        [LSP],
        fees,
      );
      const counting = channels.filter((each) => each.isUsable && each.peerNodeId === LSP);
      expect(balanceSat + unavailableSat).toBe(total(channels, "outboundCapacityMsat") / 1000n);
      expect(maxWithdrawableSat === undefined).toBe(counting.length === 0);
      expect(estimate === undefined).toBe(counting.length === 0);
      if (estimate === undefined) return void expect(balanceSat).toBe(0n);
      expect(maxWithdrawableSat).toBeLessThanOrEqual(balanceSat);
      expect(estimate.amountMsat + estimate.feeBudgetMsat).toBeLessThanOrEqual(
        total(counting, "nextOutboundHtlcLimitMsat"),
      );
    });
    fc.assert(property, { seed: 2, numRuns: 2000 });
  });
});

describe("a bound on the spend", () => {
  test.each([
    [50_000_000n, 49_500_000n, 500_000n, "MAX_SPEND"],
    [0n, 0n, 0n, "MAX_SPEND"],
    [10_001n, 1n, 10_000n, "MAX_SPEND"],
    [100_000_000n, 99_000_000n, 1_000_000n, "BALANCE"],
    [2n ** 64n - 1n, 99_000_000n, 1_000_000n, "BALANCE"],
  ])("of %i msat gives %i msat", (maxSpendMsat, amountMsat, feeBudgetMsat, limitedBy) => {
    expect(estimateWithFeeBuffer([ownChannel(100_000_000n)], DEFAULT_FEE_POLICY, maxSpendMsat)).toMatchObject(
      {
        amountMsat,
        feeBudgetMsat,
        limitedBy,
        routeParameters: {
          maxTotalRoutingFeeMsat: feeBudgetMsat,
          maxTotalCltvExpiryDelta: amountMsat > 0n ? 2016 : 1008,
          maxPathCount: 10,
        },
      },
    );
  });
});
