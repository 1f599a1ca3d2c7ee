type Numbers = Float64Array | Int32Array | Uint8Array;

/** Gives an array of a length. */
export type Allocate<T extends Numbers> = (length: number) => T;

/**
 * Working memory that outlives a search. Dead typed arrays are collected so late that fresh ones for
 * every search would hold tens of megabytes. Use the array only within one synchronous step that
 * calls no other user of it, and assume nothing of its content.
 */
export function scratchArray<T extends Numbers>(Type: new (length: number) => T): Allocate<T> {
  let array = new Type(0);
  return (length) => {
    if (array.length < length) array = new Type(length);
    return array.subarray(0, length) as T;
  };
}
