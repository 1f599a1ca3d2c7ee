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
  const { finalCltvDelta, routeHints, acceptsParts } = payee;
  const hintDeltas = routeHints.map((hint) => hint.reduce((blocks, hop) => blocks + hop.cltvDelta, 0));
  const neededDelta = finalCltvDelta + Math.max(0, ...hintDeltas) + PUBLIC_CLTV_DELTA + SHADOW_CLTV_DELTA;
  const usual = timelock(Math.max(DEFAULT_CLTV_DELTA, neededDelta), finalCltvDelta, terms);
  const longest = timelock(MAX_CLTV_DELTA, finalCltvDelta, terms);
  const maxParts = Math.min(
    PARTS_OF_ONE_CHANNEL + channels.length - 1,
    MAX_PARTS,
    terms.maxParts ?? MAX_PARTS,
  );
  return (longest.maxCltvDelta > usual.maxCltvDelta ? [usual, longest] : [usual]).map((limit) => ({
    ...limit,
    maxParts: acceptsParts ? maxParts : 1,
    maxHops: MAX_HOPS,
    countsInboundFees: false,
  }));
}

/** The same problem under the longest timelock that it may have, if that is longer. */
export function withLongestTimelock(
  problem: RoutingProblem,
  terms: RequestTerms,
): RoutingProblem | undefined {
  const longest = timelock(MAX_CLTV_DELTA, problem.finalCltvDelta, terms);
  return longest.maxCltvDelta > problem.maxCltvDelta ? { ...problem, ...longest } : undefined;
}

/** The limit, up to `mostDelta` and the caller's, that leaves the hops most. */
function timelock(
  mostDelta: number,
  finalDelta: number,
  terms: RequestTerms,
): Pick<PathLimits, "totalCltvDelta" | "maxCltvDelta"> {
  const totalCltvDelta = Math.min(mostDelta, MAX_CLTV_DELTA, terms.maxCltvDelta ?? mostDelta);
  const leftDelta = totalCltvDelta - finalDelta;
  if (leftDelta <= 0) return { totalCltvDelta, maxCltvDelta: -1 };
  // The router keeps its share only where there is room for all of it, so a lower limit can leave more.
  const unshadowedDelta = Math.min(leftDelta, SHADOW_CLTV_DELTA - 1);
  return leftDelta - SHADOW_CLTV_DELTA >= unshadowedDelta
    ? { totalCltvDelta, maxCltvDelta: leftDelta - SHADOW_CLTV_DELTA }
    : { totalCltvDelta: finalDelta + unshadowedDelta, maxCltvDelta: unshadowedDelta };
}
