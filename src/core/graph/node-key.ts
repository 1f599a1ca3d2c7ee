/** Node ids as the 33 bytes of their public keys, packed end to end in rising order. */

export const KEY_BYTES = 33;

export function writeKey(keys: Uint8Array, node: number, nodeId: string): void {
  for (let i = 0; i < KEY_BYTES; i++) {
    keys[node * KEY_BYTES + i] = Number.parseInt(nodeId.slice(2 * i, 2 * i + 2), 16);
  }
}

export function readKey(keys: Uint8Array, node: number): string {
  let nodeId = "";
  for (let i = 0; i < KEY_BYTES; i++) nodeId += keys[node * KEY_BYTES + i].toString(16).padStart(2, "0");
  return nodeId;
}

export function findKey(keys: Uint8Array, nodeId: string): number | undefined {
  const wanted = new Uint8Array(KEY_BYTES);
  writeKey(wanted, 0, nodeId);
  return binarySearch(keys.length / KEY_BYTES, (node) => {
    for (let i = 0; i < KEY_BYTES; i++) {
      const difference = keys[node * KEY_BYTES + i] - wanted[i];
      if (difference !== 0) return difference;
    }
    return 0;
  });
}

/** The index at which `compare` gives 0, where it is negative before that index and positive after. */
export function binarySearch(length: number, compare: (index: number) => number): number | undefined {
  let low = 0;
  let high = length - 1;
  while (low <= high) {
    const middle = (low + high) >>> 1;
    const order = compare(middle);
    if (order === 0) return middle;
    if (order < 0) low = middle + 1;
    else high = middle - 1;
  }
  return undefined;
}
