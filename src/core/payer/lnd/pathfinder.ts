/**
 * LND's `findPath` (routing/pathfind.go), from the payee back to our peers. It keeps one way on from each
 * node, the best by fee and chance, so under a fee limit it can miss a route that exists.
 */
import type { Edge } from "../../graph/edge.js";
import { MinHeap } from "../../graph/min-heap.js";
import { edgeAt, type RoutingProblem } from "../../graph/problem.js";
import type { Memory } from "./memory.js";
import type { Network } from "./network.js";

/** LND's defaults: what a failed attempt is taken to cost, and the least chance worth one. */
const ATTEMPT_COST_MSAT = 100_000;
const ATTEMPT_COST_PPM = 1000;
export const MIN_PROBABILITY = 0.01;
/** What locking up 1 msat for a block is taken to cost. */
const LOCK_COST = 15e-9;

export interface PathQuery {
  readonly memory: Memory;
  readonly amountMsat: number;
  readonly feeLimitMsat: number;
  /** Goes by fees alone, which LND does not. */
  readonly isThrifty?: boolean;
}

/** A node's way on to the payee. Amounts are whole numbers. */
export interface Label {
  readonly node: number;
  /** What the node forwards. */
  readonly sentMsat: number;
  /** Its fee for that, before any inbound fee. */
  readonly feeMsat: number;
  readonly weight: number;
  readonly probability: number;
  readonly distance: number;
  readonly cltvDelta: number;
  readonly hops: number;
  /** Both absent at the payee. */
  readonly edgeId?: number;
  readonly next?: Label;
}

/** Of a pair's channels LND takes the dearest that fits, and the longest timelock, as any may be used. */
interface Unified {
  id: number;
  sentMsat: number;
  feeMsat: number;
  inboundMsat: number;
  cltvDelta: number;
  capacityMsat: number;
}

/** The labels that are final once every peer has one, or no more can be found. */
export function findWays(problem: RoutingProblem, network: Network, query: PathQuery): Map<number, Label> {
  const { graph, extraEdges, payee, gossipSelf } = problem;
  const { memory, amountMsat, feeLimitMsat, isThrifty = false } = query;
  const attemptCostMsat = isThrifty ? 0 : attemptCostOf(amountMsat);
  const start = { sentMsat: amountMsat, feeMsat: 0, weight: 0, probability: 1, distance: 0 };
  const best = new Map<number, Label>([[payee, { node: payee, ...start, cltvDelta: 0, hops: 0 }]]);
  const settled = new Map<number, Label>();
  const peersLeft = new Set(problem.firstHops.map((edge) => edge.to));
  const heap = new MinHeap();
  const unified = new Map<number, Unified>();
  let pivot: Label;

  const unify = (id: number): void => {
    const extra = id < graph.from.length ? undefined : extraEdges[id - graph.from.length];
    const from = extra ? extra.from : graph.from[id];
    if (from === gossipSelf || settled.has(from)) return;
    const inboundMsat = extra
      ? inboundFeeMsat(pivot, extra.inboundBaseMsat, extra.inboundPpm)
      : inboundFeeMsat(pivot, graph.inboundBaseMsat[id], graph.inboundPpm[id]);
    const sentMsat = pivot.sentMsat + pivot.feeMsat + inboundMsat;
    if (sentMsat > (extra ? extra.maximumMsat : graph.maximumMsat[id])) return;
    if (sentMsat < (extra ? extra.minimumMsat : graph.minimumMsat[id])) return;
    const feeMsat = extra
      ? extra.baseFeeMsat + share(sentMsat, extra.feePpm)
      : graph.baseFeeMsat[id] + share(sentMsat, graph.feePpm[id]);
    const other = unified.get(from);
    const cltvDelta = Math.max(extra ? extra.cltvDelta : graph.cltvDelta[id], other?.cltvDelta ?? 0);
    const capacityMsat = Math.max(
      extra ? extra.capacityMsat : graph.capacityMsat[id],
      other?.capacityMsat ?? 0,
    );
    if (other && feeMsat + inboundMsat < other.feeMsat + other.inboundMsat) {
      Object.assign(other, { cltvDelta, capacityMsat });
    } else {
      unified.set(from, { id, sentMsat, feeMsat, inboundMsat, cltvDelta, capacityMsat });
    }
  };

  const relax = (edge: Unified, node: number): void => {
    const { sentMsat, feeMsat } = edge;
    const cltvDelta = pivot.cltvDelta + edge.cltvDelta;
    if (sentMsat - amountMsat > feeLimitMsat || cltvDelta > problem.maxCltvDelta) return;
    const probability = pivot.probability * memory.probability(node, pivot.node, sentMsat, edge.capacityMsat);
    if (probability < MIN_PROBABILITY) return;
    const weight = isThrifty
      ? Math.max(sentMsat + feeMsat - amountMsat, pivot.weight)
      : pivot.weight +
        Math.max(feeMsat + edge.inboundMsat, 0) +
        Math.floor(sentMsat * edge.cltvDelta * LOCK_COST);
    const distance = weight + attemptCostMsat / probability;
    const rival = best.get(node);
    if (
      rival &&
      (distance > rival.distance || (distance === rival.distance && probability <= rival.probability))
    ) {
      return;
    }
    const hops = pivot.hops + 1;
    best.set(node, {
      node,
      sentMsat,
      feeMsat,
      weight,
      probability,
      distance,
      cltvDelta,
      hops,
      edgeId: edge.id,
      next: pivot,
    });
    heap.push(distance, node);
  };

  problem.checkpoint();
  for (heap.push(0, payee); heap.size > 0 && peersLeft.size > 0; ) {
    const node = heap.pop();
    if (settled.has(node)) continue;
    pivot = best.get(node) as Label;
    settled.set(node, pivot);
    peersLeft.delete(node);
    // The first hop is still to come.
    if (peersLeft.size === 0 || pivot.hops + 2 > problem.maxHops) continue;
    unified.clear();
    network.forEachInto(node, unify);
    unified.forEach(relax);
  }
  return settled;
}

export function attemptCostOf(amountMsat: number): number {
  return ATTEMPT_COST_MSAT + share(amountMsat, ATTEMPT_COST_PPM);
}

/** What the label's node adds for a payment that arrives over a channel. The payee adds nothing. */
export function inboundFeeMsat(label: Label, baseMsat: number, ppm: number): number {
  if (label.next === undefined || (baseMsat === 0 && ppm === 0)) return 0;
  const proportionalMsat = Math.sign(ppm) * share(label.sentMsat + label.feeMsat, Math.abs(ppm));
  return Math.max(baseMsat + proportionalMsat, -label.feeMsat);
}

export function pathOf(problem: RoutingProblem, label: Label): Edge[] {
  const path: Edge[] = [];
  for (let at = label; at.next !== undefined; at = at.next) path.push(edgeAt(problem, at.edgeId as number));
  return path;
}

/** floor(amount × ppm / 10^6), in two halves so that no product outgrows a double. */
function share(amountMsat: number, ppm: number): number {
  const millions = Math.floor(amountMsat / 1e6);
  return millions * ppm + Math.floor(((amountMsat - millions * 1e6) * ppm) / 1e6);
}
