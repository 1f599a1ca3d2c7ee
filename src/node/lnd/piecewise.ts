/**
 * A call whose reply is read as it arrives. grpc-js gathers a message and then copies it, which for the
 * graph of mainnet would be the service's peak of memory, so this one call speaks gRPC by itself.
 */
import { once } from "node:events";
import { connect, type IncomingHttpHeaders } from "node:http2";
import { unescape as unescapeText } from "node:querystring";
import { setImmediate as nextTurn } from "node:timers/promises";
import { BinaryReader, WireType } from "@bufbuild/protobuf/wire";
import { status } from "@grpc/grpc-js";
import type { LndAccess } from "../../config/node-access.js";
import { messageOf } from "../../core/errors.js";
import { tlsTo } from "./dial.js";
import type { CallFailure } from "./failures.js";

/** A flag for compression, and the message's length. */
const PREFIX_BYTES = 5;
/** A field's tag and length. */
const MAX_HEAD_BYTES = 10;
/** Gossip's messages are under 64 KiB, and no item is made of more than three. */
const MAX_ITEM_BYTES = 1 << 20;
const WINDOW_BYTES = 1 << 20;

export type OnItem = (field: number, bytes: Uint8Array) => void;

class Garbled extends Error {}

/** Sends an empty request, and hands over each item of a reply that is made of lists. It never rejects. */
export async function readPiecewise(
  access: LndAccess,
  path: string,
  onItem: OnItem,
  signal: AbortSignal,
): Promise<CallFailure | undefined> {
  const settings = { initialWindowSize: WINDOW_BYTES };
  const session = connect(`https://${access.address}`, { ...tlsTo(access), settings });
  try {
    // The request, or the wait for the connection, fails with the same error.
    session.on("error", () => undefined);
    await once(session, "connect", { signal });
    session.setLocalWindowSize(WINDOW_BYTES);
    const headers = { "content-type": "application/grpc", te: "trailers", macaroon: access.macaroonHex };
    const call = session.request({ ":method": "POST", ":path": path, ...headers }, { signal });
    // A refusal has its status among the headers.
    const said: IncomingHttpHeaders = {};
    for (const event of ["response", "trailers"]) call.on(event, (fields) => Object.assign(said, fields));
    call.end(Buffer.alloc(PREFIX_BYTES));
    const isWhole = await readItems(call, onItem);
    const code = Number(said["grpc-status"] ?? status.UNAVAILABLE);
    if (code !== status.OK)
      return { code, details: unescapeText(String(said["grpc-message"] ?? "the reply broke off")) };
    return isWhole ? undefined : { code: status.DATA_LOSS, details: "the reply is cut short" };
  } catch (error) {
    if (signal.aborted) return { code: status.DEADLINE_EXCEEDED, details: "" };
    return {
      code: error instanceof Garbled ? status.DATA_LOSS : status.UNAVAILABLE,
      details: messageOf(error),
    };
  } finally {
    session.destroy();
  }
}

/** True if the chunks were exactly one message. */
async function readItems(chunks: AsyncIterable<Buffer>, onItem: OnItem): Promise<boolean> {
  let unread: Buffer = Buffer.alloc(0);
  let leftBytes: number | undefined;
  for await (const chunk of chunks) {
    unread = Buffer.concat([unread, chunk]);
    if (leftBytes === undefined) {
      if (unread.length < PREFIX_BYTES) continue;
      if (unread[0] !== 0) throw new Garbled("the reply is compressed");
      leftBytes = unread.readUInt32BE(1);
      unread = unread.subarray(PREFIX_BYTES);
    }
    if (unread.length > leftBytes) throw new Garbled("the reply is longer than it says");
    while (leftBytes > 0 && unread.length >= Math.min(MAX_HEAD_BYTES, leftBytes)) {
      const { field, start, end } = headOf(unread);
      if (end > unread.length) break;
      onItem(field, unread.subarray(start, end));
      unread = unread.subarray(end);
      leftBytes -= end;
    }
    await nextTurn();
  }
  return leftBytes === 0;
}

/** Where the first field's content lies. A field that is no list, as a later LND may add, is given as field 0. */
function headOf(bytes: Buffer): { field: number; start: number; end: number } {
  try {
    const reader = new BinaryReader(bytes);
    const [field, type] = reader.tag();
    if (type !== WireType.LengthDelimited)
      return { field: 0, start: 0, end: reader.pos + reader.skip(type).length };
    const length = reader.uint32();
    if (length <= MAX_ITEM_BYTES) return { field, start: reader.pos, end: reader.pos + length };
  } catch {
    // Said below.
  }
  throw new Garbled("the reply is no list of items");
}
