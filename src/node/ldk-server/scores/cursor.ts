/** The bytes are not LDK's encoding of a scorer. */
export class GarbledScores extends Error {}

const BIG_SIZE_16 = 0xfd;
const BIG_SIZE_32 = 0xfe;

/** Reads LDK's big-endian encoding. Each read is given the offset that it must not pass. */
export class Cursor {
  at = 0;
  readonly #view: DataView;

  constructor(bytes: Uint8Array) {
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }

  fail(what: string): never {
    throw new GarbledScores(`not LDK's pathfinding scores: ${what} at byte ${this.at}`);
  }

  u16(end: number): number {
    return this.#view.getUint16(this.#take(2, end));
  }

  u32(end: number): number {
    return this.#view.getUint32(this.#take(4, end));
  }

  /** Exact below 2^53. */
  u64(end: number): number {
    return this.u32(end) * 2 ** 32 + this.u32(end);
  }

  id(end: number): bigint {
    return this.#view.getBigUint64(this.#take(8, end));
  }

  u16sInto(target: Uint16Array, start: number, count: number, end: number): void {
    const at = this.#take(2 * count, end);
    for (let i = 0; i < count; i++) target[start + i] = this.#view.getUint16(at + 2 * i);
  }

  /** BOLT 1's integer of varying width. */
  bigSize(end: number): number {
    const first = this.#view.getUint8(this.#take(1, end));
    if (first < BIG_SIZE_16) return first;
    if (first === BIG_SIZE_16) return this.u16(end);
    return first === BIG_SIZE_32 ? this.u32(end) : this.u64(end);
  }

  /** Reads a length, and gives the offset at which that many bytes end. */
  span(end: number): number {
    const length = this.bigSize(end);
    if (length > end - this.at) this.fail("a length runs past the end");
    return this.at + length;
  }

  /**
   * Reads a block of typed records. `read` takes one that it knows, to its end, and says whether it did.
   * Others may be passed over only if their type is odd. `required` has a bit for each type that must occur.
   */
  block(end: number, required: number, read: (type: number, end: number) => boolean): void {
    const blockEnd = this.span(end);
    let missing = required;
    for (let last = -1; this.at < blockEnd; ) {
      const type = this.bigSize(blockEnd);
      if (type <= last) this.fail("records are out of order");
      last = type;
      const recordEnd = this.span(blockEnd);
      if (read(type, recordEnd)) {
        if (this.at !== recordEnd) this.fail(`record ${type} is too long`);
        missing &= ~(1 << type);
      } else if (type % 2 === 0) {
        this.fail(`record ${type} is unknown`);
      }
      this.at = recordEnd;
    }
    if (missing !== 0) this.fail("a record is missing");
  }

  #take(length: number, end: number): number {
    if (length > end - this.at) this.fail("it is cut short");
    this.at += length;
    return this.at - length;
  }
}
