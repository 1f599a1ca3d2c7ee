import { describe, expect, it } from "vitest";
import { estimateToDestination } from "../../../src/core/estimate/estimate.js";
import { toRoute } from "../../../src/core/graph/payment.js";
import { DEFAULT_EFFORT, TightSearch } from "../../../src/core/search/search.js";
import { type TestHop, type TestNetwork, toProblem, toQuery } from "../../support/graphs.js";
import { bestOverall, bestSinglePath, faultIn } from "../../support/graphs-oracle.js";
import { randomNetwork } from "../../support/graphs-random.js";

function ceiling(network: TestNetwork, listsPaths: boolean) {
  const problem = toProblem(network);
  const payment = new TightSearch(problem, { ...DEFAULT_EFFORT, listsPaths }).ceiling();
  expect(
    faultIn(
      network,
      payment.parts.map((part) => toRoute(problem, part)),
    ),
  ).toBeUndefined();
  return payment;
}

const seeds = (count: number) => Array.from({ length: count }, (_, seed) => seed);
const wallet = (max: number): TestHop => ({ from: "us", to: "lsp", max });

/** From the LSP to the payee over `count` hops. */
const chain = (name: string, count: number, terms = {}): TestHop[] =>
  seeds(count).map((i) => ({
    from: i === 0 ? "lsp" : `${name}${i}`,
    to: i === count - 1 ? "payee" : `${name}${i + 1}`,
    ...terms,
  }));

describe.each([
  ["with every path listed", true],
  ["searching the graph, as on mainnet", false],
])("%s", (_, listsPaths) => {
  const most = (hops: TestHop[], rest = {}) => ceiling({ hops, ...rest }, listsPaths).amountMsat;

  it("takes back the cheapest path where it blocks two others", () => {
    const narrow = { max: 1_000_000 };
    const hops = [
      wallet(5_000_000),
      { from: "lsp", to: "a", ...narrow },
      { from: "a", to: "b", ...narrow },
      { from: "b", to: "payee", ...narrow },
      { from: "a", to: "payee", base: 1000, ...narrow },
      { from: "lsp", to: "b", base: 1000, ...narrow },
    ];
    expect(most(hops)).toBe(1_999_000n);
  });

  it("fills a cheap narrow path before a dear wide one, unless the second base fee costs more", () => {
    const paths = (base: number) => [
      wallet(1_000_000),
      ...chain("a", 1, { max: 500_000, base }),
      ...chain("b", 1, { ppm: 10_000 }),
    ];
    expect(most(paths(1000))).toBe(994_060n);
    expect(most(paths(6000))).toBe(990_099n);
  });

  it("shrinks one part so that another reaches its minimum", () => {
    const hops = [
      wallet(1_000_000),
      ...chain("a", 1, { max: 900_000 }),
      ...chain("b", 1, { min: 300_000, max: 400_000, base: 10 }),
    ];
    expect(most(hops)).toBe(999_990n);
  });

  it("keeps to the ten widest of fifteen paths", () => {
    const paths = seeds(15).flatMap((i) => chain(`p${i}-`, 2, { max: 1_000_000 + i * 1000, ppm: 0 }));
    expect(most([wallet(100_000_000), ...paths], { maxParts: 10 })).toBe(10_095_000n);
  });

  it.each([
    ["one peer", () => "lsp"],
    ["as many peers", (i) => `lsp${i}`],
  ])("keeps to the ten widest of forty channels to %s", (_, peerOf) => {
    const channels = seeds(40).map((i) => ({ from: "us", to: peerOf(i), max: 1_000_000 + i * 30_000 }));
    const onward = [...new Set(channels.map(({ to }) => to))].map((from, ppm) => ({
      from,
      to: "payee",
      ppm,
    }));
    const amountMsat = most([...channels, ...onward], { maxParts: 10 });
    expect(amountMsat).toBe(most([...channels.slice(-10), ...onward]));
    expect(amountMsat).toBeGreaterThan(20_349_000n);
    // With no bound on parts, all of their 63,400 sat leaves.
    expect(most([...channels, ...onward])).toBeGreaterThan(63_398_000n);
  });

  it("allows 19 hops and not 20", () => {
    expect(most([wallet(1_000_000), ...chain("a", 18)])).toBe(1_000_000n);
    expect(most([wallet(1_000_000), ...chain("a", 19)])).toBe(0n);
  });

  it("allows 1008 blocks less the payee's 18 and the router's 80", () => {
    expect(most([wallet(1_000_000), ...chain("a", 2, { cltv: 455 })])).toBe(1_000_000n);
    expect(most([wallet(1_000_000), ...chain("a", 1, { cltv: 911 })])).toBe(0n);
  });

  it.each([
    ["timelock", { cltv: 600 }, { cltv: 600 }],
    ["minimum", { min: 900_000 }, { max: 800_000 }],
  ])("takes a dearer way to a node where the cheap way's %s bars what follows", (_, cheap, onward) => {
    const hops = [
      wallet(1_000_000),
      { from: "lsp", to: "hub", ...cheap },
      { from: "lsp", to: "hub", base: 1000 },
      { from: "hub", to: "payee", max: 800_000, ...onward },
    ];
    expect(most(hops, { acceptsParts: false })).toBe(800_000n);
  });

  it("is not kept from a dearer way by going round a loop on a way that is barred", () => {
    const hops = [
      wallet(1_000_000),
      { from: "lsp", to: "hub", min: 900_000 },
      { from: "lsp", to: "hub", base: 1000 },
      { from: "hub", to: "side" },
      { from: "side", to: "hub", base: 1 },
      { from: "hub", to: "payee", max: 800_000 },
    ];
    expect(most(hops, { acceptsParts: false })).toBe(800_000n);
  });

  it("looks past a wide path whose base fee is over the fee cap", () => {
    const ways = [...chain("a", 1, { base: 56_000 }), ...chain("b", 1, { ppm: 20_000 })];
    expect(most([wallet(9_000_000_000), ...ways], { maxFeeBps: 0 })).toBe(2_500_049n);
  });

  it("finds a small payment where two fees pass the cap only together", () => {
    const hops = [
      wallet(90_000_000),
      { from: "lsp", to: "hub", ppm: 80_000 },
      { from: "hub", to: "payee", base: 54_000 },
      { from: "hub", to: "payee", ppm: 90_000 },
    ];
    expect(most(hops)).toBe(bestSinglePath({ hops }));
    expect(most(hops)).toBeGreaterThan(390_000n);
  });

  it("is exact where a rate is just over the cap's", () => {
    const hops = [wallet(6_000_000_000), ...chain("a", 1, { base: 1, ppm: 50_267 })];
    expect(most(hops)).toBe(187_265_900n);
  });

  it("pays the least among routes that deliver the same", () => {
    const ways = [3000, 1000, 2000].map((base) => ({ from: "lsp", to: "hub", base }));
    const hops = [wallet(9_000_000), ...ways, { from: "hub", to: "payee", max: 1_000_000 }];
    expect(ceiling({ hops }, listsPaths)).toMatchObject({ amountMsat: 1_000_000n, feeMsat: 1000n });
  });
});

