import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { estimateToDestination, quoteToDestination } from "../../../src/core/index.js";
import { idOf, type TestHop, toQuery } from "../../support/graphs.js";
import { faultIn } from "../../support/graphs-oracle.js";
import { randomNetwork } from "../../support/graphs-random.js";

const WALLET: TestHop = { from: "us", to: "lsp", max: 100_000_000 };
const last = (terms = {}): TestHop => ({ from: "lsp", to: "payee", ...terms });
const ONE_ROUTE = [WALLET, last({ base: 1000, ppm: 9350 })];
/** A cheap way that may well be empty, a wide one for 0.2%, and one for 3% that is seldom needed. */
const THREE_WAYS = [
  WALLET,
  last({ base: 1000, max: 50_000_000 }),
  last({ ppm: 2000 }),
  last({ ppm: 30_000 }),
];

const quote = (hops: TestHop[], amountMsat: bigint, more = {}, destination = {}) =>
  quoteToDestination({ ...toQuery({ hops }, destination), strategy: "RELIABLE", amountMsat, ...more })
    .estimate;

describe("an amount that can be sent", () => {
  test("over one route reserves its fee, not the cap", () => {
    expect(quote(ONE_ROUTE, 10_000_000n)).toMatchObject({
      amountMsat: 10_000_000n,
      leastFeeMsat: 94_500n,
      expectedFeeMsat: 94_500n,
      feeBudgetMsat: 94_500n,
      routes: [{ amountMsat: 10_000_000n, feeMsat: 94_500n }],
    });
  });

  test("reserves for a likely fallback, and not for an unlikely dear one", () => {
    const { leastFeeMsat, expectedFeeMsat, feeBudgetMsat } = quote(THREE_WAYS, 10_000_000n);
    expect(leastFeeMsat).toBe(1000n);
    expect(feeBudgetMsat).toBeGreaterThanOrEqual(20_000n);
    expect(feeBudgetMsat).toBeLessThan(30_000n);
    expect(expectedFeeMsat).toBeGreaterThan(1000n);
    expect(expectedFeeMsat).toBeLessThanOrEqual(20_000n);
  });

  test("under the tight strategy reserves the least fee", () => {
    expect(quote(THREE_WAYS, 10_000_000n, { strategy: "TIGHT" }).feeBudgetMsat).toBe(1000n);
  });

  test("behind hidden hops reserves the fee buffer as well", () => {
    const payee = { kind: "hidden", entries: [{ nodeId: idOf("payee") }] };
    expect(quote([WALLET, last({ base: 1000 })], 9_900_000n, {}, { payee })).toMatchObject({
      amountMsat: 9_900_000n,
      leastFeeMsat: 1000n,
      feeBudgetMsat: 100_999n,
      method: "ROUTES_AND_BUFFER",
    });
  });

  test("behind hidden hops includes the maximum, and leaves them half of a caller's cap", () => {
    const hops = [WALLET, last({ base: 1000, ppm: 100 })];
    const destination = { payee: { kind: "hidden", entries: [{ nodeId: idOf("payee") }] } };
    const most = (terms) =>
      estimateToDestination({ ...toQuery({ hops }, destination), strategy: "RELIABLE", ...terms }).estimate;
    const { amountMsat } = most({});
    expect(quote(hops, amountMsat, {}, destination).amountMsat).toBe(amountMsat);
    expect(most({ maxFeeMsat: 5000n })).toMatchObject({
      feeBudgetMsat: 5000n,
      leastFeeMsat: 2500n,
      limitedBy: "FEE_CAP",
    });
    expect(most({ maxFeeMsat: 40_000n }).amountMsat).toBe(99_969_001n);
  });

  test.each([58, 97, 98, 137, 138])(
    "has a route of 58 blocks within a max_cltv_delta of %d",
    (maxCltvDelta) => {
      expect(quote(ONE_ROUTE, 1000n, { maxCltvDelta }).amountMsat).toBe(1000n);
    },
  );

  test("after failures reserves for the way that is left, and then gives up", () => {
    const failedAttempts = [quote(THREE_WAYS, 10_000_000n)];
    failedAttempts.push(quote(THREE_WAYS, 10_000_000n, { failedAttempts }));
    expect(failedAttempts[1].feeBudgetMsat).toBeGreaterThanOrEqual(300_000n);
    expect(quote(THREE_WAYS, 10_000_000n, { failedAttempts })).toMatchObject({
      amountMsat: 0n,
      limitedBy: "LIQUIDITY",
    });
  });
});

