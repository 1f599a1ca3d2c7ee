import { roomForPartsMsat } from "../../../graph/edge.js";
import type { Attempt } from "../../../request.js";
import type { Style } from "../parameters.js";
import type { Hop, ModelNetwork } from "./network.js";
import type { Workspace } from "./workspace.js";

/** An amount, its budget and how to search: what the payer is handed. */
export interface Order extends Attempt {
  readonly style: Style;
}

/** One part, as the router proposes it. */
export interface ModelPart {
  readonly hops: readonly Hop[];
  /** What crosses each hop. The last is what arrives. */
  readonly amountsMsat: readonly number[];
  readonly valueMsat: number;
  readonly feeMsat: number;
}

/** What the payer knows between two tries, from `start` on. The arrays are by hop. */
export class PaymentState {
  /** What has yet to arrive, and what is left of the fee budget. */
  restMsat = 0;
  feeCapMsat = 0;
  /** Held by parts that have arrived. */
  readonly heldMsat: Float64Array;
  readonly heldCounts: Int32Array;
  /** What the scorer has seen a hop carry. */
  readonly provenMsat: Float64Array;
  readonly hasFailed: Uint8Array;

  constructor({ hopCount }: ModelNetwork, workspace: Workspace) {
    this.heldMsat = workspace.heldMsat(hopCount);
    this.heldCounts = workspace.heldCounts(hopCount);
    this.provenMsat = workspace.provenMsat(hopCount);
    this.hasFailed = workspace.hasFailed(hopCount);
  }

  start({ amountMsat, feeBudgetMsat }: Order): void {
    this.restMsat = Number(amountMsat);
    this.feeCapMsat = Number(feeBudgetMsat);
    this.heldMsat.fill(0);
    this.heldCounts.fill(0);
    this.provenMsat.fill(0);
    this.hasFailed.fill(0);
  }

  /** What so many more parts can put on a hop together, by its limits. */
  roomMsat(hop: Hop, partCount: number): number {
    return roomForPartsMsat(hop, this.heldCounts[hop.index] + partCount) - this.heldMsat[hop.index];
  }

  arrive(part: ModelPart): void {
    this.restMsat -= part.valueMsat;
    this.feeCapMsat -= part.feeMsat;
    part.hops.forEach((hop, position) => {
      this.heldMsat[hop.index] += part.amountsMsat[position];
      this.heldCounts[hop.index]++;
    });
  }

  fail(part: ModelPart, position: number): void {
    this.hasFailed[part.hops[position].index] = 1;
    for (const { index } of part.hops.slice(0, position)) {
      this.provenMsat[index] = Math.max(this.provenMsat[index], part.valueMsat);
    }
  }
}

/** What a route's parts put on each of its hops. */
export function loadsOf(
  parts: readonly ModelPart[],
): Iterable<{ hop: Hop; loadMsat: number; count: number }> {
  const loads = new Map<number, { hop: Hop; loadMsat: number; count: number }>();
  for (const { hops, amountsMsat } of parts) {
    hops.forEach((hop, position) => {
      const load = loads.get(hop.index) ?? { hop, loadMsat: 0, count: 0 };
      load.loadMsat += amountsMsat[position];
      load.count++;
      loads.set(hop.index, load);
    });
  }
  return loads.values();
}

/** Whether a payment's first route would go through if every hidden balance sufficed. */
export function keepsLimits(parts: readonly ModelPart[]): boolean {
  return [...loadsOf(parts)].every(({ hop, loadMsat, count }) => loadMsat <= roomForPartsMsat(hop, count));
}
