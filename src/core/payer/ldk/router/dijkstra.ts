import { MinHeap } from "../../../graph/min-heap.js";
import { DEAD_END, OVERLAID } from "../../../graph/roles.js";
import { feeOnMsat, type Hop, type HopTable, type ModelNetwork } from "./network.js";
import { PaymentState } from "./payment-state.js";
import { leastPenaltyMsat, type Scorer } from "./scorer.js";
import type { Workspace } from "./workspace.js";

/** What changes between the path searches of one route. */
export interface PathQuery {
  /** What a path would ideally deliver, and the least that is worth a part. */
  wantedMsat: number;
  readonly leastMsat: number;
  /** The share of a public channel's capacity that may be used. */
  saturation: number;
}

export interface FoundPath {
  readonly hops: readonly Hop[];
  readonly penaltyMsat: number;
}

/** The router gathers paths for this many times the amount, then drops the dearest. */
export const SPARE_FACTOR = 3;

/** A node's label, the best way known from it to the payee, is these numbers side by side in one array. */
const VALUE = 0;
const FEE = 1;
const PENALTY = 2;
const MINIMUM = 3;
const CLTV = 4;
const LENGTH = 5;
const HOP = 6;
const LABEL_SIZE = 7;
const SETTLED = -1;

/**
 * One pass of LDK's path search. Like the original it keeps a single label for each node, so a
 * well-scored way that ends over the fee cap hides a cheap one behind it. That is why a small budget
 * can fail where a route within it exists, and the flaw has to be kept for the forecast to hold.
 */
export class Dijkstra {
  /** Hops looked at so far: the measure of work that keeps planning bounded and repeatable. */
  steps = 0;
  /** Whether the last search passed over a hop because the amount was under its minimum. */
  metMinimum = false;
  readonly state: PaymentState;
  /** By hop: taken by the paths found so far for this route. */
  readonly usedMsat: Float64Array;
  /** By node: its label's fees and penalties for each msat delivered. Infinity for none, or `SETTLED`. */
  readonly #scores: Float64Array;
  readonly #labels: Float64Array;
  readonly #heap = new MinHeap();
  #query: PathQuery = { wantedMsat: 0, leastMsat: 0, saturation: 1 };

  constructor(
    readonly network: ModelNetwork,
    readonly scorer: Scorer,
    workspace: Workspace,
  ) {
    this.state = new PaymentState(network, workspace);
    this.usedMsat = workspace.usedMsat(network.hopCount);
    this.#scores = workspace.scores(network.nodeCount);
    this.#labels = workspace.labels(network.nodeCount * LABEL_SIZE);
  }

