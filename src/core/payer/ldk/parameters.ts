import type { RouteParameters } from "../parameters.js";

/** LDK's default limits, with the given fee budget. */
export function defaultRouteParameters(feeBudgetMsat: bigint): RouteParameters {
  return {
    maxTotalRoutingFeeMsat: feeBudgetMsat,
    maxTotalCltvExpiryDelta: 1008,
    maxPathCount: 10,
    maxChannelSaturationPowerOfHalf: 2,
  };
}
