import { MinHeap } from "../min-heap.js";
import { type Hop, hopFeeMsat, type ModelNetwork } from "./network.js";
import type { PaymentState } from "./payment-state.js";
import { penaltyMsat } from "./scorer.js";

/** What changes between the path searches of one route. */
export interface PathQuery {
  /** Largest first, as the router tries them. */
  firstHops: readonly Hop[];
  /** What a path would ideally deliver, and the least that is worth a part. */
  wantedMsat: number;
  leastMsat: number;
  /** The share of a public channel's capacity that may be used. */
  saturation: number;
}

export interface FoundPath {
  readonly hops: readonly Hop[];
  readonly penaltyMsat: number;
}

/** The best way known from a node to the payee. */
class Label {
  /** Fees and penalties for each msat delivered. */
  score = 0;
  valueMsat = 0;
  feeMsat = 0;
  penaltyMsat = 0;
  minimumMsat = 0;
  cltvDelta = 0;
  length = 0;
  isSettled = false;
  hop: Hop | undefined = undefined;
}

/**
 * One pass of LDK's path search. Like the original it keeps a single label for each node, so a
 * well-scored way that ends over the fee cap hides a cheap one behind it. That is why a small budget
 * can fail where a route within it exists, and the flaw has to be kept for the forecast to hold.
 */
export class PathFinder {
  /** Hops looked at so far: the measure of work that keeps planning bounded and repeatable. */
  steps = 0;
  /** Whether the last search passed over a hop because the amount was under its minimum. */
  metMinimum = false;
  /** By hop: taken by the paths found so far for this route. */
  readonly usedMsat: Float64Array;
  readonly #labels: Label[];
  readonly #heap = new MinHeap();

  constructor(
    readonly network: ModelNetwork,
    readonly state: PaymentState,
  ) {
    this.usedMsat = new Float64Array(network.hopCount);
    this.#labels = Array.from({ length: network.nodeCount }, () => new Label());
  }

  /** What a hop can still take in this route. */
  roomMsat(hop: Hop, query: PathQuery): number {
    const { maximumMsat, capacityMsat, index } = hop;
    if (!hop.isPublic) return maximumMsat - this.state.heldMsat[index] - this.usedMsat[index];
    const sizeMsat = capacityMsat === Number.POSITIVE_INFINITY ? maximumMsat : capacityMsat;
    return Math.min(maximumMsat, Math.floor(sizeMsat * query.saturation)) - this.usedMsat[index];
  }

  find(query: PathQuery): FoundPath | undefined {
    this.metMinimum = false;
    if (query.firstHops.every((hop) => this.roomMsat(hop, query) < query.leastMsat)) return undefined;
    const labels = this.#labels;
    const heap = this.#heap;
    const { payer, payee } = this.network;
    for (const label of labels) {
      label.score = Number.POSITIVE_INFINITY;
      label.isSettled = false;
      label.hop = undefined;
    }
    this.steps += labels.length;
    labels[payee].valueMsat = query.wantedMsat;
    heap.clear();
    heap.push(0, payee);
    while (heap.size > 0) {
      const node = heap.pop();
      const label = labels[node];
      if (node === payer) return { hops: this.wayFrom(payer), penaltyMsat: label.penaltyMsat };
      if (label.isSettled) continue;
      label.isSettled = true;
      for (const hop of query.firstHops) if (hop.to === node) this.#relax(hop, label, query);
      for (const hop of this.network.hopsInto(node)) this.#relax(hop, label, query);
    }
    return undefined;
  }

  #relax(hop: Hop, next: Label, query: PathQuery): void {
    this.steps++;
    const { state, network } = this;
    const label = this.#labels[hop.from];
    if (label.isSettled || state.hasFailed[hop.index] === 1) return;
    const valueMsat = Math.min(this.roomMsat(hop, query) - next.feeMsat, next.valueMsat);
    const cltvDelta = next.cltvDelta + hop.cltvDelta;
    if (valueMsat < query.leastMsat || cltvDelta > network.maxCltvDelta || next.length >= network.maxHops)
      return;

    // The fees further on were worked out for the wider value, and the router leaves them so.
    const amountMsat = valueMsat + next.feeMsat;
    const leastMsat = Math.max(next.minimumMsat, hop.minimumMsat);
    if (amountMsat < leastMsat) {
      this.metMinimum ||= leastMsat <= 3 * state.restMsat;
      return;
    }
    const feeMsat = next.feeMsat + hopFeeMsat(hop, amountMsat);
    if (feeMsat > state.feeCapMsat) return;
    const minimumMsat = leastMsat + hopFeeMsat(hop, leastMsat);
    const plainCostMsat = Math.max(feeMsat, minimumMsat) + next.penaltyMsat;
    if (plainCostMsat >= label.score * valueMsat) return;

    const inFlightMsat = this.usedMsat[hop.index] + state.heldMsat[hop.index];
    const ownPenaltyMsat = hop.isPublic
      ? penaltyMsat(amountMsat, inFlightMsat, state.provenMsat[hop.index], hop.maximumMsat, hop.capacityMsat)
      : 0;
    const score = (plainCostMsat + ownPenaltyMsat) / valueMsat;
    if (score >= label.score) return;
    label.score = score;
    label.valueMsat = valueMsat;
    label.feeMsat = feeMsat;
    label.penaltyMsat = next.penaltyMsat + ownPenaltyMsat;
    label.minimumMsat = minimumMsat;
    label.cltvDelta = cltvDelta;
    label.length = next.length + 1;
    label.hop = hop;
    this.#heap.push(score, hop.from);
  }

  /** The best way to the payee that the last search found from a node; empty if it found none. */
  wayFrom(node: number): Hop[] {
    const hops: Hop[] = [];
    for (let hop = this.#labels[node].hop; hop; hop = this.#labels[hop.to].hop) hops.push(hop);
    return hops;
  }
}
