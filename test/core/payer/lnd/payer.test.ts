import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  buildGraph,
  DEFAULT_FEE_POLICY,
  estimateToDestination,
  estimateWithFeeBuffer,
  quoteToDestination,
} from "../../../../src/core/index.js";
import { idOf, type TestHop, toGraphChannel, toQuery } from "../../../support/graphs.js";
import { send } from "./splitter.js";

const ROUTE = [
  { from: "lsp", to: "router", base: 1000, ppm: 1000 },
  { from: "router", to: "payee", base: 1000, ppm: 500 },
];
function routeFeeMsat(amountMsat: bigint) {
  const forwardedMsat = amountMsat + 1000n + amountMsat / 2000n;
  return forwardedMsat + 1000n + forwardedMsat / 1000n - amountMsat;
}

/** Channels of these sizes to the LSP. At 1,250 sat/kw a further HTLC costs a funder 430 sat. */
function queryOf(balancesSat: number[], hops: TestHop[] = ROUTE, isFunder = false) {
  const query = toQuery({
    hops: [...hops, ...balancesSat.map((sat) => ({ from: "us", to: "lsp", max: 1000 * sat }))],
  });
  const commitment = { isFunder, feeratePerKw: 1250, inboundCapacityMsat: 10n ** 9n, freeSlots: 483 };
  const channels = query.channels.map((channel, index) => ({
    ...channel,
    shortChannelId: BigInt(index + 1),
    commitment,
  }));
  return { ...query, channels, payer: "lnd", strategy: "RELIABLE" };
}
const walletOf = (balancesSat: number[], isFunder = false, feeMsat = routeFeeMsat) => ({
  balancesMsat: balancesSat.map((sat) => 1000n * BigInt(sat)),
  htlcCostMsat: isFunder ? 430_000n : 0n,
  feeMsat,
});
const most = (query) => estimateToDestination(query).estimate;
const quote = (query, amountMsat: bigint) => quoteToDestination({ ...query, amountMsat }).estimate;

/** Timings of LND's threads: always prompt, never, and some between. */
function timings(count = 10) {
  const coins = fc.sample(fc.boolean(), { seed: 1, numRuns: 997 });
  let tosses = 0;
  return [() => true, () => false, ...Array(count).fill(() => coins[tosses++ % coins.length])];
}

describe("the splitter that judges these tests", () => {
  const DEFAULTS = { feeLimitMsat: 10n ** 9n, maxParts: 16, maxShardSizeMsat: 0n };
  test.each([
    [[600_000, 250_000], 850_000_000n, 99n, 98n],
    [[70_000, 30_000], 100_000_000n, 95n, 90n],
    [[15_000, 8000], 23_000_000n, 70n, 60n],
  ])("fails and pays over %j as a real LND did", (balancesSat, wholeMsat, failed, arrived) => {
    expect(send(walletOf(balancesSat), (wholeMsat * failed) / 100n, DEFAULTS)).toBeUndefined();
    expect(send(walletOf(balancesSat), (wholeMsat * arrived) / 100n, DEFAULTS)).toBeDefined();
  });

  test("pays only with luck what a real LND paid once and failed once", () => {
    const parameters = { feeLimitMsat: 1_011_828n, maxParts: 30, maxShardSizeMsat: 199_698_349n };
    const outcomes = timings(100).map((timing) =>
      send(walletOf([400_000, 200_000, 70_000]), 668_988_172n, parameters, timing),
    );
    expect(new Set(outcomes.map(Boolean))).toEqual(new Set([true, false]));
  });
});

