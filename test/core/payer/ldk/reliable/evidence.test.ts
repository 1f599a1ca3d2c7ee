import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { estimateToDestination } from "../../../../../src/core/index.js";
import { idOf, type TestHop, toQuery } from "../../../../support/graphs.js";
import { randomNetwork } from "../../../../support/graphs-random.js";

const WALLET: TestHop = { from: "us", to: "lsp", max: 100_000_000 };
const last = (terms = {}): TestHop => ({ from: "lsp", to: "payee", ...terms });
const HINTED = [WALLET, last({ kind: "hint", base: 1000 })];

const ask = (hops: TestHop[], more = {}, destination = {}) =>
  estimateToDestination({ ...toQuery({ hops }, destination), strategy: "RELIABLE", ...more }).estimate;

/** The answers of an orchestrator all of whose payouts fail. */
function answers(count: number, next: (failedAttempts) => object) {
  const failed = [];
  while (failed.length < count && failed.at(-1)?.amountMsat !== 0n) failed.push(next([...failed]));
  return failed;
}

describe("after a failure", () => {
  test("the budget widens to a dearer way that is left", () => {
    const hops = [WALLET, last({ base: 1000 }), last({ base: 1000 }), last({ ppm: 12_000 })];
    const [first, second] = answers(2, (failedAttempts) => ask(hops, { failedAttempts }));
    expect(first.feeBudgetMsat).toBeLessThan(10_000n);
    expect(second.feeBudgetMsat * 1000n).toBeGreaterThanOrEqual(second.amountMsat * 12n);
    expect(second.amountMsat).toBeGreaterThan(95_000_000n);
    expect(second.successProbability).toBeGreaterThan(0.5);
  });

  test("the amount falls where no other way is left", () => {
    const [first, second, third] = answers(3, (failedAttempts) => ask(HINTED, { failedAttempts }));
    expect(first.amountMsat).toBe(99_999_000n);
    expect(first.successProbability).toBeLessThan(0.97);
    expect(first.explanation).toContain("private channel is unknown");
    expect(second).toMatchObject({ limitedBy: "LIQUIDITY", explanation: expect.stringContaining("failed") });
    expect(second.amountMsat).toBeGreaterThan(25_000_000n);
    expect(second.amountMsat).toBeLessThan(60_000_000n);
    expect(third.amountMsat).toBeLessThan((second.amountMsat * 2n) / 3n);
  });

  test.each([
    ["to our own peer", [{ ...WALLET, to: "payee" }], {}, {}],
    ["under the tight strategy", HINTED, { strategy: "TIGHT" }, {}],
    ["with a floor of 0", HINTED, { minSuccessProbability: 0 }, {}],
    ["under a destination's maximum", HINTED, {}, { maximumMsat: 1_000_000n }],
  ])("%s it falls too", (_, hops, more, destination) => {
    const [first, second] = answers(2, (failedAttempts) =>
      ask(hops, { ...more, failedAttempts }, destination),
    );
    expect(second.amountMsat).toBeGreaterThan(first.amountMsat / 4n);
    expect(second.amountMsat).toBeLessThan((first.amountMsat * 2n) / 3n);
  });

  test("behind hidden hops the budget widens first, and then the amount halves", () => {
    const payee = { kind: "hidden", entries: [{ nodeId: idOf("lsp") }] };
    const tried = answers(3, (failedAttempts) => ask([WALLET], { failedAttempts }, { payee }));
    expect(tried.map(({ amountMsat }) => amountMsat / 1_000_000n)).toEqual([99n, 95n, 47n]);
    expect(tried[1].feeBudgetMsat).toBe(4_800_000n);
  });

  test("a destination's minimum is tried before giving up", () => {
    const destination = {
      payee: { kind: "hidden", entries: [{ nodeId: idOf("lsp") }] },
      minimumMsat: 60_000_000n,
    };
    const tried = answers(5, (failedAttempts) => ask([WALLET], { failedAttempts }, destination));
    expect(tried.map(({ amountMsat }) => amountMsat / 1_000_000n)).toEqual([99n, 95n, 60n, 0n]);
  });

  test("a split over many ways falls with each failure", () => {
    const ways = Array.from({ length: 30 }, (_, i) => [
      { from: "lsp", to: `n${i}`, max: 10_000_000 },
      { from: `n${i}`, to: "payee", max: 10_000_000 },
    ]);
    const tried = answers(4, (failedAttempts) => ask([WALLET, ...ways.flat()], { failedAttempts }));
    for (const round of [1, 2, 3])
      expect(tried[round].amountMsat * 100n).toBeLessThanOrEqual(tried[round - 1].amountMsat * 97n);
  });

  test("a fixed amount that had the whole fee cap is 0", () => {
    const fixed = { minimumMsat: 5_000_000n, maximumMsat: 5_000_000n };
    expect(answers(3, (failedAttempts) => ask(HINTED, { failedAttempts }, fixed))).toMatchObject([
      { amountMsat: 5_000_000n },
      { amountMsat: 0n, limitedBy: "LIQUIDITY" },
    ]);
  });

  test("on random networks no answer comes twice", () => {
    const property = fc.property(fc.nat(), (seed) => {
      const query = { ...toQuery(randomNetwork(seed)), strategy: "RELIABLE" };
      const tried = answers(
        5,
        (failedAttempts) => estimateToDestination({ ...query, failedAttempts }).estimate,
      );
      expect(new Set(tried.map((each) => `${each.amountMsat} ${each.feeBudgetMsat}`)).size).toBe(
        tried.length,
      );
      if (tried.length > 1 && tried.at(-1).amountMsat === 0n)
        expect(tried.at(-1).limitedBy).toBe("LIQUIDITY");
    });
    fc.assert(property, { seed: 12, numRuns: 40 });
  });
});

