/** Fee arithmetic in doubles, for ranking paths. */

import { FEE_CAP_BASE_MSAT, type RoutingProblem } from "../problem.js";

/** `afterFeeMsat` in doubles: exact while amount × rate stays under 2^53. */
export function afterFee(receivedMsat: number, baseFeeMsat: number, feePpm: number): number {
  const leftMsat = receivedMsat - baseFeeMsat;
  return leftMsat <= 0 ? 0 : leftMsat - Math.floor(((leftMsat + 1) * feePpm) / (1e6 + feePpm));
}

/** An edge whose rate alone is over the fee cap is narrow, however much it could carry. */
export function mostUnderFeeCap(problem: RoutingProblem, baseFeeMsat: number, feePpm: number): number {
  const excessPpm = feePpm - 100 * problem.maxFeeBps;
  if (excessPpm <= 0) return Number.POSITIVE_INFINITY;
  return Math.floor(((Number(FEE_CAP_BASE_MSAT) + 1 - baseFeeMsat) * 1e6) / excessPpm);
}
