/** Checks of SandboxService's requests. Past these, no value can make LDK panic. */
import { SendableError } from "../core/errors.js";
import type { RouteParameters } from "../core/payer/parameters.js";
import { quote } from "../core/text.js";
import { Payee } from "../gen/sendable/v1/sandbox_pb.js";
import { CHEAP_WAYS, PRIVATE_PAYEE, PUBLIC_PAYEE, ROUTING_CHANNELS } from "./topology.js";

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

export interface ChannelEnds {
  readonly from: string;
  readonly to: string;
}

export function routingChannels({ from, to }: ChannelEnds): readonly ChannelEnds[] {
  if (from === "" && to === "") return CHEAP_WAYS;
  if (ROUTING_CHANNELS.some((channel) => channel.from === from && channel.to === to)) return [{ from, to }];
  const known = ROUTING_CHANNELS.map((channel) => `${channel.from} to ${channel.to}`).join(", ");
  throw new SendableError(
    "INVALID_REQUEST",
    `No channel leads from ${quote(from, 20)} to ${quote(to, 20)} on the way to the payees. Give one of: ${known}.`,
  );
}

/** ldk-server refuses only what does not fit in a byte. */
export function checkRouteParameters(parameters: RouteParameters): RouteParameters {
  const { maxPathCount, maxChannelSaturationPowerOfHalf } = parameters;
  checkRange("route_parameters.max_path_count", maxPathCount, 0, 255);
  checkRange(
    "route_parameters.max_channel_saturation_power_of_half",
    maxChannelSaturationPowerOfHalf,
    0,
    255,
  );
  return parameters;
}
