import { roomForPartsMsat } from "../../../graph/edge.js";
import { min } from "../../../money.js";
import type { Attempt } from "../../../request.js";
import type { PlanTask } from "../../payer.js";
import { DEFAULT_PATH_COUNT, mostPathCount, pathCountToUse, type Style } from "../parameters.js";
import { loadsOf, type ModelPart, type Order } from "../router/payment-state.js";
import type { Forecast, History, Simulation } from "./simulation.js";
import * as tuning from "./tuning.js";

/** An order that the node would pay if the hidden balances sufficed. */
export interface Trial extends Forecast {
  readonly order: Order;
  readonly firstRoute: readonly ModelPart[];
}

/** Tries orders out, and keeps count of the work. */
export class Trials {
  /** The steps that one run last took, by path count. Large splits are costly, and get fewer runs. */
  readonly #runCosts = new Map<number, number>();

  constructor(
    readonly task: PlanTask,
    readonly styles: readonly Style[],
    readonly simulation: Simulation,
    readonly histories: readonly History[],
    readonly isVouchedFor: (order: Order) => boolean,
  ) {}

  get hasFailures(): boolean {
    return (this.task.terms.failedAttempts?.length ?? 0) > 0;
  }

  /** Whether the network has more ways than were simulated. */
  get isPartial(): boolean {
    return this.simulation.hopCount >= tuning.NEAR_BEST_EDGES;
  }

  hasTime(): boolean {
    return this.simulation.steps < tuning.MAX_STEPS * (this.hasFailures ? tuning.EFFORT_AFTER_FAILURE : 1);
  }

  /** Undefined for what has failed already, or would fail whatever the balances. The budget may come back smaller. */
  try(attempt: Attempt, style: Style, runs: number, patience = 1): Trial | undefined {
    const { problem, terms } = this.task;
    problem.checkpoint();
    const order = this.#withoutHtlcCosts({ ...attempt, style });
    if (terms.failedAttempts?.some((failed) => asksMore(order, failed))) return undefined;
    const effort = this.hasFailures ? tuning.EFFORT_AFTER_FAILURE : 1;
    const affordedRuns = Math.ceil(
      (patience * effort * tuning.STEPS_PER_FORECAST) / (this.#runCosts.get(style.maxPathCount) ?? 1),
    );
    const runCount = Math.min(runs * effort, tuning.FINAL.runs, affordedRuns);
    const stepsBefore = this.simulation.steps;
    const forecast = this.simulation.forecast(order, runCount, this.histories);
    const runCost = (this.simulation.steps - stepsBefore) / runCount;
    if (runCost > 0) this.#runCosts.set(style.maxPathCount, runCost);
    const { firstRoute } = forecast;
    if (!firstRoute || !this.isVouchedFor(order)) return undefined;
    const isDirect = firstRoute.every((part) => part.hops.length === 1);
    const successProbability = forecast.successProbability * (isDirect ? 1 : 1 - tuning.UNFORESEEN_RISK);
    return { ...forecast, successProbability, firstRoute, order };
  }

  /** A budget that reached into what the HTLCs cost would let the router send parts that a channel then refuses. */
  #withoutHtlcCosts(order: Order): Order {
    const { firstHops } = this.task.problem;
    let roomMsat = firstHops.reduce((sum, edge) => sum + edge.maximumMsat, 0);
    for (const { hop, count } of loadsOf(this.simulation.firstRoute(order) ?? [])) {
      roomMsat -= hop.maximumMsat - roomForPartsMsat(hop, count);
    }
    return { ...order, feeBudgetMsat: min(order.feeBudgetMsat, BigInt(roomMsat) - order.amountMsat) };
  }
}

/** Whether an attempt is, near enough, as large as another and no better funded. */
function asksMore(attempt: Attempt, other: Attempt): boolean {
  return (
    100n * attempt.amountMsat > 97n * other.amountMsat &&
    10n * attempt.feeBudgetMsat <= 11n * other.feeBudgetMsat
  );
}

/** The ways to set the router that are worth trying, the sturdiest first. */
export function stylesFor({ problem, tight, terms, hasHiddenHops }: PlanTask): Style[] {
  const styles = [...tuning.STYLES];
  if (tight.parts.length > 1) {
    // The router takes the fee of the whole amount off each part before it asks whether that is enough.
    const narrowestMsat = tight.parts.map((part) => part.amountMsat).reduce(min) - tight.feeMsat;
    const count = Math.max(pathCountToUse(tight.amountMsat, (narrowestMsat * 9n) / 10n), DEFAULT_PATH_COUNT);
    styles.push(...tuning.stylesForSplit(count));
  }
  const mostCount = problem.maxParts === 1 ? 1 : mostPathCount(terms);
  const byKey = new Map<string, Style>();
  for (const { maxPathCount: count, maxChannelSaturationPowerOfHalf: power } of styles) {
    // Hidden hops may be narrow, and only a router that is free to split finds out.
    if (hasHiddenHops && (count === 1 || power > 0)) continue;
    const maxPathCount = Math.min(count, mostCount);
    byKey.set(`${maxPathCount} ${power}`, { maxPathCount, maxChannelSaturationPowerOfHalf: power });
  }
  return [...byKey.values()];
}
