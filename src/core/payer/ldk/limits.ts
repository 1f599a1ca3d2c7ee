import type { Channel } from "../../channel.js";
import type { KnownPayee } from "../../destination.js";
import type { PathLimits, RoutingProblem } from "../../graph/problem.js";
import type { RequestTerms } from "../../request.js";
import { DEFAULT_CLTV_DELTA, MAX_CLTV_DELTA } from "./parameters.js";

/** The limit on a path's length, which is what fits in an onion. */
const MAX_HOPS = 19;
/** The router keeps this much of the timelock free, for the random offset that hides the payee. */
const SHADOW_CLTV_DELTA = 80;
/** Whatever the payee and its hints ask for, four cautious public hops should still fit. */
const PUBLIC_CLTV_DELTA = 4 * 144;
/** One channel may send this many parts, and each further one another. Past the second, a search takes too long. */
const PARTS_OF_ONE_CHANNEL = 30;
const MAX_PARTS = 64;

/** The usual timelock first, since it is how long money can be stuck. */
export function limits(payee: KnownPayee, channels: readonly Channel[], terms: RequestTerms): PathLimits[] {
  const { maxParts = MAX_PARTS, maxCltvDelta = MAX_CLTV_DELTA } = terms;
  const hintDeltas = payee.routeHints.map((hint) => hint.reduce((blocks, hop) => blocks + hop.cltvDelta, 0));
  const neededDelta =
    payee.finalCltvDelta + Math.max(0, ...hintDeltas) + PUBLIC_CLTV_DELTA + SHADOW_CLTV_DELTA;
  const totals = [Math.max(DEFAULT_CLTV_DELTA, neededDelta), MAX_CLTV_DELTA].map((total) =>
    Math.min(total, MAX_CLTV_DELTA, maxCltvDelta),
  );
  return [...new Set(totals)].map((totalCltvDelta) => ({
    maxParts: payee.acceptsParts
      ? Math.min(PARTS_OF_ONE_CHANNEL + channels.length - 1, MAX_PARTS, maxParts)
      : 1,
    maxHops: MAX_HOPS,
    maxCltvDelta: cltvAllowance(totalCltvDelta - payee.finalCltvDelta),
    totalCltvDelta,
    countsInboundFees: false,
  }));
}

function cltvAllowance(leftAfterPayee: number): number {
  if (leftAfterPayee <= 0) return -1;
  return leftAfterPayee >= SHADOW_CLTV_DELTA ? leftAfterPayee - SHADOW_CLTV_DELTA : leftAfterPayee;
}

/** The same problem under the longest timelock that it may have, if that is longer. */
export function withLongestTimelock(
  problem: RoutingProblem,
  terms: RequestTerms,
): RoutingProblem | undefined {
  const totalCltvDelta = Math.min(MAX_CLTV_DELTA, terms.maxCltvDelta ?? MAX_CLTV_DELTA);
  if (totalCltvDelta <= problem.totalCltvDelta) return undefined;
  return { ...problem, totalCltvDelta, maxCltvDelta: cltvAllowance(totalCltvDelta - problem.finalCltvDelta) };
}
