import type { IncomingMessage } from "node:http";
import { SendableError } from "../../core/errors.js";
import { BINARY_CODEC, type Codec, JSON_CODEC, MAX_REQUEST_BYTES, requestTooLarge } from "../codecs.js";
import { UnsupportedBody } from "./failures.js";
import { JSON_TYPE } from "./responses.js";

/** A foreign page cannot send these types without asking first, and we never say yes. */
const CODECS: ReadonlyMap<string, Codec> = new Map([
  [JSON_TYPE, JSON_CODEC],
  ["application/proto", BINARY_CODEC],
]);

/** `setTimeout` takes anything longer for 1 ms. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** What the headers of an RPC ask for. */
export interface RpcTerms {
  /** The answer's too. */
  readonly contentType: string;
  readonly codec: Codec;
  readonly timeoutMs?: number;
}

export function readTerms({ headers }: IncomingMessage): RpcTerms {
  const contentType = headers["content-type"]?.split(";")[0].trim().toLowerCase() ?? "";
  const codec = CODECS.get(contentType);
  if (codec === undefined) {
    const types = [...CODECS.keys()].join(" or ");
    throw new UnsupportedBody(["invalid_argument", 415], `Send the request with content-type: ${types}.`);
  }
  if ((headers["content-encoding"] || "identity").toLowerCase() !== "identity") {
    throw new UnsupportedBody(
      ["unimplemented", 501],
      "The only content-encoding supported is identity. Send the request uncompressed.",
    );
  }
  if ((headers["connect-protocol-version"] ?? "1") !== "1") {
    throw new SendableError("INVALID_REQUEST", "connect-protocol-version must be 1, or left out.");
  }
  return { contentType, codec, timeoutMs: readTimeoutMs(headers["connect-timeout-ms"]?.toString()) };
}

function readTimeoutMs(header: string | undefined): number | undefined {
  if (header === undefined) return undefined;
  if (/^\d{1,10}$/.test(header)) return Math.min(Number(header), LONGEST_TIMER_MS);
  throw new SendableError(
    "INVALID_REQUEST",
    "connect-timeout-ms must be milliseconds, in at most 10 digits.",
  );
}

export async function readBody(request: IncomingMessage): Promise<Buffer> {
  if (Number(request.headers["content-length"]) > MAX_REQUEST_BYTES) throw requestTooLarge();
  const chunks: Buffer[] = [];
  let length = 0;
  // Destroying the request would take the connection with it, and the refusal would never arrive.
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    length += chunk.length;
    if (length > MAX_REQUEST_BYTES) break;
    chunks.push(chunk);
  }
  if (length <= MAX_REQUEST_BYTES) return Buffer.concat(chunks);
  request.resume();
  throw requestTooLarge();
}