test.each([
  ["BALANCE", ONE_ROUTE, 100_000_001n, {}, "more than the balance of 100,000 sat"],
  ["BALANCE", ONE_ROUTE, 99_500_000n, {}, "At most 99,072.67"],
  ["MAX_SPEND", ONE_ROUTE, 10_000_000n, { maxSpendMsat: 10_094_499n }, "the spending limit"],
  [
    "FEE_CAP",
    ONE_ROUTE,
    10_000_000n,
    { maxFeeMsat: 94_499n },
    "fees of 94.5 sat are above the max_fee_msat of 94.499 sat",
  ],
  ["FEE_CAP", [WALLET, last({ base: 60_000 })], 100_000n, {}, "above the cap of 5% plus 50 sat"],
  ["ROUTE_CAPACITY", [WALLET, last({ max: 5_000_000 })], 10_000_000n, {}, "the routes carry only 5,000 sat"],
  ["HTLC_MINIMUM", [WALLET, last({ min: 5_000_000 })], 1_000_000n, {}, "minimums"],
  ["NO_ROUTE", [WALLET], 1_000_000n, {}, "cannot be sent: no route"],
  ["NO_ROUTE", ONE_ROUTE, 1_000_000n, { maxCltvDelta: 57 }, "the max_cltv_delta of 57 blocks"],
])("an amount that cannot be sent names %s, case %#", (limitedBy, hops, amountMsat, terms, words) => {
  const ceiling = estimateToDestination({ ...toQuery({ hops }), ...terms }).estimate;
  expect(quote(hops, amountMsat, terms)).toMatchObject({
    amountMsat: 0n,
    feeBudgetMsat: 0n,
    limitedBy,
    ceilingMsat: ceiling.amountMsat,
    explanation: expect.stringContaining(words),
  });
});

describe("on random networks, under random bounds", () => {
  const terms = fc.record(
    {
      maxFeeMsat: fc.oneof(fc.bigInt(0n, 5000n), fc.bigInt(0n, 500_000n)),
      maxParts: fc.integer({ min: 1, max: 4 }),
      maxCltvDelta: fc.integer({ min: 1, max: 400 }),
      strategy: fc.constant("RELIABLE"),
    },
    { requiredKeys: [] },
  );
  const forAll = (check) => {
    let positive = 0;
    const property = fc.property(fc.nat(), terms, (seed, bounds) => {
      const network = randomNetwork(seed);
      const query = { ...toQuery(network), ...bounds };
      const most = estimateToDestination(query).estimate;
      if (most.amountMsat > 0n) positive++;
      check({
        network,
        query,
        most,
        quoteFor: (amountMsat) => quoteToDestination({ ...query, amountMsat }).estimate,
      });
    });
    fc.assert(property, { seed: 13, numRuns: 150 });
    expect(positive).toBeGreaterThan(50);
  };

  test("a quote for the maximum is sendable, and one for more than the ceiling names what is short", () => {
    forAll(({ most, quoteFor }) => {
      if (most.amountMsat > 0n) expect(quoteFor(most.amountMsat).amountMsat).toBe(most.amountMsat);
      const over = quoteFor(most.ceilingMsat + 1n);
      expect(over).toMatchObject({ amountMsat: 0n, ceilingMsat: most.ceilingMsat });
      expect(over.limitedBy).toMatch(
        /^(BALANCE|MAX_SPEND|HTLC_LIMIT|HTLC_MINIMUM|FEE_CAP|ROUTE_CAPACITY|NO_ROUTE)$/,
      );
    });
  });

  test("no answer passes a bound", () => {
    forAll(({ network, query, most, quoteFor }) => {
      const { maxFeeMsat = 2n ** 62n, maxParts = 255, maxCltvDelta = 2016, maxSpendMsat = 2n ** 62n } = query;
      for (const answer of [most, quoteFor(most.amountMsat / 2n + 1n)].filter(
        ({ amountMsat }) => amountMsat > 0n,
      )) {
        const { amountMsat, feeBudgetMsat, leastFeeMsat, routeParameters, routes } = answer;
        expect(leastFeeMsat).toBeLessThanOrEqual(feeBudgetMsat);
        expect(feeBudgetMsat).toBeLessThanOrEqual(maxFeeMsat);
        expect(amountMsat + feeBudgetMsat).toBeLessThanOrEqual(maxSpendMsat);
        expect(routeParameters.maxPathCount).toBeLessThanOrEqual(maxParts);
        expect(routeParameters.maxTotalCltvExpiryDelta).toBeLessThanOrEqual(maxCltvDelta);
        expect(faultIn({ ...network, maxParts }, routes)).toBeUndefined();
        expect(routes.reduce((sum, route) => sum + route.feeMsat, 0n)).toBeLessThanOrEqual(maxFeeMsat);
        for (const { hops } of routes) {
          expect(hops.reduce((blocks, hop) => blocks + hop.cltvDelta, 18)).toBeLessThanOrEqual(maxCltvDelta);
        }
      }
    });
  });
});

test.each([
  [{ amountMsat: 0n }, "amount_msat"],
  [{ maxParts: 0 }, "max_parts"],
  [{ maxCltvDelta: 0 }, "max_cltv_delta"],
  [{ minSuccessProbability: 90 }, "min_success_probability"],
  [{ minSuccessProbability: Number.NaN }, "min_success_probability"],
  [{ failedAttempts: Array(17).fill({ amountMsat: 1n, feeBudgetMsat: 0n }) }, "at most 16"],
  [{ failedAttempts: [{ amountMsat: 0n, feeBudgetMsat: 0n }] }, "failed_attempts"],
])("a value out of range is refused by name, case %#", (more, name) => {
  expect(() => quote(ONE_ROUTE, 1000n, more)).toThrow(
    expect.objectContaining({ reason: "INVALID_REQUEST", message: expect.stringContaining(name) }),
  );
});