describe("a floor on the chance", () => {
  const NARROW = [{ ...WALLET, max: 400_000_000 }, last({ max: 180_000_000 })];

  test("is one half where the routes' capacity binds, and none at 0", () => {
    const { amountMsat, successProbability, limitedBy, leastFeeMsat } = ask(NARROW);
    expect([limitedBy, leastFeeMsat]).toEqual(["LIQUIDITY", 0n]);
    expect(successProbability).toBeGreaterThanOrEqual(0.5);
    expect(successProbability).toBeLessThan(0.52);
    expect(amountMsat).toBeGreaterThan(70_000_000n);
    expect(ask(NARROW, { minSuccessProbability: 0 })).toMatchObject({
      amountMsat: 180_000_000n,
      limitedBy: "ROUTE_CAPACITY",
    });
  });

  test("spares a drain, unless its chance is under 1%", () => {
    const chain = (count: number) =>
      Array.from({ length: count }, (_, i) => ({
        from: i ? `n${i}` : "lsp",
        to: i === count - 1 ? "payee" : `n${i + 1}`,
        max: 101_000_000,
      }));
    expect(ask([WALLET, ...chain(2)]).amountMsat).toBe(100_000_000n);
    const lowered = ask([WALLET, ...chain(4)]);
    expect(lowered.limitedBy).toBe("LIQUIDITY");
    expect(lowered.successProbability).toBeGreaterThanOrEqual(0.5);
  });

  test("that no useful amount reaches gives the best amount times chance, not 0", () => {
    const long = Array.from({ length: 18 }, (_, i) => ({
      from: i ? `n${i}` : "lsp",
      to: i === 17 ? "payee" : `n${i + 1}`,
      max: 5_000_000,
    }));
    const { amountMsat, successProbability } = ask([WALLET, ...long]);
    expect(amountMsat).toBeGreaterThan(0n);
    expect(amountMsat).toBeLessThan(1_000_000n);
    expect(successProbability).toBeLessThan(0.5);
  });

  test("that is asked for lowers the answer, or makes it 0, and never raises it", () => {
    const hops = [WALLET, last({ max: 200_000_000 })];
    const [usual, likely, certain] = [undefined, 0.8, 1].map((minSuccessProbability) =>
      ask(hops, { minSuccessProbability }),
    );
    expect(usual.amountMsat).toBe(100_000_000n);
    expect(ask(hops, { minSuccessProbability: 0.3 })).toEqual(usual);
    expect(likely.successProbability).toBeGreaterThanOrEqual(0.8);
    expect(likely.amountMsat).toBeGreaterThan(5_000_000n);
    expect([likely.limitedBy, certain.limitedBy, certain.amountMsat]).toEqual(["LIQUIDITY", "LIQUIDITY", 0n]);
  });

  test("never refuses a fixed amount, and is ignored under tight", () => {
    const fixed = { minimumMsat: 170_000_000n, maximumMsat: 170_000_000n };
    expect(ask(NARROW, { minSuccessProbability: 0.99 }, fixed).amountMsat).toBe(170_000_000n);
    expect(ask(NARROW, { minSuccessProbability: 0.99, strategy: "TIGHT" }).amountMsat).toBe(180_000_000n);
  });
});
