import { type Edge, roomForPartsMsat } from "../../graph/edge.js";
import type { Path } from "../../graph/payment.js";
import type { RoutingProblem } from "../../graph/problem.js";
import type { Network } from "./network.js";
import {
  attemptCostOf,
  findWays,
  inboundFeeMsat,
  type Label,
  type Labels,
  MIN_PROBABILITY,
  type PathQuery,
  pathOf,
} from "./pathfinder.js";

/** One of our channels in the course of a payment. */
export interface Outlet {
  readonly edge: Edge;
  usedMsat: number;
  htlcs: number;
}

/** The ways on from our peers, and the fee limits under which a search finds these same ones. */
interface Found {
  readonly ways: ReadonlyMap<number, Label>;
  readonly leastLimitMsat: number;
  readonly mostLimitMsat: number;
}

/** LND's choice of one route. Equal shards share a search. */
export class Router {
  readonly #problem: RoutingProblem;
  readonly #network: Network;
  readonly #onSearch: (labels: Labels) => void;
  readonly #found = new Map<string, Found[]>();

  constructor(
    problem: RoutingProblem,
    network: Network,
    onSearch: (labels: Labels) => void = () => undefined,
  ) {
    this.#problem = problem;
    this.#network = network;
    this.#onSearch = onSearch;
  }

  /** By peer. */
  waysOn(query: PathQuery): ReadonlyMap<number, Label> {
    const { amountMsat, feeLimitMsat } = query;
    const key = `${amountMsat} ${query.isThrifty ?? false}${query.memory.key}`;
    const earlier = this.#found.get(key) ?? [];
    const same = earlier.find(
      (one) => one.leastLimitMsat <= feeLimitMsat && feeLimitMsat <= one.mostLimitMsat,
    );
    if (same) return same.ways;

    const labels = findWays(this.#problem, this.#network, query);
    this.#onSearch(labels);
    const ways = new Map<number, Label>();
    let leastLimitMsat = 0;
    for (const { to } of this.#problem.firstHops) {
      const label = labels(to);
      if (label) ways.set(to, label);
      leastLimitMsat = Math.max(leastLimitMsat, label ? label.sentMsat - amountMsat : feeLimitMsat);
    }
    this.#found.set(key, [...earlier, { ways, leastLimitMsat, mostLimitMsat: feeLimitMsat }]);
    return ways;
  }

  /** The best peer's way, and of the channels to that peer the one with the most balance. */
  route(query: PathQuery, outlets: readonly Outlet[]): { outlet: Outlet; path: Path } | undefined {
    const { memory, amountMsat, feeLimitMsat } = query;
    if (outlets.every((outlet) => roomMsat(outlet) < amountMsat)) return undefined;
    const ways = this.waysOn(query);
    const widest = new Map<number, { outlet: Outlet; label: Label; inboundMsat: number }>();
    for (const outlet of outlets) {
      const { edge } = outlet;
      const label = ways.get(edge.to);
      if (label === undefined) continue;
      const inboundMsat = inboundFeeMsat(label, edge.inboundBaseMsat, edge.inboundPpm);
      const sentMsat = label.sentMsat + label.feeMsat + inboundMsat;
      if (sentMsat < edge.minimumMsat || sentMsat > roomMsat(outlet)) continue;
      const rival = widest.get(edge.to)?.outlet;
      if (!rival || bandwidthMsat(outlet) > bandwidthMsat(rival))
        widest.set(edge.to, { outlet, label, inboundMsat });
    }

    let best: { outlet: Outlet; label: Label; distance: number } | undefined;
    for (const { outlet, label, inboundMsat } of widest.values()) {
      const feeMsat = label.sentMsat + label.feeMsat + inboundMsat - amountMsat;
      const probability = label.probability * memory.localProbability(outlet.edge);
      if (feeMsat > feeLimitMsat || probability < MIN_PROBABILITY) continue;
      const distance = query.isThrifty
        ? feeMsat
        : label.weight + Math.max(inboundMsat, 0) + attemptCostOf(amountMsat) / probability;
      if (!best || distance < best.distance) best = { outlet, label, distance };
    }
    return best && { outlet: best.outlet, path: [best.outlet.edge, ...pathOf(this.#problem, best.label)] };
  }
}

/** `hiddenMsat` is balance that each channel has beyond what the node lists. */
export function outletsOf({ firstHops }: RoutingProblem, hiddenMsat = 0): Outlet[] {
  return firstHops.map((edge) => ({ edge, usedMsat: -hiddenMsat, htlcs: 0 }));
}

function roomMsat({ edge, usedMsat, htlcs }: Outlet): number {
  return roomForPartsMsat(edge, htlcs + 1) - usedMsat;
}

/** What the balance allows, whatever else binds. */
function bandwidthMsat({ edge: { maximumMsat, allowance }, usedMsat, htlcs }: Outlet): number {
  return maximumMsat + (allowance ? allowance.spareMsat - htlcs * allowance.costMsat : 0) - usedMsat;
}
