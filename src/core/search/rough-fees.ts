/** Fee arithmetic in doubles, for ranking paths. */

import { FEE_CAP_BASE_MSAT, type RoutingProblem } from "../graph/problem.js";

/** `afterFeeMsat` in doubles: exact while amount × rate stays under 2^53. */
export function afterFee(receivedMsat: number, baseFeeMsat: number, feePpm: number): number {
  const leftMsat = receivedMsat - baseFeeMsat;
  return leftMsat <= 0 ? 0 : leftMsat - Math.floor(((leftMsat + 1) * feePpm) / (1e6 + feePpm));
}

/** What is left of an edge's width once its own fee must fit the fee cap. */
export function mostUnderFeeCap(
  problem: RoutingProblem,
  widthMsat: number,
  baseFeeMsat: number,
  feePpm: number,
): number {
  const excessPpm = feePpm - 100 * problem.maxFeeBps;
  const roomMsat = Number(FEE_CAP_BASE_MSAT) + 1 - baseFeeMsat;
  if (widthMsat * excessPpm <= roomMsat * 1e6) return widthMsat;
  // Under the cap's rate, a base fee that is too much for the whole width is too much for any less.
  return excessPpm <= 0 ? 0 : Math.floor((roomMsat * 1e6) / excessPpm);
}
