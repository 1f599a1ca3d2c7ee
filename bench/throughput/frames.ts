/** As much of HTTP/2 (RFC 9113) and HPACK (RFC 7541) as it takes to repeat one gRPC call. */

export const Type = { DATA: 0, HEADERS: 1, RST_STREAM: 3, SETTINGS: 4, PING: 6, WINDOW_UPDATE: 8 } as const;
export const Flag = { END_STREAM: 1, ACK: 1, END_HEADERS: 4 } as const;

const HEAD_BYTES = 9;
const FIRST_DYNAMIC_INDEX = 62;
/** `:method: POST` and `:scheme: http`, from the static table. */
const POST_OVER_HTTP = [0x83, 0x86];
/** `grpc-status: 0` as a literal field, its name in Huffman code. Any other form counts as a failure. */
const STATUS_OK = Buffer.from("889acac8b21234da8f0130", "hex");

export interface Frame {
  readonly type: number;
  readonly flags: number;
  readonly streamId: number;
  readonly payload: Buffer;
}

export function toFrame(type: number, flags: number, streamId: number, payload: Buffer): Buffer {
  const frame = Buffer.allocUnsafe(HEAD_BYTES + payload.length);
  frame.writeUIntBE(payload.length, 0, 3);
  frame.writeUInt16BE((type << 8) | flags, 3);
  frame.writeUInt32BE(streamId, 5);
  frame.set(payload, HEAD_BYTES);
  return frame;
}

/** Passes on each whole frame, and gives the bytes that are left. */
export function readFrames(bytes: Buffer, onFrame: (frame: Frame) => void): Buffer {
  let at = 0;
  while (at + HEAD_BYTES <= bytes.length) {
    const end = at + HEAD_BYTES + bytes.readUIntBE(at, 3);
    if (end > bytes.length) break;
    const payload = bytes.subarray(at + HEAD_BYTES, end);
    onFrame({ type: bytes[at + 3], flags: bytes[at + 4], streamId: bytes.readUInt32BE(at + 5), payload });
    at = end;
  }
  return bytes.subarray(at);
}

/** Opens a connection. With a header table of size 0, the server spells out every field that it sends. */
export const PREFACE = Buffer.concat([
  Buffer.from("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"),
  toFrame(Type.SETTINGS, 0, 0, Buffer.from([0, 1, 0, 0, 0, 0])),
]);

export function windowUpdate(byteCount: number): Buffer {
  const increment = Buffer.alloc(4);
  increment.writeUInt32BE(byteCount);
  return toFrame(Type.WINDOW_UPDATE, 0, 0, increment);
}

/** The first request puts its fields, each under 127 bytes, in the server's table. Later ones point to them. */
export function headerBlocks(fields: Record<string, string>): { first: Buffer; later: Buffer } {
  const entries = Object.entries(fields);
  const text = (value: string): number[] => [value.length, ...Buffer.from(value)];
  const literals = entries.flatMap(([name, value]) => [0x40, ...text(name), ...text(value)]);
  const indexes = entries.map((_, place) => 0x80 | (FIRST_DYNAMIC_INDEX + entries.length - 1 - place));
  return {
    first: Buffer.from([...POST_OVER_HTTP, ...literals]),
    later: Buffer.from([...POST_OVER_HTTP, ...indexes]),
  };
}

export function isStatusOk({ type, payload }: Frame): boolean {
  return type === Type.HEADERS && payload.includes(STATUS_OK);
}
