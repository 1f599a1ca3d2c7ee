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
  readonly edgeId: number;
  /** Undefined at the payee. */
  readonly next: Label | undefined;
}

export type Labels = (node: number) => Label | undefined;

/** What a search knows of one node. These outlive the search, since making them anew would be most of its cost. */
class Slot {
  /** The search that `label` and `isSettled` belong to. */
  search = 0;
  label: Label | undefined;
  isSettled = false;
  /** The expansion that the rest belongs to: it is the node's way to the node being expanded. */
  expansion = 0;
  edgeId = 0;
  sentMsat = Number.NaN;
  feeMsat = Number.NaN;
  inboundMsat = Number.NaN;
  cltvDelta = 0;
  capacityMsat = Number.NaN;
}

const slots: Slot[] = [];
const heap = new MinHeap();
let clock = 0;

/** Gives the labels that are final once every peer has one, or no more can be found. They last until the next search. */
export function findWays(problem: RoutingProblem, network: Network, query: PathQuery): Labels {
  const { graph, extraEdges, payee, gossipSelf } = problem;
  const { memory, amountMsat, feeLimitMsat, isThrifty = false } = query;
  const attemptCostMsat = isThrifty ? 0 : attemptCostOf(amountMsat);
  const peersLeft = new Set(problem.firstHops.map((edge) => edge.to));
  const search = ++clock;
  const neighbours: number[] = [];
  while (slots.length < problem.nodeCount) slots.push(new Slot());
  const slotOf = (node: number): Slot => {
    const slot = slots[node];
    if (slot.search === search) return slot;
    slot.search = search;
    slot.label = undefined;
    slot.isSettled = false;
    return slot;
  };
  let pivot: Label = payeeLabel(payee, amountMsat);

  /** Of a pair's channels LND takes the dearest that fits, and the longest timelock, as any may be used. */
  const unify = (id: number): void => {
    const extra = id < graph.from.length ? undefined : extraEdges[id - graph.from.length];
    const from = extra ? extra.from : graph.from[id];
    const slot = slotOf(from);
    if (slot.isSettled || from === gossipSelf) return;
    const inboundMsat = extra
      ? inboundFeeMsat(pivot, extra.inboundBaseMsat, extra.inboundPpm)
      : inboundFeeMsat(pivot, graph.inboundBaseMsat[id], graph.inboundPpm[id]);
    const sentMsat = pivot.sentMsat + pivot.feeMsat + inboundMsat;
    if (sentMsat > (extra ? extra.maximumMsat : graph.maximumMsat[id])) return;
    if (sentMsat < (extra ? extra.minimumMsat : graph.minimumMsat[id])) return;
    const feeMsat = extra
      ? extra.baseFeeMsat + share(sentMsat, extra.feePpm)
      : graph.baseFeeMsat[id] + share(sentMsat, graph.feePpm[id]);
    const isFirst = slot.expansion !== clock;
    if (isFirst) neighbours.push(from);
    slot.expansion = clock;
    slot.cltvDelta = Math.max(extra ? extra.cltvDelta : graph.cltvDelta[id], isFirst ? 0 : slot.cltvDelta);
    slot.capacityMsat = Math.max(
      extra ? extra.capacityMsat : graph.capacityMsat[id],
      isFirst ? 0 : slot.capacityMsat,
    );
    if (!isFirst && feeMsat + inboundMsat < slot.feeMsat + slot.inboundMsat) return;
    slot.edgeId = id;
    slot.sentMsat = sentMsat;
    slot.feeMsat = feeMsat;
    slot.inboundMsat = inboundMsat;
  };

  const relax = (node: number): void => {
    const slot = slots[node];
    const { sentMsat, feeMsat, edgeId, label: rival } = slot;
    const cltvDelta = pivot.cltvDelta + slot.cltvDelta;
    if (sentMsat - amountMsat > feeLimitMsat || cltvDelta > problem.maxCltvDelta) return;
    const weight = isThrifty
      ? Math.max(sentMsat + feeMsat - amountMsat, pivot.weight)
      : pivot.weight +
        Math.max(feeMsat + slot.inboundMsat, 0) +
        Math.floor(sentMsat * slot.cltvDelta * LOCK_COST);
    if (rival && weight + attemptCostMsat / pivot.probability > rival.distance) return;
    const probability = pivot.probability * memory.probability(node, pivot.node, sentMsat, slot.capacityMsat);
    const distance = weight + attemptCostMsat / probability;
    if (probability < MIN_PROBABILITY) return;
    if (rival && (distance - rival.distance || rival.probability - probability) >= 0) return;
    const hops = pivot.hops + 1;
    slot.label = {
      node,
      sentMsat,
      feeMsat,
      weight,
      probability,
      distance,
      cltvDelta,
      hops,
      edgeId,
      next: pivot,
    };
    heap.push(distance, node);
  };

  problem.checkpoint();
  slotOf(payee).label = pivot;
  heap.clear();
  for (heap.push(0, payee); heap.size > 0 && peersLeft.size > 0; ) {
    const slot = slots[heap.pop()];
    if (slot.isSettled) continue;
    slot.isSettled = true;
    pivot = slot.label as Label;
    peersLeft.delete(pivot.node);
    // The first hop is still to come.
    if (peersLeft.size === 0 || pivot.hops + 2 > problem.maxHops) continue;
    clock++;
    neighbours.length = 0;
    network.forEachInto(pivot.node, unify);
    for (const node of neighbours) relax(node);
  }
  return (node) => (slotOf(node).isSettled ? slots[node].label : undefined);
}

function payeeLabel(node: number, sentMsat: number): Label {
  const start = { feeMsat: 0, weight: 0, probability: 1, distance: 0, cltvDelta: 0, hops: 0 };
  return { node, sentMsat, ...start, edgeId: -1, next: undefined };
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
  for (let at = label; at.next !== undefined; at = at.next) path.push(edgeAt(problem, at.edgeId));
  return path;
}

/** floor(amount × ppm / 10^6), in two halves so that no product outgrows a double. */
function share(amountMsat: number, ppm: number): number {
  const millions = Math.floor(amountMsat / 1e6);
  return millions * ppm + Math.floor(((amountMsat - millions * 1e6) * ppm) / 1e6);
}
