/** Finds the largest order that LND pays in some worlds. */
import type { Payment } from "../../graph/payment.js";
import { bisect, divideCeil, max, min } from "../../money.js";
import type { PlanTask } from "../payer.js";
import { lanesOf } from "./lanes.js";
import { packings, worthMsat } from "./packing.js";
import type { Router } from "./router.js";
import type { Order, Simulation, World } from "./simulation.js";

export interface PaidOrder {
  readonly order: Order;
  /** The ways that it may go, beginning with the first world's. */
  readonly payments: readonly Payment[];
}

/** After so many choices that the whole graph did not bear out, the choice is made on the whole graph. */
const SUBGRAPH_ROUNDS = 5;
const PACKINGS_TRIED = 24;

export function bestOrder(
  task: PlanTask,
  simulation: Simulation,
  worlds: readonly World[],
): PaidOrder | undefined {
  let router: Router | undefined;
  for (let round = 0; round < SUBGRAPH_ROUNDS && router !== simulation.onSubgraph; round++) {
    router = simulation.onSubgraph;
    const choice = new Choice(task, simulation, worlds, () => simulation.onSubgraph);
    const order = choice.amongSplits();
    // What the whole graph does with the full amount shows the ways that are missing.
    const tried = order ?? choice.orderOf(task.tight.amountMsat, 0n);
    const payments = simulation.pay(simulation.onWholeGraph, tried, worlds);
    if (payments && order) return { order, payments };
  }
  const order = new Choice(task, simulation, worlds, () => simulation.onWholeGraph).unsplit();
  const payments = order && simulation.pay(simulation.onWholeGraph, order, worlds);
  return payments && { order, payments };
}

/** The best order so far, on one router. */
class Choice {
  readonly #task: PlanTask;
  readonly #simulation: Simulation;
  readonly #worlds: readonly World[];
  readonly #router: () => Router;
  #best: { order: Order; worthMsat: number } | undefined;

  constructor(task: PlanTask, simulation: Simulation, worlds: readonly World[], router: () => Router) {
    this.#task = task;
    this.#simulation = simulation;
    this.#worlds = worlds;
    this.#router = router;
  }

  orderOf(amountMsat: bigint, shardMsat: bigint): Order {
    const feeBudgetMsat = this.#task.budgetFor(amountMsat);
    return { amountMsat, feeBudgetMsat, shardMsat: shardMsat < amountMsat ? shardMsat : 0n };
  }

  /** Leaves all splitting to LND. */
  unsplit(): Order | undefined {
    this.#climb(0n);
    return this.#result();
  }

  amongSplits(): Order | undefined {
    const { tight, problem } = this.#task;
    if (this.#try(tight.amountMsat, 0n)?.parts.length === 1) return this.#result();

    const lanesByWay = [true, false].map((isThrifty) =>
      lanesOf(this.#simulation, this.#worlds[0], tight, isThrifty),
    );
    const proposals = lanesByWay
      .flatMap((lanes) =>
        packings(lanes, Number(tight.amountMsat), problem.maxParts).slice(0, PACKINGS_TRIED),
      )
      .sort((a, b) => worthMsat(b) - worthMsat(a));
    for (const proposal of proposals) {
      if (worthMsat(proposal) <= (this.#best?.worthMsat ?? Number.NEGATIVE_INFINITY)) break;
      this.#try(BigInt(proposal.amountMsat), BigInt(proposal.shardMsat));
    }

    // Packing knows our own channels alone. Where those further on bind, the tight parts show what fits.
    const partsMsat = tight.parts.map((part) => part.amountMsat);
    const evenMsat = [0, 1].map((more) => divideCeil(tight.amountMsat, BigInt(partsMsat.length + more)));
    const shardsMsat =
      problem.maxParts === 1 ? [] : [partsMsat.reduce(max), partsMsat.reduce(min), ...evenMsat];
    const packedMsat = this.#best?.order.shardMsat ?? BigInt(proposals[0]?.shardMsat ?? 0);
    for (const shardMsat of new Set([packedMsat, 0n, ...shardsMsat])) this.#climb(shardMsat);
    return this.#result();
  }

  /** Looks for the amount nearest to the tight one that is paid with this shard size, if it beats the best. */
  #climb(shardMsat: bigint): void {
    const { tight, bounds } = this.#task;
    const leastMsat = max(bounds.minimumMsat, this.#best?.order.amountMsat ?? 0n);
    nearest(tight.amountMsat, leastMsat, (amountMsat) => this.#try(amountMsat, shardMsat) !== undefined);
  }

  #try(wantedMsat: bigint, shardMsat: bigint): Payment | undefined {
    const { bounds, tight } = this.#task;
    const amountMsat =
      wantedMsat === tight.amountMsat ? wantedMsat : wantedMsat - (wantedMsat % bounds.stepMsat);
    if (amountMsat < bounds.minimumMsat) return undefined;
    const order = this.orderOf(amountMsat, shardMsat);
    const [payment] = this.#simulation.pay(this.#router(), order, this.#worlds) ?? [];
    if (payment === undefined) return undefined;
    const worth = worthMsat({ amountMsat: Number(amountMsat), parts: payment.parts.length });
    if (!this.#best || worth > this.#best.worthMsat) this.#best = { order, worthMsat: worth };
    return payment;
  }

  /** A quote reserves the least budget on which LND finds its way. */
  #result(): Order | undefined {
    const order = this.#best?.order;
    if (order === undefined || !this.#task.isQuote) return order;
    const feeBudgetMsat = nearest(
      min(this.#task.tight.feeMsat, order.feeBudgetMsat),
      order.feeBudgetMsat,
      (feeBudgetMsat) =>
        Boolean(this.#simulation.pay(this.#router(), { ...order, feeBudgetMsat }, this.#worlds)),
    );
    return { ...order, feeBudgetMsat: feeBudgetMsat ?? order.feeBudgetMsat };
  }
}

/** An amount that passes, close to `from` on the way to `to`. Its steps grow, as not all beyond it need pass. */
function nearest(from: bigint, to: bigint, passes: (amountMsat: bigint) => boolean): bigint | undefined {
  const [sign, span] = to < from ? [-1n, from - to] : [1n, to - from];
  for (let failed = -1n, gap = 0n; failed < span; gap = min(gap + max(gap / 2n, 1000n), span)) {
    if (passes(from + sign * gap)) {
      const spare = bisect(
        0n,
        gap - failed - 1n,
        (back) => back === 0n || passes(from + sign * (gap - back)),
      );
      return from + sign * (gap - (spare ?? 0n));
    }
    failed = gap;
  }
  return undefined;
}
