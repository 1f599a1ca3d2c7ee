/**
 * Judges answers against ./truth.ts, with arithmetic of its own. Each check gives what is wrong, or
 * undefined. An answer must show the node as it was at some moment while its call was open.
 */

import { type Estimate, type GetBalanceResponse, Limit, type Route } from "../../src/client/index.js";
import type { GraphChannel } from "../../src/core/graph/gossip.js";
import type { Attempt } from "../../src/core/request.js";
import {
  balanceSatAt,
  FIRST_BALANCE_SAT,
  isLspOnlineAt,
  lastHopFeesAt,
  onchainSatAt,
  type Tick,
} from "./truth.js";

export interface Span {
  readonly from: Tick;
  readonly to: Tick;
}

interface Fees {
  readonly baseFeeMsat: bigint;
  readonly feePpm: number;
}

export function someTick({ from, to }: Span, holds: (tick: Tick) => boolean): boolean {
  for (let tick = from; tick <= to; tick++) if (holds(tick)) return true;
  return false;
}

/** When the node's channels were read for this answer. */
export function tickOf({ balanceSat, unavailableSat }: GetBalanceResponse): Tick {
  return Number(balanceSat + unavailableSat - FIRST_BALANCE_SAT);
}

export function checkBalance(answer: GetBalanceResponse, { from, to }: Span): string | undefined {
  const tick = tickOf(answer);
  if (tick < from) return `stale: its channels were read ${from - tick} ms too early`;
  if (tick > to) return `wrong: the node never held ${answer.balanceSat + answer.unavailableSat} sat`;
  const { onchainBalanceSat, balanceSat, maxWithdrawableSat } = answer;
  if (onchainBalanceSat < onchainSatAt(from) || onchainBalanceSat > onchainSatAt(to)) {
    return `stale or wrong: ${onchainBalanceSat} sat on chain`;
  }
  // The default fee buffer of 1%, which at these balances is above its floor.
  const heldSat = balanceSatAt(tick);
  const [rightBalanceSat, rightMaximumSat] = isLspOnlineAt(tick)
    ? [heldSat, (heldSat * 99n) / 100n]
    : [0n, undefined];
  if (balanceSat === rightBalanceSat && maxWithdrawableSat === rightMaximumSat) return undefined;
  return `wrong: ${maxWithdrawableSat} of ${balanceSat} sat, not ${rightMaximumSat} of ${rightBalanceSat}`;
}

/**
 * To the payee behind the changing fees. With one route there is one right answer, to the msat, but for
 * `roundingMsat` that a strategy may hold back. The budget is the rest of the balance.
 */
export function checkOneRoute(
  { amountMsat, feeBudgetMsat }: Estimate,
  span: Span,
  roundingMsat: bigint,
): string | undefined {
  const spendMsat = amountMsat + feeBudgetMsat;
  if (!someTick(span, (tick) => isLspOnlineAt(tick) && balanceSatAt(tick) * 1000n === spendMsat)) {
    return `stale or wrong: the node could not spend ${spendMsat} msat at the time`;
  }
  const fits = (fees: Fees, sentMsat: bigint): boolean => sentMsat + feeMsat(fees, sentMsat) <= spendMsat;
  const isTheMost = (fees: Fees): boolean =>
    fits(fees, amountMsat) && !fits(fees, amountMsat + roundingMsat + 1n);
  if (someTick(span, (tick) => isTheMost(lastHopFeesAt(tick)))) return undefined;
  return `stale or wrong: ${amountMsat} of ${spendMsat} msat is not the most under the fees of the time`;
}

/** To the same payee. With one route its fee is known to the msat, and the budget stays near it. */
export function checkQuote(quote: Estimate, span: Span, askedMsat: bigint): string | undefined {
  const { amountMsat, feeBudgetMsat, leastFeeMsat } = quote;
  if (amountMsat !== askedMsat) return `wrong: ${amountMsat} of the ${askedMsat} msat asked for`;
  if (
    leastFeeMsat === undefined ||
    !someTick(span, (tick) => feeMsat(lastHopFeesAt(tick), amountMsat) === leastFeeMsat)
  ) {
    return `stale or wrong: ${leastFeeMsat} msat was not the fee for ${amountMsat} at the time`;
  }
  const isNear = feeBudgetMsat >= leastFeeMsat && feeBudgetMsat <= (leastFeeMsat * 5n) / 4n + 5000n;
  return isNear ? undefined : `wrong: a budget of ${feeBudgetMsat} msat for a fee of ${leastFeeMsat}`;
}

/** Within a fixed spending limit, where only the failures can change the answer. */
export function checkAfterFailures(
  { amountMsat, feeBudgetMsat, limitedBy }: Estimate,
  failed: readonly Attempt[],
  maxSpendMsat: bigint,
): string | undefined {
  if (amountMsat === 0n) {
    return failed.length > 0 && limitedBy === Limit.LIQUIDITY
      ? undefined
      : `wrong: nothing, for ${Limit[limitedBy]}`;
  }
  if (amountMsat + feeBudgetMsat > maxSpendMsat) return "wrong: it spends more than it was allowed";
  const hasFailed = failed.some(
    (one) => one.amountMsat === amountMsat && one.feeBudgetMsat === feeBudgetMsat,
  );
  return hasFailed ? `wrong: ${amountMsat} msat with ${feeBudgetMsat} has failed already` : undefined;
}

/** Across the public graph. The best amount is not known there, but each fee and the sum are. */
export function checkRoutes(
  { amountMsat, feeBudgetMsat, routes }: Estimate,
  span: Span,
  channels: ReadonlyMap<bigint, GraphChannel>,
): string | undefined {
  const limitMsat = balanceSatAt(span.to) * 1000n;
  const spentMsat = routes.reduce((total, route) => total + route.amountMsat + route.feeMsat, 0n);
  if (amountMsat + feeBudgetMsat > limitMsat || spentMsat > limitMsat) {
    return `wrong: it spends more than the ${limitMsat} msat that the node held`;
  }
  if (amountMsat === 0n || routes.length === 0) return "wrong: nothing can be sent to a well-connected node";
  return routes.every((route) => paysEveryHop(route, channels)) ? undefined : "wrong: a hop is underpaid";
}

function paysEveryHop({ hops }: Route, channels: ReadonlyMap<bigint, GraphChannel>): boolean {
  return hops.slice(1).every((hop, index) => {
    const before = hops[index];
    const channel = channels.get(hop.shortChannelId);
    const policy = channel?.nodeOne === before.nodeId ? channel.oneToTwo : channel?.twoToOne;
    return policy?.enabled === true && before.amountMsat - hop.amountMsat >= feeMsat(policy, hop.amountMsat);
  });
}

function feeMsat({ baseFeeMsat, feePpm }: Fees, amountMsat: bigint): bigint {
  return baseFeeMsat + (amountMsat * BigInt(feePpm)) / 1_000_000n;
}