describe("on random small networks", () => {
  it("equals brute force where one path is best, and is within 0.01% of it otherwise", () => {
    let splitCount = 0;
    for (const seed of seeds(300)) {
      const network = randomNetwork(seed);
      const [singleMsat, bestMsat] = [bestSinglePath(network), bestOverall(network)];
      const { amountMsat, parts } = ceiling(network, true);
      if (parts.length > 1) splitCount++;
      else expect(amountMsat, `seed ${seed}`).toBe(singleMsat);
      expect(amountMsat, `seed ${seed}`).toBeGreaterThanOrEqual(singleMsat);
      expect(amountMsat, `seed ${seed}`).toBeGreaterThanOrEqual(bestMsat - bestMsat / 10_000n);
    }
    expect(splitCount).toBeGreaterThan(60);
  });

  it("seldom loses by searching the graph instead of listing its paths", () => {
    const losing = seeds(500).filter((seed) => {
      const network = randomNetwork(seed, 30);
      const listedMsat = ceiling(network, true).amountMsat;
      return ceiling(network, false).amountMsat < listedMsat - listedMsat / 10_000n;
    });
    expect(losing.length).toBeLessThan(10);
  });

  it("keeps the contract's promises, and finds any amount under a maximum that one path can carry", () => {
    for (const seed of seeds(500)) {
      const network = randomNetwork(seed);
      const free = estimateToDestination(toQuery(network)).estimate;
      const maximumMsat = 1n + (free.amountMsat * BigInt(seed % 10)) / 10n;
      const query = toQuery(network, { maximumMsat });
      const bounded = estimateToDestination(query).estimate;
      expect(bounded.amountMsat, `seed ${seed}`).toBeGreaterThanOrEqual(bestSinglePath(network, maximumMsat));
      expect(bounded.amountMsat).toBeLessThanOrEqual(maximumMsat);
      expect(free.feeBudgetMsat).toBeGreaterThanOrEqual(
        free.routes.reduce((sum, route) => sum + route.feeMsat, 0n),
      );

      const limitMsat = query.channels.reduce((sum, channel) => sum + channel.nextOutboundHtlcLimitMsat, 0n);
      for (const { amountMsat, feeBudgetMsat, minimumMsat } of [free, bounded].filter(
        (e) => e.amountMsat > 0n,
      )) {
        expect(amountMsat + feeBudgetMsat).toBeLessThanOrEqual(limitMsat);
        expect(amountMsat + feeBudgetMsat).toBeLessThanOrEqual(query.maxSpendMsat ?? limitMsat);
        expect(feeBudgetMsat).toBeLessThanOrEqual(
          (amountMsat * BigInt(query.policy.maxFeeBps)) / 10_000n + 50_000n,
        );
        expect(minimumMsat).toBeLessThanOrEqual(amountMsat);
      }
    }
  });
});
