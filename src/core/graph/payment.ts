import type { Route } from "../answer.js";
import { sum } from "../money.js";
import { type Edge, feeCapMsat, nodeIdAt, type RoutingProblem } from "./problem.js";

/** From one of our first hops to the payee. */
export type Path = readonly Edge[];

/** A path and what it delivers. */
export interface Part {
  readonly path: Path;
  readonly amountMsat: bigint;
}

/** Parts that `verifyPayment` has found to keep every rule together. */
export interface Payment {
  readonly amountMsat: bigint;
  readonly feeMsat: bigint;
  readonly parts: readonly Part[];
}

export const NO_PAYMENT: Payment = { amountMsat: 0n, feeMsat: 0n, parts: [] };

/** The amounts that a destination takes. `stepMsat` is 1, or 1000 for whole sats. */
export interface AmountBounds {
  readonly minimumMsat: bigint;
  readonly maximumMsat?: bigint;
  readonly stepMsat: bigint;
}

const PPM_PER_WHOLE = 1_000_000n;

/** What an edge's node must receive in order to forward `amountMsat` (BOLT 7). */
export function withFeeMsat(edge: Edge, amountMsat: bigint): bigint {
  return amountMsat + BigInt(edge.baseFeeMsat) + (amountMsat * BigInt(edge.feePpm)) / PPM_PER_WHOLE;
}

/** The most that an edge's node forwards out of `receivedMsat`: the exact inverse of `withFeeMsat`. */
export function afterFeeMsat(edge: Edge, receivedMsat: bigint): bigint {
  const leftMsat = receivedMsat - BigInt(edge.baseFeeMsat);
  if (leftMsat <= 0n) return 0n;
  // x + floor(x·r / M) ≤ left exactly when x·(M + r) < (left + 1)·M.
  return ((leftMsat + 1n) * PPM_PER_WHOLE - 1n) / (PPM_PER_WHOLE + BigInt(edge.feePpm));
}

/** What crosses each edge of a path that delivers `amountMsat`. */
export function hopAmountsMsat({ path, amountMsat }: Part): bigint[] {
  const amountsMsat = new Array<bigint>(path.length);
  let carriedMsat = amountMsat;
  for (let hop = path.length - 1; hop >= 0; hop--) {
    amountsMsat[hop] = carriedMsat;
    carriedMsat = withFeeMsat(path[hop], carriedMsat);
  }
  return amountsMsat;
}

/** What crosses each edge in all, by edge id. */
export function loadsMsat(parts: readonly Part[]): Map<number, bigint> {
  const loads = new Map<number, bigint>();
  for (const part of parts) {
    hopAmountsMsat(part).forEach((amountMsat, hop) => {
      const { id } = part.path[hop];
      loads.set(id, (loads.get(id) ?? 0n) + amountMsat);
    });
  }
  return loads;
}

/** Whether a path leads from us to the payee, meets no node twice and keeps the payer's limits. */
export function isAllowedPath(problem: RoutingProblem, path: Path): boolean {
  const nodes = [problem.source, ...path.map((edge) => edge.to)];
  return (
    path.length > 0 &&
    path.length <= problem.maxHops &&
    path.every((edge, hop) => edge.from === nodes[hop] && edge.to !== problem.gossipSelf) &&
    nodes[path.length] === problem.payee &&
    new Set(nodes).size === nodes.length &&
    path.reduce((blocks, edge) => blocks + edge.cltvDelta, 0) <= problem.maxCltvDelta
  );
}

/** The gate that every answer passes: each rule, in exact arithmetic. Undefined if one is broken. */
export function verifyPayment(problem: RoutingProblem, parts: readonly Part[]): Payment | undefined {
  if (parts.length > problem.maxParts) return undefined;
  const loads = loadsMsat(parts);
  let spentMsat = 0n;
  for (const part of parts) {
    if (part.amountMsat <= 0n || !isAllowedPath(problem, part.path)) return undefined;
    const amountsMsat = hopAmountsMsat(part);
    const fits = part.path.every(
      (edge, hop) => amountsMsat[hop] >= edge.minimumMsat && (loads.get(edge.id) ?? 0n) <= edge.maximumMsat,
    );
    if (!fits) return undefined;
    spentMsat += amountsMsat[0];
  }
  const amountMsat = sum(parts, (part) => part.amountMsat);
  const feeMsat = spentMsat - amountMsat;
  if (spentMsat > problem.spendMsat || feeMsat > feeCapMsat(problem, amountMsat)) return undefined;
  return { amountMsat, feeMsat, parts };
}

export function toRoute(problem: RoutingProblem, part: Part): Route {
  const amountsMsat = hopAmountsMsat(part);
  return {
    amountMsat: part.amountMsat,
    feeMsat: amountsMsat[0] - part.amountMsat,
    hops: part.path.map((edge, hop) => ({
      nodeId: nodeIdAt(problem, edge.to),
      shortChannelId: edge.shortChannelId,
      ...(edge.channelId === undefined ? {} : { channelId: edge.channelId }),
      amountMsat: amountsMsat[hop],
    })),
  };
}

/** The announced channels among some paths, each once. */
export function publicChannelIds(paths: readonly Path[]): bigint[] {
  const edges = paths.flat().filter((edge) => edge.kind === "public");
  return [...new Set(edges.map((edge) => edge.shortChannelId))];
}
