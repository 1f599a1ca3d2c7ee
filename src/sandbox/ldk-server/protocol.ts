/** The server's side of ldk-server's framing and authentication. */
import { createHmac, timingSafeEqual } from "node:crypto";

/** The gRPC status codes that ldk-server uses. */
export const Status = {
  INVALID_ARGUMENT: 3,
  DEADLINE_EXCEEDED: 4,
  FAILED_PRECONDITION: 9,
  UNIMPLEMENTED: 12,
  INTERNAL: 13,
  UNAVAILABLE: 14,
  UNAUTHENTICATED: 16,
} as const;

export class StatusError extends Error {
  readonly code: number;

  constructor(code: number, message: string) {
    super(message);
    this.code = code;
  }
}

const PREFIX_BYTES = 5;
const CLOCK_TOLERANCE_SECONDS = 60;

export function frame(message: Uint8Array): Buffer {
  const framed = Buffer.alloc(PREFIX_BYTES + message.length);
  framed.writeUInt32BE(message.length, 1);
  framed.set(message, PREFIX_BYTES);
  return framed;
}

export function unframe(body: Buffer): Buffer {
  if (body.length < PREFIX_BYTES || body.readUInt32BE(1) !== body.length - PREFIX_BYTES) {
    throw new StatusError(Status.INVALID_ARGUMENT, "The request is not exactly one gRPC frame");
  }
  if (body[0] !== 0) throw new StatusError(Status.UNIMPLEMENTED, "gRPC compression is not supported");
  return body.subarray(PREFIX_BYTES);
}

/** The MAC covers the timestamp and the framed body. Its key is the API key's hex text. */
export function authenticate(
  header: string | string[] | undefined,
  body: Buffer,
  apiKeyHex: string,
  nowMs = Date.now(),
): void {
  const refusal = (message: string): StatusError => new StatusError(Status.UNAUTHENTICATED, message);
  if (header === undefined) throw refusal("Missing x-auth metadata");
  const [, seconds, macHex] = /^HMAC (\d{1,19}):([0-9a-fA-F]{64})$/.exec(String(header)) ?? [];
  if (macHex === undefined) throw refusal("Invalid x-auth format");
  if (Math.abs(Math.floor(nowMs / 1000) - Number(seconds)) > CLOCK_TOLERANCE_SECONDS) {
    throw refusal("Request timestamp expired");
  }
  const timestamp = Buffer.alloc(8);
  timestamp.writeBigUInt64BE(BigInt(seconds));
  const expected = createHmac("sha256", apiKeyHex).update(timestamp).update(body).digest();
  if (!timingSafeEqual(expected, Buffer.from(macHex, "hex"))) throw refusal("Invalid credentials");
}
