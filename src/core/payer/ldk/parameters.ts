import { divideCeil, max, min } from "../../money.js";
import type { RequestTerms } from "../../request.js";
import type { PayerParameters, RouteParameters } from "../parameters.js";

/** How the router is told to search: two of the route parameters. */
export interface Style {
  readonly maxPathCount: number;
  readonly maxChannelSaturationPowerOfHalf: number;
}

export const DEFAULT_PATH_COUNT = 10;
/** The largest `max_path_count` that ldk-server takes. */
const MAX_PATH_COUNT = 255;
export const DEFAULT_CLTV_DELTA = 1008;
/** Forwarders refuse an HTLC that expires later than this. */
export const MAX_CLTV_DELTA = 2016;

/** LDK's default limits, with the given fee budget. */
export function defaultRouteParameters(feeBudgetMsat: bigint): RouteParameters {
  return {
    maxTotalRoutingFeeMsat: feeBudgetMsat,
    maxTotalCltvExpiryDelta: DEFAULT_CLTV_DELTA,
    maxPathCount: DEFAULT_PATH_COUNT,
    maxChannelSaturationPowerOfHalf: 2,
  };
}

/** For a positive amount. A fee cap of 0 would vanish from the wire, and the node would apply its own. */
export function toParameters(
  feeBudgetMsat: bigint,
  maxTotalCltvExpiryDelta: number,
  style: Style,
): PayerParameters {
  return {
    routeParameters: { maxTotalRoutingFeeMsat: max(feeBudgetMsat, 1n), maxTotalCltvExpiryDelta, ...style },
  };
}

/** Only the path count holds the router to a number of parts, so a caller's bound on them is one on it. */
export function mostPathCount({ maxParts = MAX_PATH_COUNT }: RequestTerms): number {
  return Math.min(maxParts, MAX_PATH_COUNT);
}

/** The router passes over a path that carries less than the amount divided by `max_path_count`. */
export function pathCountToUse(amountMsat: bigint, narrowestMsat: bigint): number {
  return Number(min(divideCeil(amountMsat, max(narrowestMsat, 1n)), BigInt(MAX_PATH_COUNT)));
}
