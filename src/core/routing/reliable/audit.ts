import { edgeAt, type RoutingProblem } from "../problem.js";
import { wholeNetwork } from "./network.js";
import { PathFinder } from "./path-finder.js";
import type { Order } from "./payment-state.js";
import { predictRoute } from "./router.js";
import { Workspace } from "./workspace.js";

/** Shared, as it is as large as the graph. Each run begins afresh. */
const workspace = new Workspace();

/**
 * Runs an order's first try on the whole graph. The router is greedy, so an edge outside the corridor can
 * lead it into a dead end that no rehearsal saw, and then it gives up without sending anything.
 */
export class Audit {
  readonly #problem: RoutingProblem;
  readonly #finder: PathFinder;

  constructor(problem: RoutingProblem) {
    this.#problem = problem;
    this.#finder = new PathFinder(wholeNetwork(problem), workspace);
  }

  findsRoute(order: Order): boolean {
    return this.#run(order, () => {});
  }

  /** The ways that the router takes from the nodes of these edges: what a corridor needs to behave the same. */
  decidingEdgeIds(order: Order, edgeIds: Iterable<number>): Set<number> {
    const nodes = new Set([
      this.#problem.source,
      ...[...edgeIds].map((id) => edgeAt(this.#problem, id).from),
    ]);
    const deciding = new Set<number>();
    this.#run(order, () => {
      for (const node of nodes) for (const hop of this.#finder.wayFrom(node)) deciding.add(hop.edgeId);
    });
    return deciding;
  }

  #run(order: Order, afterSearch: () => void): boolean {
    this.#finder.state.start(order);
    const route = predictRoute(this.#finder, order.style, () => {
      this.#problem.checkpoint();
      afterSearch();
    });
    return route !== undefined;
  }
}
