/** Node ids as the 33 bytes of their public keys, packed end to end in rising order. */

export const KEY_BYTES = 33;

export function writeKey(keys: Uint8Array, node: number, nodeId: string): void {
  for (let i = 0; i < KEY_BYTES; i++) {
    keys[node * KEY_BYTES + i] =
      (hexDigit(nodeId.charCodeAt(2 * i)) << 4) | hexDigit(nodeId.charCodeAt(2 * i + 1));
  }
}

/** In ASCII a letter has bit 6 set, and its low bits count from 1. */
function hexDigit(code: number): number {
  return (code & 15) + 9 * (code >> 6);
}

export function readKey(keys: Uint8Array, node: number): string {
  let nodeId = "";
  for (let i = 0; i < KEY_BYTES; i++) nodeId += keys[node * KEY_BYTES + i].toString(16).padStart(2, "0");
  return nodeId;
}

export function compareKeys(keys: Uint8Array, node: number, otherKeys: Uint8Array, other: number): number {
  for (let i = 0; i < KEY_BYTES; i++) {
    const difference = keys[node * KEY_BYTES + i] - otherKeys[other * KEY_BYTES + i];
    if (difference !== 0) return difference;
  }
  return 0;
}

export function findKey(keys: Uint8Array, nodeId: string): number | undefined {
  const wanted = new Uint8Array(KEY_BYTES);
  writeKey(wanted, 0, nodeId);
  return binarySearch(keys.length / KEY_BYTES, (node) => compareKeys(keys, node, wanted, 0));
}

/** The index at which `compare` gives 0, where it is negative before that index and positive after. */
export function binarySearch(length: number, compare: (index: number) => number): number | undefined {
  const index = lowerBound(length, compare);
  return index < length && compare(index) === 0 ? index : undefined;
}

/** The first index at which a rising `compare` is not negative, or `length`. */
export function lowerBound(length: number, compare: (index: number) => number): number {
  let low = 0;
  let high = length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (compare(middle) < 0) low = middle + 1;
    else high = middle;
  }
  return low;
}
