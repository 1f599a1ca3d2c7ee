import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { estimateToDestination } from "../../../../../src/core/estimate/estimate.js";
import { idOf, scidOf, type TestHop, type TestNetwork, toQuery } from "../../../../support/graphs.js";
import { randomNetwork } from "../../../../support/graphs-random.js";

const WALLET: TestHop = { from: "us", to: "lsp", max: 100_000_000 };
const USUAL = { base: 1000, ppm: 100 };
const ONE_HOP = [WALLET, { from: "lsp", to: "payee", ...USUAL }];
/** A cheap path that may well be empty, and a wide one for 0.2%. */
const WITH_FALLBACK = [
  WALLET,
  { from: "lsp", to: "payee", ...USUAL, max: 500_000_000 },
  { from: "lsp", to: "b", ...USUAL },
  { from: "b", to: "payee", ppm: 2000 },
];

const NO_FLOOR = { minSuccessProbability: 0 };
const ask = (network: TestNetwork, destination = {}, more = {}) =>
  estimateToDestination({ ...toQuery(network, destination), strategy: "RELIABLE", ...more });
const reliable = (network: TestNetwork, destination = {}) => ask(network, destination).estimate;

describe("one route", () => {
  test("to our own peer, everything is sent and is certain to arrive", () => {
    expect(reliable({ hops: [{ ...WALLET, to: "payee" }] })).toMatchObject({
      amountMsat: 100_000_000n,
      feeBudgetMsat: 0n,
      successProbability: 1,
    });
  });

  // The `lightning` crate 0.2.7 routes each of these amounts, and finds no route for 1 msat more.
  test.each([
    ["a flat fee", [WALLET, { from: "lsp", to: "payee", base: 2000 }], 99_998_000n, 0n],
    ["one rate", ONE_HOP, 99_989_001n, 1n],
    [
      "two rates",
      [WALLET, { from: "lsp", to: "a", ...USUAL }, { from: "a", to: "payee", ...USUAL }],
      99_977_903n,
      102n,
    ],
  ])("with %s, only the router's rounding is held back", (_, hops, amountMsat, roundingMsat) => {
    expect(reliable({ hops })).toMatchObject({
      amountMsat,
      feeBudgetMsat: 100_000_000n - amountMsat,
      ceilingMsat: amountMsat + roundingMsat,
    });
  });

  test("a channel that is unlikely to hold the amount lowers the probability, not the amount", () => {
    const estimate = reliable({ hops: [WALLET, { from: "lsp", to: "payee", max: 101_000_000 }] });
    expect(estimate.amountMsat).toBe(100_000_000n);
    expect(estimate.successProbability).toBeLessThan(0.3);
    expect(estimate.explanation).toContain("unlikely to get through");
  });

  test("where the route's width binds, the budget is the whole fee cap", () => {
    expect(
      ask({ hops: [WALLET, { from: "lsp", to: "payee", ...USUAL, max: 45_000_000 }] }, {}, NO_FLOOR).estimate,
    ).toMatchObject({
      amountMsat: 45_000_000n,
      feeBudgetMsat: 2_300_000n,
      limitedBy: "ROUTE_CAPACITY",
    });
  });
});

