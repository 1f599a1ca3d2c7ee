import { hopAmountsMsat, publicChannelIds } from "../../graph/payment.js";
import type { NoPlan, Plan, PlanTask, Shortfall } from "../payer.js";
import { Memory } from "./memory.js";
import { keyOf } from "./network.js";
import { bestOrder, type PaidOrder } from "./orders.js";
import { parametersOf } from "./parameters.js";
import { AMPLE, Simulation, type World } from "./simulation.js";
import { believedWorld, detourAllowanceMsat, detourWorlds } from "./worlds.js";

/** The largest order that LND pays where balances suffice, and if it can be had, where some hop is empty too. */
export function planReliable(task: PlanTask): Plan | NoPlan {
  const { problem, tight, bounds, learned } = task;
  const memory = Memory.of(problem, learned?.payer === "lnd" ? learned : undefined);
  const tightPaths = tight.parts.map((part) => part.path);
  const simulation = new Simulation(problem, memory, tightPaths);

  const believed = believedWorld(memory, problem.source, tight.amountMsat + tight.feeMsat);
  // A channel is as likely as not to hold half its capacity, and never holds all of it.
  const isHalved =
    task.isBoundByRoutes && bounds.minimumMsat < tight.amountMsat && task.minSuccessProbability !== 0;
  const isDoubted = isHalved || tightPaths.flat().some((edge) => believed.low.has(keyOf(edge)));
  const shortfall: Shortfall = isDoubted ? "LIQUIDITY" : "ROUTER";

  for (const world of new Set([isHalved ? { ...believed, share: 0.5 } : believed, believed, AMPLE])) {
    const plain = bestOrder(task, simulation, [...new Set([world, AMPLE])]);
    if (plain === undefined) continue;
    const paid = world.share < 1 ? plain : withDetours(task, simulation, world, plain);
    const { order, payments } = paid;
    const paths = payments.flatMap(({ parts }) => parts.map((part) => part.path));
    const isShort = tight.amountMsat - order.amountMsat > 2n * detourAllowanceMsat(tight.amountMsat);
    return {
      amountMsat: order.amountMsat,
      feeBudgetMsat: order.feeBudgetMsat,
      parametersFor: parametersOf(problem, { ...order, maxParts: maxPartsOf(task, paid) }, problem.firstHops),
      shortChannelIds: publicChannelIds(paths),
      ...(isShort ? { shortfall } : {}),
    };
  }
  return { shortfall };
}

/** An order that is paid round empty hops as well, if that costs no more than is allowed for them. */
function withDetours(task: PlanTask, simulation: Simulation, world: World, plain: PaidOrder): PaidOrder {
  const { order } = plain;
  const [payment] = plain.payments;
  const allowanceMsat = detourAllowanceMsat(order.amountMsat);
  if (order.feeBudgetMsat >= payment.feeMsat + allowanceMsat) return plain;
  const largest = payment.parts.reduce((a, b) => (b.amountMsat > a.amountMsat ? b : a));
  const worlds = detourWorlds(simulation, world, largest);
  for (const detour of new Set([...worlds.slice(-1), ...worlds.slice(0, 1)])) {
    const hardy = bestOrder(task, simulation, [...new Set([detour, world, AMPLE])]);
    if (hardy === undefined) continue;
    const costMsat = task.isQuote
      ? hardy.order.feeBudgetMsat - order.feeBudgetMsat
      : order.amountMsat - hardy.order.amountMsat;
    if (costMsat <= allowanceMsat) return hardy;
  }
  return plain;
}

/**
 * LND halves a shard that fails even where the budget cannot pay for another part. One half then waits at
 * the payee for two minutes, so it gets no spare parts, and fails at once.
 */
function maxPartsOf({ problem, hasHiddenHops }: PlanTask, { order, payments }: PaidOrder): number {
  const affordsMore = payments.some(({ feeMsat, parts }) =>
    parts.some(({ path }) => feeMsat + hopAmountsMsat({ path, amountMsat: 0n })[0] <= order.feeBudgetMsat),
  );
  return affordsMore || hasHiddenHops
    ? problem.maxParts
    : Math.max(...payments.map(({ parts }) => parts.length));
}
