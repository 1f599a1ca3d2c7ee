import { edgeAt, type RoutingProblem } from "../../../graph/problem.js";
import { Dijkstra } from "../router/dijkstra.js";
import { wholeNetwork } from "../router/network.js";
import type { Order } from "../router/payment-state.js";
import { paysAtFirstTry } from "../router/router.js";
import type { Scorer } from "../router/scorer.js";
import { Workspace } from "../router/workspace.js";

/** Shared, as it is as large as the graph. Each run begins afresh. */
const workspace = new Workspace();

/**
 * Runs an order's first try on the whole graph. The router is greedy, so an edge outside the subgraph can
 * lead it into a dead end that no simulation saw, and then it gives up without sending anything.
 */
export class Audit {
  readonly #problem: RoutingProblem;
  readonly #dijkstra: Dijkstra;

  constructor(problem: RoutingProblem, scorer: Scorer) {
    this.#problem = problem;
    this.#dijkstra = new Dijkstra(wholeNetwork(problem), scorer, workspace);
  }

  findsRoute(order: Order): boolean {
    return this.#run(order, () => {});
  }

  /** The ways that the router takes from the nodes of these edges: what a subgraph needs to behave the same. */
  decidingEdgeIds(order: Order, edgeIds: Iterable<number>): Set<number> {
    const nodes = new Set([
      this.#problem.source,
      ...[...edgeIds].map((id) => edgeAt(this.#problem, id).from),
    ]);
    const deciding = new Set<number>();
    this.#run(order, () => {
      for (const node of nodes) for (const hop of this.#dijkstra.wayFrom(node)) deciding.add(hop.edgeId);
    });
    return deciding;
  }

  #run(order: Order, afterSearch: () => void): boolean {
    return paysAtFirstTry(this.#dijkstra, order, () => {
      this.#problem.checkpoint();
      afterSearch();
    });
  }
}
