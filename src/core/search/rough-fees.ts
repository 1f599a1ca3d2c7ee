/** Fee arithmetic in doubles, for ranking paths. */

import { FEE_CAP_BASE_MSAT, type FeeCap } from "../fees.js";

/** `afterFeeMsat` in doubles: exact while amount × rate stays under 2^53. */
export function afterFee(receivedMsat: number, baseFeeMsat: number, feePpm: number): number {
  const leftMsat = receivedMsat - baseFeeMsat;
  return leftMsat <= 0 ? 0 : leftMsat - Math.floor(((leftMsat + 1) * feePpm) / (1e6 + feePpm));
}

/** What is left of an edge's width once its own fee must fit the fee cap. */
export function mostUnderFeeCap(cap: FeeCap, widthMsat: number, baseFeeMsat: number, feePpm: number): number {
  const mostMsat = mostWithin(
    widthMsat,
    Number(FEE_CAP_BASE_MSAT) - baseFeeMsat,
    feePpm - 100 * cap.maxFeeBps,
  );
  return cap.maxFeeMsat === undefined
    ? mostMsat
    : mostWithin(mostMsat, Number(cap.maxFeeMsat) - baseFeeMsat, feePpm);
}

/** The most of a width on which a rate costs no more than `roomMsat`. */
function mostWithin(widthMsat: number, roomMsat: number, ppm: number): number {
  if (widthMsat * ppm <= (roomMsat + 1) * 1e6) return widthMsat;
  // Under the cap's rate, a base fee that is too much for the whole width is too much for any less.
  return ppm <= 0 ? 0 : Math.floor(((roomMsat + 1) * 1e6) / ppm);
}
