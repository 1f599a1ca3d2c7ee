import { publicChannelIds } from "../../graph/payment.js";
import { min } from "../../money.js";
import type { Payer } from "../payer.js";
import { defaultRouteParameters } from "./parameters.js";
import { planReliable } from "./reliable/plan.js";

/** What ldk-node gives the last hop of a spontaneous payment. */
export const KEYSEND_FINAL_CLTV_DELTA = 144;
/** The limit on a path's length, which is what fits in an onion. */
const MAX_HOPS = 19;
/** The router keeps this much of the timelock free, for the random offset that hides the payee. */
const SHADOW_CLTV_DELTA = 80;
/** The largest `max_path_count` that ldk-server takes. */
const MAX_PATH_COUNT = 255n;
const DEFAULTS = defaultRouteParameters(0n);

export const ldkPayer: Payer = {
  name: "ldk-server",
  cannotPay: new Set(["BLINDED_INVOICE", "NO_PAYMENT_SECRET_FEATURE", "DESCRIPTION_NOT_UTF8"]),
  keysendCltvDelta: KEYSEND_FINAL_CLTV_DELTA,
  htlcAllowance: () => ({ slots: 30, costMsat: 0, spareMsat: 0 }),
  limits: (payee) => [
    {
      maxParts: payee.acceptsParts ? DEFAULTS.maxPathCount : 1,
      maxHops: MAX_HOPS,
      maxCltvDelta: cltvAllowance(DEFAULTS.maxTotalCltvExpiryDelta - payee.finalCltvDelta),
      totalCltvDelta: DEFAULTS.maxTotalCltvExpiryDelta,
      countsInboundFees: false,
    },
  ],
  noParameters: { routeParameters: DEFAULTS },
  planBlind: (_channels, { feeBudgetMsat }) => ({
    feeBudgetMsat,
    parameters: { routeParameters: defaultRouteParameters(feeBudgetMsat) },
  }),
  planTight: ({ tight: { amountMsat, parts }, budgetFor }) => {
    // The router passes over a path that carries less than the amount divided by `max_path_count`.
    const smallestMsat = parts.map((part) => part.amountMsat).reduce(min);
    const pathCount = Number(min((amountMsat + smallestMsat - 1n) / smallestMsat, MAX_PATH_COUNT));
    // The tight routes fill their channels, which the router avoids by default.
    const style = {
      maxPathCount: Math.max(DEFAULTS.maxPathCount, pathCount),
      maxChannelSaturationPowerOfHalf: 0,
    };
    return {
      amountMsat,
      feeBudgetMsat: budgetFor(amountMsat),
      parametersFor: (budgetMsat) => ({
        routeParameters: { ...defaultRouteParameters(budgetMsat), ...style },
      }),
      shortChannelIds: publicChannelIds(parts.map((part) => part.path)),
    };
  },
  planReliable,
};

function cltvAllowance(leftAfterPayee: number): number {
  if (leftAfterPayee <= 0) return -1;
  return leftAfterPayee >= SHADOW_CLTV_DELTA ? leftAfterPayee - SHADOW_CLTV_DELTA : leftAfterPayee;
}
