/** Checks on single values from the node. Protobuf decodes almost any bytes, so these catch the rest. */
import { satToMsat } from "../../core/money.js";
import { quote } from "../../core/text.js";
import { badResponse } from "./failures.js";

const ALL_BITCOIN_MSAT = 21_000_000n * 100_000_000_000n;

export function isNodeId(text: string): boolean {
  return /^0[23][0-9a-f]{64}$/.test(text);
}

export function checkedNodeId(text: string): string {
  if (!isNodeId(text)) throw badResponse(`${quote(text, 70)} is not a node id`);
  return text;
}

export function checkedChannelId(text: string): string {
  if (!/^[0-9a-f]{64}$/.test(text)) throw badResponse(`${quote(text, 70)} is not a channel id`);
  return text;
}

export function checkedMsat(amountMsat: bigint): bigint {
  if (amountMsat > ALL_BITCOIN_MSAT) throw badResponse(`${amountMsat} msat is more bitcoin than there is`);
  return amountMsat;
}

export function checkedSatToMsat(amountSat: bigint): bigint {
  return checkedMsat(satToMsat(amountSat));
}

export function present<T>(value: T | undefined, name: string): T {
  if (value === undefined) throw badResponse(`it lacks ${name}`);
  return value;
}
