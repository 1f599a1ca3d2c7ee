import * as bindings from "lightningdevkit/bindings.mjs";

/** The bindings export these for their own classes, and leave them out of their types. */
interface Allocator {
  encodeUint8Array(bytes: Uint8Array): number;
  freeWasmMemory(pointer: number): void;
}

/** A network of eight nodes takes about this much for a thousand blocks. */
const HEADROOM_BYTES = 64 * 2 ** 20;

/** It is given room for its `length`, but has no bytes to copy, so that no page is touched. */
const HOLLOW = Object.defineProperty(new Uint8Array(), "length", { value: HEADROOM_BYTES });

/**
 * LDK's allocator grows its memory 64 KiB at a time, and V8 answers each step with a full garbage
 * collection. Taking a large block and giving it back makes one step of hundreds.
 */
export function makeHeadroom(): void {
  const { encodeUint8Array, freeWasmMemory } = bindings as unknown as Allocator;
  freeWasmMemory(encodeUint8Array(HOLLOW));
}
