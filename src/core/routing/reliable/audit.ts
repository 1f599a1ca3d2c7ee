import type { RoutingProblem } from "../problem.js";
import { type ModelNetwork, wholeNetwork } from "./network.js";
import { type FoundPath, PathFinder, type PathQuery } from "./path-finder.js";
import { type Order, PaymentState } from "./payment-state.js";
import { predictRoute } from "./router.js";

/**
 * Runs an order's first try on the whole graph. The router is greedy, so an edge outside the corridor can
 * lead it into a dead end that no rehearsal saw, and then it gives up without sending anything.
 */
export class Audit extends PathFinder {
  readonly #problem: RoutingProblem;
  #watchedNodes: readonly number[] = [];
  #decidingEdgeIds = new Set<number>();

  constructor(problem: RoutingProblem) {
    const network = wholeNetwork(problem);
    super(network, new PaymentState(network));
    this.#problem = problem;
  }

  /** Undefined if the router finds a route. If not, the edges that the corridor needs to foresee that. */
  missedEdgeIds(order: Order, corridor: ModelNetwork): Set<number> | undefined {
    const { graph } = this.#problem;
    const hops = Array.from({ length: corridor.nodeCount }, (_, node) => corridor.hopsInto(node)).flat();
    this.#watchedNodes = [
      this.network.payer,
      ...new Set(hops.filter((hop) => hop.isPublic).map((hop) => graph.from[hop.edgeId])),
    ];
    this.#decidingEdgeIds = new Set();
    this.state.start(order);
    return predictRoute(this, order.style) ? undefined : this.#decidingEdgeIds;
  }

  override find(query: PathQuery): FoundPath | undefined {
    this.#problem.checkpoint();
    const path = super.find(query);
    for (const node of this.#watchedNodes) {
      for (const hop of this.wayFrom(node)) this.#decidingEdgeIds.add(hop.edgeId);
    }
    return path;
  }
}
