import { type Edge, groupedBy } from "../../../graph/edge.js";
import { MinHeap } from "../../../graph/min-heap.js";
import type { RoutingProblem } from "../../../graph/problem.js";
import { DEAD_END, OVERLAID } from "../../../graph/roles.js";
import { scratchArray } from "../../../graph/scratch.js";
import type { Scorer } from "../router/scorer.js";
import * as tuning from "./tuning.js";

const scratch = {
  costs: scratchArray(Float64Array),
  forwards: { cost: scratchArray(Float64Array), via: scratchArray(Int32Array) },
  backwards: { cost: scratchArray(Float64Array), via: scratchArray(Int32Array) },
  heap: new MinHeap(),
};

/** The shortest ways between every node and one end: `via` is each node's edge towards that end. */
interface Tree {
  readonly cost: Float64Array;
  readonly via: Int32Array;
}

/** Ranks every edge by the best route through it, at roughly the router's costs, and returns the best. */
export function likelyEdgeIds(
  problem: RoutingProblem,
  scorer: Scorer,
  amountMsat: number,
  isHard = false,
): Set<number> {
  const { graph, extraEdges } = problem;
  const widestMsat = Math.max(...problem.firstHops.map((edge) => edge.maximumMsat));
  const costs = edgeCosts(problem, scorer, Math.min(amountMsat, widestMsat));
  const edgeCount = graph.from.length;
  const fromOf = (id: number): number => (id < edgeCount ? graph.from[id] : extraEdges[id - edgeCount].from);
  const toOf = (id: number): number =>
    id < edgeCount ? graph.from[graph.opposite[id]] : extraEdges[id - edgeCount].to;

  const peers = [...new Set(problem.firstHops.map((edge) => edge.to))];
  // A way that comes back to our only peer is a loop; one that passes another peer is not.
  const toPayee = growTree(
    problem,
    costs,
    "backwards",
    [[problem.payee, 0]],
    peers.length > 1 ? -1 : peers[0],
  );
  // Each peer starts level with the others, because draining the wallet needs them all.
  const starts = peers.filter((peer) => toPayee.cost[peer] < Number.POSITIVE_INFINITY);
  const roots = starts.map((peer): [number, number] => [peer, -toPayee.cost[peer]]);
  const fromPeers = growTree(problem, costs, "forwards", roots, problem.payee);

  const isPeer = new Set(starts);
  const hints = extraEdges.filter(isHint);
  const ends = [...starts, problem.payee, ...hints.map((edge) => edge.from)];
  const doorsPerEnd = Math.ceil(Math.min(tuning.DOORS_PER_END, tuning.NEAR_BEST_EDGES / ends.length));
  const doors = new Map(ends.map((node) => [node, new Shortlist(doorsPerEnd)]));
  const nearBest = new Shortlist(tuning.NEAR_BEST_EDGES);
  const detourOver = (id: number): number =>
    fromOf(id) === problem.payee
      ? Number.POSITIVE_INFINITY
      : fromPeers.cost[fromOf(id)] + costs[id] + toPayee.cost[toOf(id)];
  const offerOnward = (shortlist: Shortlist, id: number): void => {
    const detour = detourOver(id);
    if (!shortlist.wants(detour)) return;
    const [before, after] = [fromPeers.via[fromOf(id)], toPayee.via[toOf(id)]];
    const turnsBack =
      (before >= 0 && fromOf(before) === toOf(id)) || (after >= 0 && toOf(after) === fromOf(id));
    if (!turnsBack) shortlist.offer(detour, id);
  };
  for (let node = 0; node < problem.source; node++) {
    // No edge into a node is on a better route than the node itself.
    if (!nearBest.wants(fromPeers.cost[node] + toPayee.cost[node])) continue;
    for (let id = graph.firstEdgeInto[node]; id < graph.firstEdgeInto[node + 1]; id++)
      offerOnward(nearBest, id);
  }
  for (const hint of hints) offerOnward(nearBest, hint.id);
  for (const [node, shortlist] of doors) {
    const [first, end] = node < problem.source ? graph.firstEdgeInto.subarray(node, node + 2) : [0, 0];
    for (let id = first; id < end; id++) {
      if (isPeer.has(node)) shortlist.offer(detourOver(graph.opposite[id]), graph.opposite[id]);
      else offerOnward(shortlist, id);
    }
  }
  for (const { id, from, to } of hints) {
    if (isPeer.has(from)) doors.get(from)?.offer(detourOver(id), id);
    const shortlist = isPeer.has(to) ? undefined : doors.get(to);
    if (shortlist) offerOnward(shortlist, id);
  }

  const doorIds = [...doors.values()].flatMap((shortlist) => shortlist.drain());
  const edges = [...nearBest.drain(), ...doorIds];
  for (const door of isHard ? doorIds : []) {
    const isWayOut = isPeer.has(fromOf(door));
    const node = isWayOut ? toOf(door) : fromOf(door);
    if (node >= problem.source || doors.has(node)) continue;
    const detours = new Shortlist(tuning.DETOURS_PER_DOOR);
    for (let id = graph.firstEdgeInto[node]; id < graph.firstEdgeInto[node + 1]; id++) {
      const [edge, far] = [isWayOut ? graph.opposite[id] : id, graph.from[id]];
      const cost = costs[edge] + (isWayOut ? toPayee : fromPeers).cost[far];
      if (detours.wants(cost) && !doors.has(far)) detours.offer(cost, edge);
    }
    edges.push(...detours.drain());
  }
  const chosen = new Set<number>();
  for (const edge of edges) for (let id = edge; id >= 0; id = fromPeers.via[fromOf(id)]) chosen.add(id);
  for (const node of [...starts, ...edges.map(toOf)]) {
    for (let id = toPayee.via[node]; id >= 0; id = toPayee.via[toOf(id)]) chosen.add(id);
  }
  return chosen;
}

