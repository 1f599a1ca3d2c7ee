import { hopAmountsMsat, type Part, type Path, type Payment } from "../../graph/payment.js";
import type { RoutingProblem } from "../../graph/problem.js";
import type { Attempt } from "../../request.js";
import type { Memory, Pair } from "./memory.js";
import { keyOf, Subgraph, wholeNetwork } from "./network.js";
import { type PathQuery, pathOf } from "./pathfinder.js";
import { type Outlet, outletsOf, Router } from "./router.js";
import { halved, isRaceProof, type Sent } from "./splitting.js";

/** What `SendPaymentV2` is told, as far as it is ours to choose. */
export interface Order extends Attempt {
  /** 0 sets no limit. */
  readonly shardMsat: bigint;
}

/** A guess at the balances that we cannot see. */
export interface World {
  /** What each pair can forward, as a share of its capacity. */
  readonly share: number;
  /** The pairs that can forward less. */
  readonly low: ReadonlyMap<string, Pair & { readonly balanceMsat: number }>;
}

export const AMPLE: World = { share: 1, low: new Map() };

/** LND's default timeout of a minute leaves time for about this many. */
const MAX_FAILURES = 24;
/** The channel list rounds each balance down to a sat, and the router does not. */
const HIDDEN_MSAT = 999;

/**
 * Plays `SendPaymentV2` through. Trying many orders on the whole graph would take too long, so they are tried
 * on the subgraph that searches of the whole have shown to matter, and only the chosen one on all of it.
 */
export class Simulation {
  readonly problem: RoutingProblem;
  readonly memory: Memory;
  readonly onWholeGraph: Router;
  readonly #subgraph: Subgraph;
  #onSubgraph: { router: Router; size: number } | undefined;

  constructor(problem: RoutingProblem, memory: Memory, paths: readonly Path[]) {
    this.problem = problem;
    this.memory = memory;
    const network = wholeNetwork(problem);
    const subgraph = new Subgraph(problem, network);
    for (const path of paths) subgraph.add(path);
    for (const edge of problem.firstHops) subgraph.nodes.add(edge.to);
    this.#subgraph = subgraph;
    this.onWholeGraph = new Router(problem, network, (labels) => {
      for (const node of [...subgraph.nodes]) {
        const label = labels(node);
        if (label) subgraph.add(pathOf(problem, label));
      }
    });
  }

  /** A router on the subgraph. It is the same one until that grows. */
  get onSubgraph(): Router {
    const { size } = this.#subgraph;
    if (this.#onSubgraph?.size !== size)
      this.#onSubgraph = { router: new Router(this.problem, this.#subgraph), size };
    return this.#onSubgraph.router;
  }

  /** Each way that the order may go, beginning with the first world's. Undefined unless it is paid in all. */
  pay(router: Router, order: Order, worlds: readonly World[]): Payment[] | undefined {
    const payments: Payment[] = [];
    for (const world of worlds) {
      for (const hiddenMsat of [0, HIDDEN_MSAT]) {
        const payment = this.#send(router, order, world, hiddenMsat);
        if (payment === undefined) return undefined;
        payments.push(payment);
        if (payment.parts.length === 1) break;
      }
    }
    return payments;
  }

  /** What LND remembers once it has run into each low pair of a world. */
  memoryOf({ low }: World): Memory {
    return [...low.values()].reduce(
      (memory, pair) => memory.afterFailure(pair, pair.balanceMsat + 1),
      this.memory,
    );
  }

  /** A failure is taken to come back before the next shard leaves. */
  #send(router: Router, order: Order, world: World, hiddenMsat: number): Payment | undefined {
    const { maxParts } = this.problem;
    const shardMsat = Number(order.shardMsat || order.amountMsat);
    if (shardMsat * maxParts < order.amountMsat) return undefined;
    const outlets = outletsOf(this.problem, hiddenMsat);
    const loadsMsat = new Map<string, number>();
    const parts: Part[] = [];
    const shards: Sent[] = [];
    let { memory } = this;
    let [leftMsat, feeMsat, failures] = [Number(order.amountMsat), 0n, 0];

    while (leftMsat > 0) {
      if (parts.length === maxParts || failures > MAX_FAILURES) return undefined;
      const feeLimitMsat = Number(order.feeBudgetMsat - feeMsat);
      const query = { memory, amountMsat: Math.min(leftMsat, shardMsat), feeLimitMsat };
      const shard = this.#nextShard(router, query, outlets, parts.length);
      if (shard === undefined) return undefined;
      const { outlet, part } = shard;
      const amountsMsat = hopAmountsMsat(part).map(Number);
      const loadAt = (hop: number): number => (loadsMsat.get(keyOf(part.path[hop])) ?? 0) + amountsMsat[hop];
      const stuck = part.path.findIndex(
        (edge, hop) => hop > 0 && loadAt(hop) > this.#balanceMsat(edge, world),
      );
      if (stuck > 0) {
        for (let hop = 1; hop < stuck; hop++) memory = memory.afterSuccess(part.path[hop], amountsMsat[hop]);
        memory = memory.afterFailure(part.path[stuck], amountsMsat[stuck]);
        failures++;
        continue;
      }
      for (let hop = 1; hop < part.path.length; hop++) loadsMsat.set(keyOf(part.path[hop]), loadAt(hop));
      outlet.usedMsat += amountsMsat[0];
      outlet.htlcs++;
      parts.push(part);
      shards.push({
        channel: outlet.edge,
        deliveredMsat: Number(part.amountMsat),
        takenMsat: amountsMsat[0],
      });
      leftMsat -= Number(part.amountMsat);
      feeMsat += BigInt(amountsMsat[0]) - part.amountMsat;
    }
    const isSound = feeMsat <= order.feeBudgetMsat && (failures > 0 || isRaceProof(shards, shardMsat));
    return isSound ? { amountMsat: order.amountMsat, feeMsat, parts } : undefined;
  }

  #nextShard(
    router: Router,
    query: PathQuery,
    outlets: readonly Outlet[],
    partsSent: number,
  ): { outlet: Outlet; part: Part } | undefined {
    let amountMsat: number | undefined = query.amountMsat;
    for (; amountMsat !== undefined; amountMsat = halved(amountMsat, partsSent, this.problem.maxParts)) {
      const route = router.route({ ...query, amountMsat }, outlets);
      if (route) return { outlet: route.outlet, part: { path: route.path, amountMsat: BigInt(amountMsat) } };
    }
    return undefined;
  }

  #balanceMsat(pair: Pair, world: World): number {
    const usualMsat = world.share * this.#subgraph.capacityMsat(pair);
    return Math.min(usualMsat, world.low.get(keyOf(pair))?.balanceMsat ?? usualMsat);
  }
}
