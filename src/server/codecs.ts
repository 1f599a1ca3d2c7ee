import {
  create,
  type DescMessage,
  fromBinary,
  fromJsonString,
  type Message,
  toJsonString,
} from "@bufbuild/protobuf";
import { messageOf, SendableError } from "../core/errors.js";
import { quote } from "../core/text.js";
import type { Reply } from "./endpoints.js";
import { encode } from "./grpc/wire.js";

/** No request comes near this. It bounds what a caller can make us hold. */
export const MAX_REQUEST_BYTES = 64 * 1024;

export function requestTooLarge(): SendableError {
  return new SendableError(
    "INVALID_REQUEST",
    `The request is over ${MAX_REQUEST_BYTES} bytes. Send one destination, without the text round it.`,
  );
}

/** One way to write messages as bytes. */
export interface Codec {
  /** Throws `INVALID_REQUEST` for bytes that are no such message. */
  decode(schema: DescMessage, bytes: Buffer): Message;
  encode(schema: DescMessage, reply: Reply): Buffer;
}

export const BINARY_CODEC: Codec = {
  decode(schema, bytes): Message {
    try {
      return fromBinary(schema, bytes);
    } catch {
      throw new SendableError(
        "INVALID_REQUEST",
        `The request is not a valid ${schema.typeName}. Check the client's protos.`,
      );
    }
  },
  encode: oncePerReply(encode),
};

const UTF8 = new TextDecoder("utf-8", { fatal: true });

/** Protobuf's JSON, a message a line. An unknown field is refused: a misspelt bound must not be ignored. */
export const JSON_CODEC: Codec = {
  decode(schema, bytes): Message {
    try {
      return fromJsonString(schema, UTF8.decode(bytes));
    } catch (error) {
      throw new SendableError(
        "INVALID_REQUEST",
        `The request is not a valid ${schema.name}: ${faultOf(error)}.`,
      );
    }
  },
  // An amount of 0 is an answer, so it is written out.
  encode: oncePerReply((schema, reply) =>
    Buffer.from(`${toJsonString(schema, create(schema, reply), { alwaysEmitImplicit: true })}\n`),
  ),
};

function faultOf(error: unknown): string {
  const { code, cause } = error as NodeJS.ErrnoException;
  if (code === "ERR_ENCODING_INVALID_ENCODED_DATA") return "it is not UTF-8";
  // A syntax error quotes the text, which may be a destination with a credential in it.
  if (cause instanceof SyntaxError) return "it is not JSON. For a request with no fields, send {}";
  return quote(messageOf(error));
}

/** Callers that share a read share its reply, and so its bytes. */
function oncePerReply(write: Codec["encode"]): Codec["encode"] {
  const written = new WeakMap<Reply, Buffer>();
  return (schema, reply) => {
    let bytes = written.get(reply);
    if (bytes === undefined) {
      bytes = write(schema, reply);
      written.set(reply, bytes);
    }
    return bytes;
  };
}