describe("a maximum", () => {
  test("over one channel is what a real LND paid, with no odds", () => {
    const estimate = most(queryOf([600_000]));
    expect(estimate).toMatchObject({ amountMsat: 599_099_052n, limitedBy: "BALANCE" });
    expect(estimate.lndParameters).toEqual({
      ...{ feeLimitMsat: 900_948n, cltvLimit: 1008, maxParts: 1 },
      ...{ maxShardSizeMsat: 0n, outgoingChanIds: [1n] },
    });
    expect(estimate).not.toHaveProperty("successProbability");
    expect(estimate).not.toHaveProperty("routeParameters");
  });

  test.each([
    [[600_000, 250_000]],
    [[15_000, 8000]],
    [[180_000, 40]],
    [[300_000, 200_000, 100_000]],
    [Array(12).fill(100_000)],
  ])("drains %j to within 2 sat a channel", (balancesSat) => {
    const { amountMsat, lndParameters } = most(queryOf(balancesSat));
    const { feeMsat } = send(walletOf(balancesSat), amountMsat, lndParameters);
    const totalMsat = 1000n * BigInt(balancesSat.reduce((a, b) => a + b));
    expect(totalMsat - amountMsat - feeMsat).toBeLessThanOrEqual(2000 * balancesSat.length);
  });

  test("is half the capacity where that binds, unless the caller sets no floor", () => {
    const query = queryOf([400_000]);
    const narrow = ROUTE.map((hop, index) => ({
      ...toGraphChannel(hop, index),
      capacityMsat: index ? 200_000_000n : 10n ** 10n,
    }));
    const graph = buildGraph(narrow);
    expect(most({ ...query, graph })).toMatchObject({ amountMsat: 100_000_000n, limitedBy: "LIQUIDITY" });
    expect(most({ ...query, graph, minSuccessProbability: 0 }).amountMsat).toBe(200_000_000n);
  });

  test("goes in shards under a hop's largest HTLC", () => {
    const ways = ["a", "b", "c"].flatMap((via) => [
      { from: "lsp", to: via, max: 4_000_000 },
      { from: via, to: "payee" },
    ]);
    // LND would not halve 9,000 sat by itself.
    const { amountMsat, lndParameters } = most(queryOf([9000], ways));
    expect(amountMsat).toBe(9_000_000n);
    expect(lndParameters.maxShardSizeMsat).toSatisfy(
      (shardMsat) => shardMsat > 0n && shardMsat <= 4_000_000n,
    );
  });

  test("pays the dearest of parallel channels, as LND does", () => {
    const estimate = most(
      queryOf(
        [100_000],
        [1000, 3000].map((base) => ({ from: "lsp", to: "payee", base })),
      ),
    );
    expect(estimate).toMatchObject({ ceilingMsat: 99_999_000n, amountMsat: 99_997_000n });
  });
});

test("maxima, quotes and fee buffers are paid as given, however LND's threads are timed", () => {
  const wallets = fc.record({
    balancesSat: fc.array(
      fc.oneof(fc.integer({ min: 500, max: 30_000 }), fc.integer({ min: 30_000, max: 900_000 })),
      { minLength: 1, maxLength: 6 },
    ),
    isFunder: fc.boolean(),
    maxParts: fc.option(fc.integer({ min: 1, max: 8 }), { nil: undefined }),
    percent: fc.bigInt({ min: 1n, max: 100n }),
  });
  const paysAsGiven = ({ balancesSat, isFunder, maxParts, percent }) => {
    const query = { ...queryOf(balancesSat, ROUTE, isFunder), maxParts };
    const maximum = most(query);
    const buffer = estimateWithFeeBuffer(query.channels, DEFAULT_FEE_POLICY, undefined, {
      payer: "lnd",
      maxParts,
    });
    const widestMsat = 1000n * BigInt(Math.max(...balancesSat));
    expect(maximum.amountMsat).toBeGreaterThanOrEqual(widestMsat - routeFeeMsat(widestMsat));
    expect(buffer.amountMsat).toBeGreaterThan((widestMsat * 97n) / 100n);
    const quoted = quote(query, (maximum.amountMsat * percent) / 100n);
    const cases = [maximum, buffer, ...(quoted.amountMsat > 0n ? [quoted] : [])];
    for (const { amountMsat, lndParameters, method } of cases) {
      const share = (shardMsat) => (((shardMsat * buffer.feeBudgetMsat) / amountMsat) * percent) / 250n;
      const wallet = walletOf(balancesSat, isFunder, method === "FEE_BUFFER" ? share : routeFeeMsat);
      expect(
        lndParameters.maxShardSizeMsat * BigInt(lndParameters.maxParts) || amountMsat,
      ).toBeGreaterThanOrEqual(amountMsat);
      for (const timing of timings()) {
        expect(send(wallet, amountMsat, lndParameters, timing)?.parts).toBeLessThanOrEqual(maxParts ?? 64);
      }
    }
  };
  fc.assert(fc.property(wallets, paysAsGiven), {
    seed: 14,
    numRuns: 60,
  });
});

