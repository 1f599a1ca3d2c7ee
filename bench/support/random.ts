/** A seeded stream of numbers in [0, 1): a Weyl sequence through a 32-bit mixer. */
export function seededRandom(seed: number): () => number {
  let state = seed >>> 0;
  return () => {
    state = (state + 0x9e3779b9) >>> 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return ((bits ^ (bits >>> 15)) >>> 0) / 2 ** 32;
  };
}

export function pick<T>(random: () => number, items: readonly T[]): T {
  return items[Math.floor(random() * items.length)];
}

/** A stream of its own for each list of keys, so that any one draw can be made without those before it. */
export function randomFor(...keys: readonly (string | number)[]): () => number {
  let hash = 0x811c9dc5;
  for (const character of keys.join()) hash = Math.imul(hash ^ character.charCodeAt(0), 0x01000193);
  return seededRandom(seededRandom(hash)() * 2 ** 32);
}

/** A whole number, both ends included. */
export function between(random: () => number, low: number, high: number): number {
  return low + Math.floor(random() * (high - low + 1));
}

export function logUniform(random: () => number, low: number, high: number): number {
  return low * (high / low) ** random();
}
