/** gRPC's framing: a compression flag, a length in four big-endian bytes, then the message. */
import { badResponse } from "./failures.js";

const PREFIX_BYTES = 5;
/** The largest answer is the scores: 209 bytes a channel, so 11 MB for a node that has tried all of mainnet. */
export const MAX_MESSAGE_BYTES = 16 * 1024 * 1024;

export function toFrame(message: Uint8Array): Buffer {
  const frame = Buffer.allocUnsafe(PREFIX_BYTES + message.length);
  frame[0] = 0;
  frame.writeUInt32BE(message.length, 1);
  frame.set(message, PREFIX_BYTES);
  return frame;
}

/** Cuts a body into messages, however its chunks fall. */
export class FrameReader {
  #chunks: Buffer[] = [];
  #heldBytes = 0;
  #neededBytes = PREFIX_BYTES;

  get isMidFrame(): boolean {
    return this.#heldBytes > 0;
  }

  /** Throws at a bad prefix, without waiting for the bytes that it promises. */
  push(chunk: Buffer, onMessage: (message: Buffer) => void): void {
    this.#chunks.push(chunk);
    this.#heldBytes += chunk.length;
    while (this.#heldBytes >= this.#neededBytes) {
      const held = this.#chunks.length === 1 ? this.#chunks[0] : Buffer.concat(this.#chunks);
      const frameBytes = PREFIX_BYTES + messageLength(held);
      if (held.length < frameBytes) {
        this.#chunks = [held];
        this.#neededBytes = frameBytes;
        return;
      }
      this.#chunks = held.length === frameBytes ? [] : [held.subarray(frameBytes)];
      this.#heldBytes -= frameBytes;
      this.#neededBytes = PREFIX_BYTES;
      onMessage(held.subarray(PREFIX_BYTES, frameBytes));
    }
  }
}

function messageLength(prefix: Buffer): number {
  if (prefix[0] !== 0) throw badResponse("it is compressed, or not a gRPC frame");
  const length = prefix.readUInt32BE(1);
  if (length > MAX_MESSAGE_BYTES)
    throw badResponse(`it has ${length} bytes, and the limit is ${MAX_MESSAGE_BYTES}`);
  return length;
}
