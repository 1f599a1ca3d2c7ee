import { MinHeap } from "../../../graph/min-heap.js";
import { type Hop, hopFeeMsat, type ModelNetwork } from "./network.js";
import { PaymentState } from "./payment-state.js";
import type { Scorer } from "./scorer.js";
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
    const sizeMsat = capacityMsat === Number.POSITIVE_INFINITY ? maximumMsat : capacityMsat;
    return Math.min(maximumMsat, Math.floor(sizeMsat * this.#query.saturation)) - this.usedMsat[index];
  }

  find(query: PathQuery): FoundPath | undefined {
    this.#query = query;
    this.metMinimum = false;
    const scores = this.#scores.fill(Number.POSITIVE_INFINITY);
    if (this.network.firstHops.every((hop) => this.roomMsat(hop) < query.leastMsat)) return undefined;
    const { payer, payee } = this.network;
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
      const firstHops = this.network.firstHopsByPeer.get(node);
      if (firstHops) for (const hop of firstHops) this.visit(hop);
      this.network.visitHopsInto(node, this);
    }
    return undefined;
  }

  /** Offers the node before a hop the way over it. */
  visit(hop: Hop): void {
    this.steps++;
    const { state, network } = this;
    const oldScore = this.#scores[hop.from];
    if (oldScore === SETTLED || state.hasFailed[hop.index] === 1) return;
    const labels = this.#labels;
    const next = hop.to * LABEL_SIZE;
    const valueMsat = Math.min(this.roomMsat(hop) - labels[next + FEE], labels[next + VALUE]);
    const cltvDelta = labels[next + CLTV] + hop.cltvDelta;
    if (valueMsat < this.#query.leastMsat) return;
    if (cltvDelta > network.maxCltvDelta || labels[next + LENGTH] >= network.maxHops) return;

    // The fees further on were worked out for the wider value, and the router leaves them so.
    const amountMsat = valueMsat + labels[next + FEE];
    const leastMsat = Math.max(labels[next + MINIMUM], hop.minimumMsat);
    if (amountMsat < leastMsat) {
      this.metMinimum ||= leastMsat <= SPARE_FACTOR * state.restMsat;
      return;
    }
    const feeMsat = labels[next + FEE] + hopFeeMsat(hop, amountMsat);
    if (feeMsat > state.feeCapMsat) return;
    const minimumMsat = leastMsat + hopFeeMsat(hop, leastMsat);
    const plainCostMsat = Math.max(feeMsat, minimumMsat) + labels[next + PENALTY];
    if (plainCostMsat >= oldScore * valueMsat) return;

    const inFlightMsat = this.usedMsat[hop.index] + state.heldMsat[hop.index];
    const ownPenaltyMsat =
      hop.graphEdge >= 0
        ? this.scorer.penaltyMsat(
            hop.graphEdge,
            amountMsat,
            inFlightMsat,
            state.provenMsat[hop.index],
            hop.maximumMsat,
            hop.capacityMsat,
          )
        : 0;
    const score = (plainCostMsat + ownPenaltyMsat) / valueMsat;
    if (score >= oldScore) return;
    const label = hop.from * LABEL_SIZE;
    labels[label + VALUE] = valueMsat;
    labels[label + FEE] = feeMsat;
    labels[label + PENALTY] = labels[next + PENALTY] + ownPenaltyMsat;
    labels[label + MINIMUM] = minimumMsat;
    labels[label + CLTV] = cltvDelta;
    labels[label + LENGTH] = labels[next + LENGTH] + 1;
    labels[label + HOP] = hop.index;
    this.#scores[hop.from] = score;
    this.#heap.push(score, hop.from);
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
