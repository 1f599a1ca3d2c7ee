import type { Steps } from "../steps.js";

/** Whether two records of flat arrays hold the same bytes. Each array must begin its buffer. */
export function* sameArrays<Arrays extends { [Name in keyof Arrays]: ArrayBufferView }>(
  a: Arrays,
  b: Arrays,
): Steps<boolean> {
  for (const name of Object.keys(a) as (keyof Arrays)[]) {
    yield;
    if (!sameBytes(a[name], b[name])) return false;
  }
  return true;
}

function sameBytes(a: ArrayBufferView, b: ArrayBufferView): boolean {
  if (a.byteLength !== b.byteLength) return false;
  const wordCount = a.byteLength >>> 2;
  const [left, right] = [a, b].map((array) => new Int32Array(array.buffer, 0, wordCount));
  for (let i = 0; i < wordCount; i++) if (left[i] !== right[i]) return false;
  const [leftRest, rightRest] = [a, b].map(
    (array) => new Uint8Array(array.buffer, 4 * wordCount, a.byteLength & 3),
  );
  return leftRest.every((byte, i) => byte === rightRest[i]);
}
