import { expect, test } from "vitest";
import { Audit } from "../../../../../src/core/payer/ldk/reliable/audit.js";
import { likelyEdgeIds } from "../../../../../src/core/payer/ldk/reliable/likely-edges.js";
import { noHistory, Simulation } from "../../../../../src/core/payer/ldk/reliable/simulation.js";
import { subgraphOf } from "../../../../../src/core/payer/ldk/router/network.js";
import { Scorer } from "../../../../../src/core/payer/ldk/router/scorer.js";
import { type TestHop, toProblem } from "../../../../support/graphs.js";

const AMOUNT_MSAT = 55_000_000;
const WALLET: TestHop = { from: "us", to: "lsp", max: 56_000_000 };
/** Under the belief below, the amount passes this half the time. */
const coinToss = (hop: Partial<TestHop>): TestHop => ({ from: "lsp", to: "payee", max: 100_000_000, ...hop });
const orderOf = (feeBudgetMsat: bigint) => ({
  amountMsat: BigInt(AMOUNT_MSAT),
  feeBudgetMsat,
  style: { maxPathCount: 1, maxChannelSaturationPowerOfHalf: 0 },
});

const SCORER = new Scorer();
const evenSpread = (hop, amountMsat) => Math.max(1 - amountMsat / (1.1 * hop.maximumMsat), 0);
const simulate = (subgraph, order, runs) =>
  new Simulation(subgraph, SCORER, evenSpread).forecast(order, runs, [noHistory(subgraph)]);

function forecast(hops: TestHop[], feeBudgetMsat: bigint) {
  const problem = toProblem({ hops: [WALLET, ...hops] });
  const subgraph = subgraphOf(problem, likelyEdgeIds(problem, SCORER, AMOUNT_MSAT));
  return simulate(subgraph, orderOf(feeBudgetMsat), 24);
}

test("each fallback within the budget halves the failures", () => {
  const hops = [1000, 2000, 3000].map((base) => coinToss({ base }));
  const odds = [999n, 1000n, 2000n, 3000n].map((budget) => forecast(hops, budget).successProbability);
  expect(odds).toEqual([0, 0.5, 0.75, 0.875].map((value) => expect.closeTo(value, 9)));
  expect(forecast(hops, 3000n).feeMsat).toBeCloseTo((4 * 1000 + 2 * 2000 + 3000) / 7);
});

test("a hop that has carried the amount once is not gambled on again", () => {
  const hops = [coinToss({ to: "a" }), coinToss({ from: "a" }), coinToss({ from: "a", base: 1000 })];
  expect(forecast(hops, 1000n).successProbability).toBeCloseTo(0.5 * 0.75, 4);
});

test("the payer gives up after ten tries", () => {
  const unlikely = Array.from({ length: 14 }, () => coinToss({ max: 60_000_000 }));
  const failure = 1 - forecast(unlikely.slice(0, 1), 0n).successProbability;
  expect(forecast(unlikely, 0n).successProbability).toBeCloseTo(1 - failure ** 10, 9);
});

test("the audit finds a well-scored hop outside the subgraph that hides the only affordable route", () => {
  // From "a", the router prefers the wide hop. With the LSP's own fee that ends over the budget.
  const problem = toProblem({
    hops: [
      WALLET,
      { from: "lsp", to: "a", base: 1000 },
      coinToss({ from: "a" }),
      { from: "a", to: "payee", base: 1000 },
    ],
  });
  const all = [...likelyEdgeIds(problem, SCORER, AMOUNT_MSAT)];
  const wide = all.find(
    (id) =>
      problem.graph.baseFeeMsat[id] === 1000 &&
      problem.graph.from[problem.graph.opposite[id]] === problem.payee,
  );
  const subgraph = subgraphOf(
    problem,
    all.filter((id) => id !== wide),
  );
  expect(simulate(subgraph, orderOf(1500n), 1).successProbability).toBeGreaterThan(0.4);
  const audit = new Audit(problem, SCORER);
  expect([1500n, 2000n].map((budget) => audit.findsRoute(orderOf(budget)))).toEqual([false, true]);
  expect(
    audit.decidingEdgeIds(
      orderOf(1500n),
      all.filter((id) => id !== wide),
    ),
  ).toContain(wide);
});
