import { hex } from "@scure/base";
import { isPublicKey } from "./public-key.js";

/** Reads big-endian fields in order, and throws what `malformed` makes of any fault. */
export class ByteReader {
  private readonly bytes: Uint8Array;
  private readonly malformed: (what: string) => Error;
  private offset = 0;

  constructor(bytes: Uint8Array, malformed: (what: string) => Error) {
    this.bytes = bytes;
    this.malformed = malformed;
  }

  get done(): boolean {
    return this.offset === this.bytes.length;
  }

  peek(): number | undefined {
    return this.bytes[this.offset];
  }

  take(length: number): Uint8Array {
    if (length > this.bytes.length - this.offset) throw this.malformed("a field is cut short");
    this.offset += length;
    return this.bytes.subarray(this.offset - length, this.offset);
  }

  uint(length: number): bigint {
    return this.take(length).reduce((value, byte) => (value << 8n) | BigInt(byte), 0n);
  }

  /** BOLT 1's variable-length integer, which has one valid encoding for each value. */
  bigSize(): bigint {
    const first = this.uint(1);
    if (first < 0xfdn) return first;
    const [length, least] = first === 0xfdn ? [2, 0xfdn] : first === 0xfen ? [4, 1n << 16n] : [8, 1n << 32n];
    const value = this.uint(length);
    if (value < least) throw this.malformed("a number is not in its shortest form");
    return value;
  }

  /** A compressed public key, in hex. */
  publicKey(): string {
    const key = this.take(33);
    if (!isPublicKey(key)) throw this.malformed("it holds an invalid public key");
    return hex.encode(key);
  }
}

/** The positions of the set bits in big-endian groups of `width` bits, lowest first. */
export function setBits(groups: ArrayLike<number>, width: 5 | 8): number[] {
  const bits: number[] = [];
  for (let bit = 0; bit < groups.length * width; bit++) {
    if ((groups[groups.length - 1 - Math.floor(bit / width)] >> (bit % width)) & 1) bits.push(bit);
  }
  return bits;
}
