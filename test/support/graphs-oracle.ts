/** A second opinion on the route search. It shares no code with it, and is written to be plain, not fast. */

import type { Route } from "../../src/core/answer.js";
import {
  channelIdOf,
  DEFAULT_CLTV,
  FINAL_CLTV,
  idOf,
  isFirstHop,
  scidOf,
  type TestHop,
  type TestNetwork,
  toPayee,
  WIDE_MSAT,
} from "./graphs.js";

type Path = TestHop[];

const widthOf = (hop: TestHop) => (hop.kind === "hint" ? 1e15 : (hop.max ?? WIDE_MSAT));
const feeOf = (hop: TestHop, forwarded: bigint) =>
  BigInt(hop.base ?? 0) + (forwarded * BigInt(hop.ppm ?? 0)) / 1_000_000n;
const capOf = (network: TestNetwork, amount: bigint) =>
  (amount * BigInt(network.maxFeeBps ?? 500)) / 10_000n + 50_000n;
const isUsable = (hop: TestHop) => hop.kind === undefined || (hop.kind === "hint" && hop.from !== "us");
const blocksOf = (path: Path) =>
  path.reduce((blocks, hop) => blocks + (hop.cltv ?? DEFAULT_CLTV), FINAL_CLTV);

/** The timelock is 1,008 blocks, or the payee's and its slowest hint's plus 656. The router keeps 80 free. */
function isShortEnough(network: TestNetwork, path: Path): boolean {
  const hinted = toPayee(network).routeHints.map((hint) =>
    hint.reduce((blocks, hop) => blocks + hop.cltvDelta, FINAL_CLTV + 656),
  );
  return path.length <= 19 && blocksOf(path.slice(1)) <= Math.min(Math.max(1008, ...hinted), 2016) - 80;
}

/** Walks each route from the payer on, as the nodes would. Gives the first fault, or undefined. */
export function faultIn(network: TestNetwork, routes: readonly Route[]): string | undefined {
  if (routes.length > (network.acceptsParts === false ? 1 : (network.maxParts ?? 64)))
    return "too many parts";
  const carried = new Map<TestHop, bigint>();
  const htlcs = new Map<TestHop, number>();
  let [spent, delivered] = [0n, 0n];
  for (const route of routes) {
    const path: Path = [];
    let held = route.amountMsat + route.feeMsat;
    spent += held;
    for (const step of route.hops) {
      const hop = network.hops.find((other, index) =>
        isFirstHop(other) ? channelIdOf(index) === step.channelId : scidOf(index) === step.shortChannelId,
      );
      if (!hop || !isUsable(hop)) return "a channel that cannot be used";
      if (hop.from !== (path.at(-1)?.to ?? "us") || idOf(hop.to) !== step.nodeId) return "a broken path";
      if (held - step.amountMsat !== feeOf(hop, step.amountMsat)) return "a wrong fee";
      if (step.amountMsat < Math.max(hop.min ?? 0, 1)) return "under a minimum";
      carried.set(hop, (carried.get(hop) ?? 0n) + step.amountMsat);
      const earlier = htlcs.get(hop) ?? 0;
      htlcs.set(hop, earlier + 1);
      if (isFirstHop(hop) && earlier >= (hop.slots ?? 30)) return "out of slots";
      const commitmentFee = earlier * 1000 * Math.ceil(((hop.feerate ?? 0) * 172) / 1000);
      if ((carried.get(hop) ?? 0n) > widthOf(hop) - commitmentFee) return "over a maximum";
      held = step.amountMsat;
      path.push(hop);
    }
    if (path.at(-1)?.to !== "payee" || held !== route.amountMsat) return "the amount does not arrive";
    if (!isShortEnough(network, path)) return "too long a path";
    delivered += held;
  }
  if (spent > (network.maxSpendMsat ?? spent)) return "over the spending limit";
  return spent - delivered > capOf(network, delivered) ? "over the fee cap" : undefined;
}

export function simplePaths(network: TestNetwork, path: Path = []): Path[] {
  const at = path.at(-1)?.to ?? "us";
  if (at === "payee") return isShortEnough(network, path) ? [path] : [];
  return network.hops
    .filter(
      (hop) => isUsable(hop) && hop.from === at && ![at, ...path.map(({ from }) => from)].includes(hop.to),
    )
    .flatMap((hop) => simplePaths(network, [...path, hop]));
}

function loadsOf(path: Path, amount: bigint): bigint[] {
  const loads = [amount];
  for (const hop of path.slice(1).reverse()) loads.unshift(loads[0] + feeOf(hop, loads[0]));
  return loads;
}

function routeOf(network: TestNetwork, path: Path, amountMsat: bigint): Route {
  const loads = loadsOf(path, amountMsat);
  const hops = path.map((hop, i) => {
    const index = network.hops.indexOf(hop);
    const ids =
      i === 0 ? { shortChannelId: 0n, channelId: channelIdOf(index) } : { shortChannelId: scidOf(index) };
    return { ...ids, nodeId: idOf(hop.to), amountMsat: loads[i] };
  });
  return { amountMsat, feeMsat: loads[0] - amountMsat, hops };
}

