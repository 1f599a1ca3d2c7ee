import type { Hop, ModelNetwork } from "./network.js";
import type { Workspace } from "./workspace.js";

/** How the router is told to search: two of the route parameters. */
export interface Style {
  readonly maxPathCount: number;
  readonly maxChannelSaturationPowerOfHalf: number;
}

/** An amount, its budget and how to search: what the payer is handed. */
export interface Order {
  readonly amountMsat: bigint;
  readonly feeBudgetMsat: bigint;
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
  /** What the scorer has seen a hop carry. */
  readonly provenMsat: Float64Array;
  readonly hasFailed: Uint8Array;

  constructor({ hopCount }: ModelNetwork, workspace: Workspace) {
    this.heldMsat = workspace.heldMsat(hopCount);
    this.provenMsat = workspace.provenMsat(hopCount);
    this.hasFailed = workspace.hasFailed(hopCount);
  }

  start({ amountMsat, feeBudgetMsat }: Order): void {
    this.restMsat = Number(amountMsat);
    this.feeCapMsat = Number(feeBudgetMsat);
    this.heldMsat.fill(0);
    this.provenMsat.fill(0);
    this.hasFailed.fill(0);
  }

  arrive(part: ModelPart): void {
    this.restMsat -= part.valueMsat;
    this.feeCapMsat -= part.feeMsat;
    part.hops.forEach((hop, position) => {
      this.heldMsat[hop.index] += part.amountsMsat[position];
    });
  }

  fail(part: ModelPart, position: number): void {
    this.hasFailed[part.hops[position].index] = 1;
    for (const { index } of part.hops.slice(0, position)) {
      this.provenMsat[index] = Math.max(this.provenMsat[index], part.valueMsat);
    }
  }
}
