import type { Edge } from "../../graph/edge.js";
import type { RoutingProblem } from "../../graph/problem.js";
import type { Pair } from "./memory.js";

/** The edges that a search may walk, by id. Our own channels are not among them. */
export interface Network {
  forEachInto(node: number, visit: (id: number) => void): void;
}

export function wholeNetwork({ graph, source, extraEdgesInto }: RoutingProblem): Network {
  return {
    forEachInto(node, visit): void {
      const [first, end] =
        node < source ? [graph.firstEdgeInto[node], graph.firstEdgeInto[node + 1]] : [0, 0];
      for (let id = first; id < end; id++) if (graph.maximumMsat[id] > 0) visit(id);
      for (const edge of extraEdgesInto.get(node) ?? []) if (edge.kind !== "first") visit(edge.id);
    },
  };
}

/** The few pairs of nodes that have mattered so far, with all their channels. Searching them costs next to nothing. */
export class Subgraph implements Network {
  readonly #problem: RoutingProblem;
  readonly #whole: Network;
  readonly #idsInto = new Map<number, number[]>();
  readonly #capacitiesMsat = new Map<string, number>();
  readonly nodes = new Set<number>();

  constructor(problem: RoutingProblem, whole: Network) {
    this.#problem = problem;
    this.#whole = whole;
  }

  /** Grows with every pair that is added. */
  get size(): number {
    return this.#capacitiesMsat.size;
  }

  forEachInto(node: number, visit: (id: number) => void): void {
    for (const id of this.#idsInto.get(node) ?? []) visit(id);
  }

  add(path: readonly Edge[]): void {
    for (const edge of path) if (edge.kind !== "first") this.capacityMsat(edge);
  }

  /** Of all the pair's channels together: a node forwards over whichever has the balance. */
  capacityMsat(pair: Pair): number {
    const known = this.#capacitiesMsat.get(keyOf(pair));
    if (known !== undefined) return known;
    const { graph, extraEdges } = this.#problem;
    const ids = this.#idsInto.get(pair.to) ?? [];
    let totalMsat = 0;
    this.#whole.forEachInto(pair.to, (id) => {
      const extra = id < graph.from.length ? undefined : extraEdges[id - graph.from.length];
      if ((extra?.from ?? graph.from[id]) !== pair.from) return;
      ids.push(id);
      totalMsat += extra?.capacityMsat ?? graph.capacityMsat[id];
    });
    this.#idsInto.set(pair.to, ids);
    this.#capacitiesMsat.set(keyOf(pair), totalMsat);
    this.nodes.add(pair.from);
    return totalMsat;
  }
}

export function keyOf({ from, to }: Pair): string {
  return `${from}>${to}`;
}
