/** Checks of SandboxService's requests. Past these, no value can make LDK panic. */
import { SendableError } from "../core/errors.js";
import type { RouteParameters } from "../core/payer/parameters.js";
import { Payee } from "../gen/sendable/v1/sandbox_pb.js";
import { PRIVATE_PAYEE, PUBLIC_PAYEE } from "./topology.js";

/** Ten bitcoin: the size of the sandbox's widest channels. */
export const MAX_AMOUNT_MSAT = 1_000_000_000_000n;

export function checkRange<N extends bigint | number>(field: string, value: N, least: N, most: N): N {
  if (value < least || value > most) {
    const [from, to] = [least, most].map((bound) => bound.toLocaleString("en-US"));
    throw new SendableError("INVALID_REQUEST", `${field} is ${value}. Give a value from ${from} to ${to}.`);
  }
  return value;
}

export function payeeName(payee: Payee): string {
  if (payee === Payee.PRIVATE) return PRIVATE_PAYEE;
  if (payee === Payee.PUBLIC || payee === Payee.UNSPECIFIED) return PUBLIC_PAYEE;
  throw new SendableError("INVALID_REQUEST", `payee is ${payee}. Give PAYEE_PUBLIC or PAYEE_PRIVATE.`);
}

export function checkRouteParameters(parameters: RouteParameters): RouteParameters {
  const { maxTotalCltvExpiryDelta, maxPathCount, maxChannelSaturationPowerOfHalf } = parameters;
  if (maxTotalCltvExpiryDelta === 0 || maxPathCount === 0) {
    throw new SendableError(
      "INVALID_REQUEST",
      "route_parameters lacks max_total_cltv_expiry_delta or max_path_count. ldk-server reads a missing " +
        "limit as 0 and then finds no route: send all four fields, as an estimate gives them.",
    );
  }
  checkRange("route_parameters.max_total_cltv_expiry_delta", maxTotalCltvExpiryDelta, 1, 65_535);
  checkRange("route_parameters.max_path_count", maxPathCount, 1, 255);
  checkRange(
    "route_parameters.max_channel_saturation_power_of_half",
    maxChannelSaturationPowerOfHalf,
    0,
    255,
  );
  return parameters;
}