  /** What a hop can still take in this route. */
  roomMsat(hop: Hop): number {
    const { graphEdge, maximumMsat, capacityMsat, index } = hop;
    // The router takes the limit of the next HTLC for that of all its parts together.
    if (graphEdge < 0) return this.state.roomMsat(hop, 1) - this.usedMsat[index];
    return saturatedMsat(maximumMsat, capacityMsat, this.#query.saturation) - this.usedMsat[index];
  }

  find(query: PathQuery): FoundPath | undefined {
    this.#query = query;
    this.metMinimum = false;
    const scores = this.#scores.fill(Number.POSITIVE_INFINITY);
    if (this.network.firstHops.every((hop) => this.roomMsat(hop) < query.leastMsat)) return undefined;
    const { payer, payee, roles, firstRowInto, publicHops } = this.network;
    const heap = this.#heap;
    this.#labels.fill(0, payee * LABEL_SIZE, (payee + 1) * LABEL_SIZE);
    this.#labels[payee * LABEL_SIZE + VALUE] = query.wantedMsat;
    heap.clear();
    heap.push(0, payee);
    while (heap.size > 0) {
      const node = heap.pop();
      if (node === payer) {
        return { hops: this.wayFrom(payer), penaltyMsat: this.#labels[payer * LABEL_SIZE + PENALTY] };
      }
      if (scores[node] === SETTLED) continue;
      scores[node] = SETTLED;
      if (roles[node] === OVERLAID) this.#visitOverlay(node);
      this.#visit(node, publicHops, firstRowInto[node], firstRowInto[node + 1]);
    }
    return undefined;
  }

  #visitOverlay(node: number): void {
    const { firstHopsByPeer, hintsInto, extraHops } = this.network;
    for (const hops of [firstHopsByPeer.get(node), hintsInto.get(node)]) {
      for (const { index } of hops ?? []) {
        this.#visit(node, extraHops, index - extraHops.firstIndex, index - extraHops.firstIndex + 1);
      }
    }
  }

  /** Offers the way on from a node to those before it, over some rows of a table. */
  #visit(node: number, table: HopTable, start: number, end: number): void {
    const { state, network, usedMsat, scorer } = this;
    const { hasFailed, heldMsat, provenMsat, feeCapMsat } = state;
    const { leastMsat: leastPartMsat, saturation } = this.#query;
    const { firstIndex, from, maximumMsat, capacityMsat, baseFeeMsat, feePpm } = table;
    const scores = this.#scores;
    const labels = this.#labels;
    const next = node * LABEL_SIZE;
    const onwardValueMsat = labels[next + VALUE];
    const onwardFeeMsat = labels[next + FEE];
    const onwardPenaltyMsat = labels[next + PENALTY];
    this.steps += end - start;
    if (labels[next + LENGTH] >= network.maxHops) return;

    for (let row = start; row < end; row++) {
      const before = from[row];
      const index = firstIndex + row;
      const oldScore = scores[before];
      if (oldScore === SETTLED || maximumMsat[row] === 0 || hasFailed[index] === 1) continue;
      const graphEdge = table.graphEdge === undefined ? row : table.graphEdge[row];
      const roomMsat =
        graphEdge < 0
          ? this.roomMsat(network.hopAt(index))
          : saturatedMsat(maximumMsat[row], capacityMsat[row], saturation) - usedMsat[index];
      const valueMsat = Math.min(roomMsat - onwardFeeMsat, onwardValueMsat);
      const cltvDelta = labels[next + CLTV] + table.cltvDelta[row];
      if (valueMsat < leastPartMsat || cltvDelta > network.maxCltvDelta) continue;

      // The fees further on were worked out for the wider value, and the router leaves them so.
      const amountMsat = valueMsat + onwardFeeMsat;
      const leastMsat = Math.max(labels[next + MINIMUM], table.minimumMsat[row]);
      if (amountMsat < leastMsat) {
        this.metMinimum ||= leastMsat <= SPARE_FACTOR * state.restMsat;
        continue;
      }
      if (network.roles[before] === DEAD_END) continue;
      const feeMsat = onwardFeeMsat + feeOnMsat(amountMsat, baseFeeMsat[row], feePpm[row]);
      if (feeMsat > feeCapMsat) continue;
      const minimumMsat = leastMsat + feeOnMsat(leastMsat, baseFeeMsat[row], feePpm[row]);
      const plainCostMsat = Math.max(feeMsat, minimumMsat) + onwardPenaltyMsat;
      let penaltyMsat = graphEdge < 0 ? 0 : leastPenaltyMsat(amountMsat);
      if (plainCostMsat + penaltyMsat >= oldScore * valueMsat) continue;

      if (graphEdge >= 0) {
        penaltyMsat = scorer.penaltyMsat(
          graphEdge,
          amountMsat,
          usedMsat[index] + heldMsat[index],
          provenMsat[index],
          maximumMsat[row],
          capacityMsat[row],
        );
      }
      const score = (plainCostMsat + penaltyMsat) / valueMsat;
      if (score >= oldScore) continue;
      const label = before * LABEL_SIZE;
      labels[label + VALUE] = valueMsat;
      labels[label + FEE] = feeMsat;
      labels[label + PENALTY] = onwardPenaltyMsat + penaltyMsat;
      labels[label + MINIMUM] = minimumMsat;
      labels[label + CLTV] = cltvDelta;
      labels[label + LENGTH] = labels[next + LENGTH] + 1;
      labels[label + HOP] = index;
      scores[before] = score;
      this.#heap.push(score, before);
    }
  }

  /** The best way to the payee that the last search found from a node; empty if it found none. */
  wayFrom(start: number): Hop[] {
    const hops: Hop[] = [];
    if (this.#scores[start] === Number.POSITIVE_INFINITY) return hops;
    for (let node = start; node !== this.network.payee; node = hops[hops.length - 1].to) {
      hops.push(this.network.hopAt(this.#labels[node * LABEL_SIZE + HOP]));
    }
    return hops;
  }
}

function saturatedMsat(maximumMsat: number, capacityMsat: number, saturation: number): number {
  const sizeMsat = capacityMsat === Number.POSITIVE_INFINITY ? maximumMsat : capacityMsat;
  return Math.min(maximumMsat, Math.floor(sizeMsat * saturation));
}
