import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { afterFeeMsat, verifyPayment, withFeeMsat } from "../../../src/core/graph/payment.js";
import { allPaths } from "../../../src/core/search/all-paths.js";
import { toProblem } from "../../support/graphs.js";

it("inverts a fee exactly, at any size", () => {
  const edges = fc.record({ baseFeeMsat: fc.nat(100_000), feePpm: fc.integer({ min: 0, max: 2 ** 32 - 1 }) });
  fc.assert(
    fc.property(edges, fc.bigInt(0n, 2n ** 64n), (edge, receivedMsat) => {
      const forwardedMsat = afterFeeMsat(edge, receivedMsat);
      expect(forwardedMsat === 0n || withFeeMsat(edge, forwardedMsat) <= receivedMsat).toBe(true);
      expect(withFeeMsat(edge, forwardedMsat + 1n)).toBeGreaterThan(receivedMsat);
    }),
    { seed: 1, numRuns: 1000 },
  );
});

describe("verifyPayment", () => {
  const problem = toProblem({
    hops: [
      { from: "us", to: "lsp", max: 1_000_000 },
      { from: "lsp", to: "payee", base: 20_000, min: 1000, max: 500_000 },
    ],
  });
  const [path] = allPaths(problem);
  const parts = (...amountsMsat: bigint[]) => amountsMsat.map((amountMsat) => ({ path, amountMsat }));

  it("charges each part its base fee", () => {
    expect(verifyPayment(problem, parts(499_000n, 1000n))).toMatchObject({
      amountMsat: 500_000n,
      feeMsat: 40_000n,
    });
  });

  it.each([
    ["a part under a minimum", {}, parts(999n)],
    ["parts that together pass a maximum", {}, parts(499_001n, 1000n)],
    ["fees above the cap", {}, parts(1000n, 1000n, 1000n)],
    ["too many parts", { maxParts: 1 }, parts(1000n, 1000n)],
    ["too much spent", { spendMsat: 20_999n }, parts(1000n)],
    ["too many hops", { maxHops: 1 }, parts(1000n)],
    ["too long a timelock", { maxCltvDelta: 39 }, parts(1000n)],
    ["a path that stops short", {}, [{ path: path.slice(0, 1), amountMsat: 1000n }]],
    ["a path that does not start with us", {}, [{ path: path.slice(1), amountMsat: 1000n }]],
  ])("refuses %s", (_, changes, refused) => {
    expect(verifyPayment({ ...problem, ...changes }, refused)).toBeUndefined();
  });
});
