/** LND's single values in our own terms. Protobuf decodes almost any bytes, so each is checked. */
import { messageOf } from "../../core/errors.js";
import { satToMsat } from "../../core/money.js";
import { quote } from "../../core/text.js";
import type { SkippedItems } from "../skipped-items.js";
import { badResponse } from "./failures.js";

const ALL_BITCOIN_SAT = 2_100_000_000_000_000n;

export function nodeIdOf(text: string): string {
  if (/^0[23][0-9a-f]{64}$/.test(text)) return text;
  throw badResponse(`a node's key is given as ${quote(text, 70)}`);
}

export function msatOf(amountSat: bigint): bigint {
  if (amountSat >= 0n && amountSat <= ALL_BITCOIN_SAT) return satToMsat(amountSat);
  throw badResponse(`it has an amount of ${amountSat} sat`);
}

/** BOLT 2's channel id, from a funding output written as `txid:index`. */
export function channelIdOf(channelPoint: string): string {
  const [, txid, index] = /^([0-9a-f]{64}):(\d{1,5})$/.exec(channelPoint) ?? [];
  if (txid === undefined || Number(index) > 0xffff) {
    throw badResponse(`a funding output is given as ${quote(channelPoint, 80)}`);
  }
  const id = Buffer.from(txid, "hex").reverse();
  id.writeUInt16BE(id.readUInt16BE(30) ^ Number(index), 30);
  return id.toString("hex");
}

/** Reads one item of a list from the node. If it is garbled, the result is undefined. */
export type ReadOrSkip = <T>(item: "graph_channel" | "claim" | "scores", read: () => T) => T | undefined;

export function skipping(skipped: SkippedItems): ReadOrSkip {
  return (item, read) => {
    try {
      return read();
    } catch (error) {
      skipped.note(item, messageOf(error));
      return undefined;
    }
  };
}
