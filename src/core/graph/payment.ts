import type { Route } from "../answer.js";
import { feeCapMsat } from "../fees.js";
import { bisect, max, min, sum } from "../money.js";
import { type Edge, roomForPartsMsat } from "./edge.js";
import { nodeIdAt, type RoutingProblem } from "./problem.js";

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

/**
 * What an edge's node must receive in order to forward `amountMsat` (BOLT 7). The inbound fee of the edge
 * `before` comes on top of that, rounded towards zero, and a discount can do no more than make the hop free.
 */
export function withFeeMsat(edge: Edge, amountMsat: bigint, before?: Edge): bigint {
  const owedMsat = amountMsat + BigInt(edge.baseFeeMsat) + (amountMsat * BigInt(edge.feePpm)) / PPM_PER_WHOLE;
  if (!hasInboundFee(before)) return owedMsat;
  const inboundMsat = BigInt(before.inboundBaseMsat) + (owedMsat * BigInt(before.inboundPpm)) / PPM_PER_WHOLE;
  return max(owedMsat + inboundMsat, amountMsat);
}

function hasInboundFee(edge: Edge | undefined): edge is Edge {
  return edge !== undefined && (edge.inboundBaseMsat !== 0 || edge.inboundPpm !== 0);
}

/** The most that an edge's node forwards out of `receivedMsat`: the exact inverse of `withFeeMsat`. */
export function afterFeeMsat(edge: Edge, receivedMsat: bigint, before?: Edge): bigint {
  if (hasInboundFee(before)) {
    return (
      bisect(0n, receivedMsat, (amountMsat) => withFeeMsat(edge, amountMsat, before) <= receivedMsat) ?? 0n
    );
  }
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
    carriedMsat = withFeeMsat(path[hop], carriedMsat, path[hop - 1]);
  }
  return amountsMsat;
}

/** What some parts put on each edge together. */
export class Loads {
  amountMsat = 0n;
  /** What leaves our channels: the amount and the fees. */
  spentMsat = 0n;
  readonly #byEdge = new Map<number, { loadMsat: bigint; count: number }>();

  constructor(parts: readonly Part[]) {
    for (const part of parts) this.add(part);
  }

  add(part: Part, sign: 1 | -1 = 1): void {
    const amountsMsat = hopAmountsMsat(part).map((amountMsat) => BigInt(sign) * amountMsat);
    this.amountMsat += BigInt(sign) * part.amountMsat;
    this.spentMsat += amountsMsat[0];
    part.path.forEach(({ id }, hop) => {
      const { loadMsat = 0n, count = 0 } = this.#byEdge.get(id) ?? {};
      this.#byEdge.set(id, { loadMsat: loadMsat + amountsMsat[hop], count: count + sign });
    });
  }

  /** What is left of an edge for `more` further parts. Negative where it is overloaded. */
  roomMsat(edge: Edge, more: number): bigint {
    const { loadMsat = 0n, count = 0 } = this.#byEdge.get(edge.id) ?? {};
    return BigInt(roomForPartsMsat(edge, count + more)) - loadMsat;
  }
}

/** What can leave in all, fees included, once the HTLCs of these parts have taken their cost. */
export function spendBesideMsat(problem: RoutingProblem, parts: readonly Part[]): bigint {
  const loads = new Loads(parts);
  const leftMsat = sum(problem.firstHops, (edge) => loads.roomMsat(edge, 0));
  return min(problem.spendMsat, loads.spentMsat + leftMsat);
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
  const loads = new Loads(parts);
  for (const part of parts) {
    if (part.amountMsat <= 0n || !isAllowedPath(problem, part.path)) return undefined;
    const amountsMsat = hopAmountsMsat(part);
    const fits = part.path.every(
      (edge, hop) => amountsMsat[hop] >= edge.minimumMsat && loads.roomMsat(edge, 0) >= 0n,
    );
    if (!fits) return undefined;
  }
  const { amountMsat, spentMsat } = loads;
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
      cltvDelta: edge.cltvDelta,
    })),
  };
}

/** The announced channels among some paths, each once. */
export function publicChannelIds(paths: readonly Path[]): bigint[] {
  const edges = paths.flat().filter((edge) => edge.kind === "public");
  return [...new Set(edges.map((edge) => edge.shortChannelId))];
}