/** The last amount from 0 to `high` that passes, where all below it pass too. */
function lastPassing(high: bigint, passes: (amount: bigint) => boolean): bigint {
  let amount = 0n;
  for (let bit = 1n << 50n; bit > 0n; bit >>= 1n)
    if (amount + bit <= high && passes(amount + bit)) amount += bit;
  return amount;
}

const leastOn = (path: Path) =>
  1n + lastPassing(1n << 50n, (amount) => loadsOf(path, amount).some((load, i) => load < (path[i].min ?? 0)));

/** The most that one path delivers, to the msat. */
export function bestSinglePath(network: TestNetwork, limit = 1n << 50n): bigint {
  let best = 0n;
  for (const path of simplePaths(network)) {
    const fee = (amount: bigint) => loadsOf(path, amount)[0] - amount;
    let amount = lastPassing(limit, (tried) => {
      const loads = loadsOf(path, tried);
      return (
        loads.every((load, i) => load <= widthOf(path[i])) && loads[0] <= (network.maxSpendMsat ?? loads[0])
      );
    });
    // No smaller amount has a larger cap, so none that costs more than this cap can pass.
    while (amount > best && fee(amount) > capOf(network, amount)) {
      const cap = capOf(network, amount);
      amount = lastPassing(amount, (tried) => fee(tried) <= cap);
    }
    if (amount > best && !faultIn(network, [routeOf(network, path, amount)])) best = amount;
  }
  return best;
}

/**
 * The most that any set of paths delivers, to within rounding: for each set, every corner of the
 * region that its limits enclose, counted only if it passes `faultIn`.
 */
export function bestOverall(network: TestNetwork): bigint {
  let best = bestSinglePath(network);
  const paths = simplePaths(network);
  const least = new Map(paths.map((path) => [path, leastOn(path)]));
  for (let size = 2; size <= paths.length && network.acceptsParts !== false; size++) {
    for (const set of subsets(paths, size)) {
      const floors = set.map((path) => least.get(path) ?? 0n);
      const routesAt = (amounts: bigint[]) => set.map((path, i) => routeOf(network, path, amounts[i]));
      if (faultIn({ ...network, maxFeeBps: 1e9 }, routesAt(floors))) continue;
      const limits = limitsOn(network, set, floors);
      for (const binding of subsets(limits, size)) {
        const corner = solve(binding);
        if (!corner || corner.reduce((a, b) => a + b) <= best) continue;
        if (limits.some((row) => corner.reduce((sum, x, i) => sum + x * row[i], 0) > row[size] + 1)) continue;
        const amounts = corner.map((x) => BigInt(Math.floor(x + 1e-3)));
        const total = amounts.reduce((a, b) => a + b);
        if (total > best && !faultIn(network, routesAt(amounts))) best = total;
      }
    }
  }
  return best;
}

/** Rows of coefficients by path, each followed by its bound. */
function limitsOn(network: TestNetwork, set: Path[], floors: bigint[]): number[][] {
  const limit = (bound: number, hopOn: (path: Path) => number, perDelivered = 0) => {
    let left = bound;
    const slopes = set.map((path) => {
      if (hopOn(path) < 0) return 0;
      const later = path.slice(hopOn(path) + 1);
      left -= later.reduceRight((fees, hop) => fees * (1 + (hop.ppm ?? 0) / 1e6) + (hop.base ?? 0), 0);
      return later.reduce((slope, hop) => slope * (1 + (hop.ppm ?? 0) / 1e6), 1) - perDelivered;
    });
    return [...slopes, left];
  };
  return [
    ...floors.map((floor, i) => [...set.map((_, j) => (i === j ? -1 : 0)), -Number(floor)]),
    ...[...new Set(set.flat())].map((hop) => limit(widthOf(hop), (path) => path.indexOf(hop))),
    limit(50_000 - 1, () => 0, 1 + (network.maxFeeBps ?? 500) / 1e4),
    ...(network.maxSpendMsat === undefined ? [] : [limit(network.maxSpendMsat, () => 0)]),
  ];
}

function* subsets<T>(items: T[], size: number, chosen: T[] = [], from = 0): Generator<T[]> {
  if (chosen.length === size) return yield chosen;
  for (let i = from; i <= items.length - size + chosen.length; i++) {
    yield* subsets(items, size, [...chosen, items[i]], i + 1);
  }
}

/** Gauss-Jordan elimination. Undefined where the rows do not meet in one point. */
function solve(equations: number[][]): number[] | undefined {
  const rows = equations.map((row) => [...row]);
  const size = rows.length;
  for (let i = 0; i < size; i++) {
    for (let j = i + 1; j < size; j++) {
      if (Math.abs(rows[j][i]) > Math.abs(rows[i][i])) [rows[i], rows[j]] = [rows[j], rows[i]];
    }
    if (Math.abs(rows[i][i]) < 1e-10) return undefined;
    for (const row of rows) {
      const factor = row === rows[i] ? 0 : row[i] / rows[i][i];
      for (let j = i; j <= size; j++) row[j] -= factor * rows[i][j];
    }
  }
  return rows.map((row, i) => row[size] / row[i]);
}