describe("inbound fees", () => {
  const discounted = (baseMsat: bigint, ppm: number, payer = "lnd") => {
    const query = queryOf([500_000], [{ from: "lsp", to: "payee", base: 1000, ppm: 500 }]);
    const channels = query.channels.map((channel) => ({ ...channel, peerInboundFee: { baseMsat, ppm } }));
    return quote({ ...query, channels, payer }, 123_456_789n);
  };

  test("come to what a real LND forwarded for, and not 1 msat less", () => {
    const { routes, feeBudgetMsat } = discounted(-300n, -237);
    expect(routes[0].hops[0].amountMsat).toBe(123_489_943n);
    expect(feeBudgetMsat).toBe(33_154n);
  });

  test("make a hop free at most, and mean nothing to LDK", () => {
    expect(discounted(-300n, -900)).toMatchObject({ amountMsat: 123_456_789n, feeBudgetMsat: 0n });
    expect(discounted(-300n, -237, "ldk").leastFeeMsat).toBe(62_728n);
  });
});

describe("a way round", () => {
  const diamond = (ppm: number) =>
    queryOf(
      [100_000],
      [
        { from: "lsp", to: "payee", base: 1000 },
        { from: "lsp", to: "dear" },
        { from: "dear", to: "payee", ppm },
      ],
    );
  const failed = (recovery: number) => ({
    payer: "lnd",
    pairs: [{ from: idOf("lsp"), to: idOf("payee"), successMsat: 0, failMsat: 1_000_000, recovery }],
  });

  test("is afforded up to half a percent, in a maximum and in a quote", () => {
    expect(most(diamond(4000)).amountMsat / 1000n).toBe(100_000_000n / 1004n);
    expect(quote(diamond(4000), 50_000_000n)).toMatchObject({ leastFeeMsat: 1000n, feeBudgetMsat: 200_000n });
    expect(most(diamond(12_000)).amountMsat).toBe(99_999_000n);
  });

  test("is not worth much of a tiny wallet", () => {
    const hops = [
      { from: "lsp", to: "payee" },
      { from: "lsp", to: "dear" },
      { from: "dear", to: "payee", base: 4000 },
    ];
    expect([12, 200].map((sat) => most(queryOf([sat], hops)).amountMsat)).toEqual([12_000n, 196_000n]);
  });

  test("is afforded beyond that while mission control believes the cheap way empty", () => {
    expect(most({ ...diamond(12_000), learned: failed(0.1) }).amountMsat / 1000n).toBe(100_000_000n / 1012n);
    expect(most({ ...diamond(12_000), learned: failed(0.9) }).amountMsat).toBe(99_999_000n);
  });

  test("is afforded beyond that after a failed attempt", () => {
    const first = most(diamond(12_000));
    const second = most({ ...diamond(12_000), failedAttempts: [first] });
    expect(second.feeBudgetMsat).toBeGreaterThanOrEqual((second.amountMsat * 12n) / 1000n);
    expect(second.amountMsat).toBeGreaterThan(90_000_000n);
  });

  test("being absent, a failure that LND has not forgiven at all leaves a quote nothing", () => {
    const query = queryOf([100_000], [{ from: "lsp", to: "payee" }]);
    expect(quote({ ...query, learned: failed(0) }, 5_000_000n)).toMatchObject({
      amountMsat: 0n,
      limitedBy: "LIQUIDITY",
    });
    expect(quote({ ...query, learned: failed(0.2) }, 5_000_000n).amountMsat).toBe(5_000_000n);
  });
});
