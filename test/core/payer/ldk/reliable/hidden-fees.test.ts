import { expect, test } from "vitest";
import { estimateToDestination } from "../../../../../src/core/estimate/estimate.js";
import { Audit } from "../../../../../src/core/payer/ldk/reliable/audit.js";
import { Scorer } from "../../../../../src/core/payer/ldk/router/scorer.js";
import { idOf, type TestHop, toProblem, toQuery } from "../../../../support/graphs.js";

const own = (to: string, max: number): TestHop => ({ from: "us", to, max, feerate: 2500 });
/** The second channel needs two parts, and the second part costs it a commitment fee. */
const VISIBLE = [
  own("a", 14_113_232),
  own("b", 35_651_955),
  own("c", 2_009_545),
  own("d", 13_866_000),
  { from: "a", to: "y", base: 1000, ppm: 500, max: 88_487_000 },
  { from: "b", to: "x", base: 1000, max: 21_886_000 },
  { from: "b", to: "y", base: 1, ppm: 2500, max: 19_902_000 },
  { from: "b", to: "y", base: 1000, ppm: 500, max: 19_902_000 },
  { from: "c", to: "y", base: 1000, ppm: 500, max: 25_146_000 },
  { from: "d", to: "y", ppm: 100, max: 22_328_000 },
];

test.each([
  [0, 0],
  [2000, 0],
  [100, 1000],
  [5000, 5000],
])("the router splits an offer's answer within our channels' limits at %d and %d ppm", (xPpm, yPpm) => {
  const payee = { kind: "hidden", entries: [{ nodeId: idOf("x") }, { nodeId: idOf("y") }] };
  const { amountMsat, feeBudgetMsat, routeParameters, ceilingMsat } = estimateToDestination({
    ...toQuery({ hops: VISIBLE }, { payee }),
    strategy: "RELIABLE",
  }).estimate;
  const hidden: TestHop[] = [
    { from: "x", to: "payee", base: 30, ppm: xPpm, kind: "hint" },
    { from: "y", to: "payee", base: 30, ppm: yPpm, kind: "hint" },
  ];
  const router = new Audit(toProblem({ hops: [...VISIBLE, ...hidden] }), new Scorer());
  expect(router.findsRoute({ amountMsat, feeBudgetMsat, style: routeParameters })).toBe(true);
  expect(2n * amountMsat).toBeGreaterThan(ceilingMsat);
});