describe("a fallback", () => {
  test("is budgeted for, with little to spare, and its channels are read again", () => {
    const { estimate, shortChannelIds } = ask({ hops: WITH_FALLBACK });
    expect(estimate.feeBudgetMsat).toBeGreaterThan(210_000n);
    expect(estimate.feeBudgetMsat).toBeLessThan(300_000n);
    expect(estimate.successProbability).toBeGreaterThan(0.95);
    expect(shortChannelIds.toSorted()).toEqual([1, 2, 3].map(scidOf));
  });

  test("is left room for one more base fee on a small payment", () => {
    const ways = [0, 1].map((base) => ({ from: "lsp", to: "payee", base, max: 100_000_000 }));
    const { feeBudgetMsat } = reliable({ hops: [{ ...WALLET, max: 2_000_000 }, ...ways] });
    expect(feeBudgetMsat).toBeGreaterThan(1000n);
    expect(feeBudgetMsat).toBeLessThan(2000n);
  });

  test("is not bought when it costs far more than the risk", () => {
    const hops = [...ONE_HOP, { from: "lsp", to: "b" }, { from: "b", to: "payee", ppm: 15_000 }];
    expect(reliable({ hops }).feeBudgetMsat).toBeLessThan(20_000n);
  });

  test("comes out of the spending limit, not out of the rest of the balance", () => {
    const { amountMsat, feeBudgetMsat } = reliable({ hops: WITH_FALLBACK, maxSpendMsat: 80_000_000 });
    expect(amountMsat + feeBudgetMsat).toBe(80_000_000n);
    expect(feeBudgetMsat).toBeGreaterThan(168_000n);
  });

  test("never cuts into a destination's maximum, and the probability is that of the smaller amount", () => {
    const capped = reliable({ hops: WITH_FALLBACK }, { maximumMsat: 1_000_000n });
    expect(capped).toMatchObject({
      amountMsat: 1_000_000n,
      feeBudgetMsat: 100_000n,
      limitedBy: "DESTINATION_MAXIMUM",
    });
    expect(capped.successProbability).toBeGreaterThan(reliable({ hops: WITH_FALLBACK }).successProbability);
  });

  test("is given up for a fixed amount that leaves no room for it, and the probability says so", () => {
    const fixed = reliable({ hops: WITH_FALLBACK }, { minimumMsat: 99_980_000n, maximumMsat: 99_980_000n });
    expect(fixed.amountMsat).toBe(99_980_000n);
    expect(fixed.successProbability).toBeCloseTo(0.7, 1);
  });

  test("on the way to a hidden payee comes on top of the buffer, with no probability", () => {
    const payee = { kind: "hidden", entries: [{ nodeId: idOf("payee") }] };
    const estimate = reliable({ hops: WITH_FALLBACK }, { payee });
    expect(estimate.ceilingMsat - estimate.amountMsat).toBeGreaterThan(190_000n);
    expect(estimate.amountMsat + estimate.feeBudgetMsat).toBe(100_000_000n);
    expect(estimate.successProbability).toBeUndefined();
  });
});

test("the search can be stopped while it simulates", () => {
  let polls = 0;
  ask({ hops: WITH_FALLBACK }, {}, { strategy: "TIGHT", shouldStop: () => ++polls < 0 });
  let left = polls + 5;
  expect(() => ask({ hops: WITH_FALLBACK }, {}, { shouldStop: () => --left < 0 })).toThrow(/stopped/);
});

test("on random networks the answer keeps every limit, and does not depend on the order of our channels", () => {
  const destinations = fc.record(
    {
      minimumMsat: fc.bigInt(1n, 150_000n),
      maximumMsat: fc.bigInt(150_000n, 80_000_000n),
      prefersWholeSats: fc.constant(true),
    },
    { requiredKeys: [] },
  );
  fc.assert(
    fc.property(fc.nat(), destinations, (seed, destination) => {
      const network = randomNetwork(seed);
      const query = toQuery(network, destination);
      const tight = estimateToDestination(query).estimate;
      const answer = ask(network, destination, NO_FLOOR);
      const { amountMsat, feeBudgetMsat, routeParameters, successProbability } = answer.estimate;
      expect(ask(network, destination, { ...NO_FLOOR, channels: query.channels.toReversed() })).toEqual(
        answer,
      );
      if (tight.amountMsat === 0n) {
        expect(answer.estimate).toEqual(tight);
        return;
      }

      const limitMsat = query.channels.reduce((sum, channel) => sum + channel.nextOutboundHtlcLimitMsat, 0n);
      expect(amountMsat).toBeLessThanOrEqual(tight.amountMsat);
      if (amountMsat < (tight.amountMsat * 9n) / 10n - 1000n) {
        expect(answer.estimate.explanation).toContain("router finds no way");
        if (amountMsat === 0n) return;
      }
      expect(amountMsat).toBeGreaterThanOrEqual(destination.minimumMsat ?? 1n);
      expect(amountMsat + feeBudgetMsat).toBeLessThanOrEqual(limitMsat);
      expect(amountMsat + feeBudgetMsat).toBeLessThanOrEqual(query.maxSpendMsat ?? limitMsat);
      expect(feeBudgetMsat).toBeLessThanOrEqual((amountMsat * BigInt(network.maxFeeBps)) / 10_000n + 50_000n);
      expect(routeParameters.maxTotalRoutingFeeMsat).toBe(feeBudgetMsat || 1n);
      expect(routeParameters.maxPathCount).toBeLessThanOrEqual(network.acceptsParts ? 255 : 1);
      expect(successProbability >= 0 && successProbability <= 1).toBe(true);
      if (destination.prefersWholeSats) expect(amountMsat % 1000n).toBe(0n);
    }),
    { seed: 4, numRuns: 200 },
  );
});