/** Keeps the cheapest few of the edges offered to it. */
class Shortlist {
  /** Keyed by the negated cost, so that the dearest is the one to go. */
  readonly #heap = new MinHeap();

  constructor(readonly size: number) {}

  wants(cost: number): boolean {
    return cost < (this.#heap.size < this.size ? Number.POSITIVE_INFINITY : -this.#heap.leastKey);
  }

  offer(cost: number, id: number): void {
    if (!this.wants(cost)) return;
    if (this.#heap.size === this.size) this.#heap.pop();
    this.#heap.push(-cost, id);
  }

  drain(): number[] {
    return Array.from({ length: this.#heap.size }, () => this.#heap.pop());
  }
}

function isHint(edge: Edge): boolean {
  return edge.kind !== "first";
}

/** Fee and penalty for each msat that an edge carries of the amount; Infinity for one that is no use. */
function edgeCosts(
  { graph, extraEdges, roles, source }: RoutingProblem,
  scorer: Scorer,
  amountMsat: number,
): Float64Array {
  const { firstEdgeInto, from, maximumMsat, minimumMsat, capacityMsat, baseFeeMsat, feePpm } = graph;
  const edgeCount = graph.from.length;
  const costs = scratch.costs(edgeCount + extraEdges.length).fill(Number.POSITIVE_INFINITY);
  const narrowestMsat = amountMsat * tuning.LEAST_SHARE;
  for (let to = 0; to < source; to++) {
    if (roles[to] === DEAD_END) continue;
    for (let id = firstEdgeInto[to], end = firstEdgeInto[to + 1]; id < end; id++) {
      const mostMsat = maximumMsat[id];
      // One branch for the three, as each is hard to predict.
      if (+(mostMsat < narrowestMsat) | +(minimumMsat[id] > 2 * amountMsat) | +(roles[from[id]] === DEAD_END))
        continue;
      const partMsat = Math.min(amountMsat, mostMsat / 2);
      const fixedMsat =
        baseFeeMsat[id] +
        tuning.PENALTY_WEIGHT * scorer.penaltyMsat(id, partMsat, 0, 0, mostMsat, capacityMsat[id]);
      costs[id] = fixedMsat / partMsat + feePpm[id] / 1e6;
    }
  }
  for (const edge of extraEdges.filter(isHint))
    costs[edge.id] = edge.baseFeeMsat / amountMsat + edge.feePpm / 1e6;
  return costs;
}

/** Dijkstra's search from some nodes, each with a starting cost. It does not go on from `last`. */
function growTree(
  problem: RoutingProblem,
  costs: Float64Array,
  direction: "forwards" | "backwards",
  roots: readonly [node: number, cost: number][],
  last: number,
): Tree {
  problem.checkpoint();
  const { firstEdgeInto, from, opposite } = problem.graph;
  const forwards = direction === "forwards";
  const cost = scratch[direction].cost(problem.nodeCount).fill(Number.POSITIVE_INFINITY);
  const via = scratch[direction].via(problem.nodeCount).fill(-1);
  const hintsAt = groupedBy(forwards ? "from" : "to", problem.extraEdges.filter(isHint));
  const { heap } = scratch;
  heap.clear();
  const reach = (node: number, total: number, edge: number): void => {
    if (total >= cost[node]) return;
    cost[node] = total;
    via[node] = edge;
    heap.push(total, node);
  };

  for (const [node, start] of roots) reach(node, start, -1);
  while (heap.size > 0) {
    const sofar = heap.leastKey;
    const node = heap.pop();
    if (sofar > cost[node] || node === last) continue;
    if (problem.roles[node] === OVERLAID) {
      for (const hint of hintsAt.get(node) ?? []) {
        reach(forwards ? hint.to : hint.from, sofar + costs[hint.id], hint.id);
      }
    }
    if (node >= problem.source) continue;
    for (let id = firstEdgeInto[node], end = firstEdgeInto[node + 1]; id < end; id++) {
      const edge = forwards ? opposite[id] : id;
      if (sofar + costs[edge] < cost[from[id]]) reach(from[id], sofar + costs[edge], edge);
    }
  }
  return { cost, via };
}
