/** A label is a path from us to some node, with all that decides how it may go on. */
export const NODE = 0;
export const EDGE = 1;
/** The label of the path without its last edge; -1 at the start. */
export const PARENT = 2;
/** Lower is better. */
export const KEY = 3;
/** The most and the least that the path can bring to the node. */
export const MOST_MSAT = 4;
export const LEAST_MSAT = 5;
/** What a msat at the node has cost, under the prices of the search. */
export const PRICE = 6;
export const HOPS = 7;
export const CLTV = 8;
/** The label that was expanded at the same node before this one; -1 for the first. */
export const RIVAL = 9;
const WIDTH = 10;
/** Paths that differ in width only by their fees count as equally wide. */
const WIDTH_TOLERANCE = 1.01;

/** Labels end to end in one array, reused between searches: `fields[label + NODE]` and so on. */
export class Labels {
  fields: Float64Array = new Float64Array(256 * WIDTH);
  #end = 0;

  clear(): void {
    this.#end = 0;
  }

  /** Makes room for a label. It may replace `fields`. */
  create(): number {
    if (this.#end === this.fields.length) {
      const grown = new Float64Array(2 * this.#end);
      grown.set(this.fields);
      this.fields = grown;
    }
    this.#end += WIDTH;
    return this.#end - WIDTH;
  }

  dropLast(): void {
    this.#end -= WIDTH;
  }

  /** Whether a label can go on wherever another can. */
  isAsFree(label: number, other: number): boolean {
    const { fields } = this;
    return (
      fields[label + CLTV] <= fields[other + CLTV] &&
      fields[label + HOPS] <= fields[other + HOPS] &&
      fields[label + LEAST_MSAT] <= fields[other + LEAST_MSAT] &&
      fields[label + MOST_MSAT] * WIDTH_TOLERANCE >= fields[other + MOST_MSAT]
    );
  }

  /** Whether a label's path has been at its node before. */
  isLoop(label: number): boolean {
    const { fields } = this;
    for (let at = fields[label + PARENT]; at >= 0; at = fields[at + PARENT]) {
      if (fields[at + NODE] === fields[label + NODE]) return true;
    }
    return false;
  }

  edgeIds(label: number): number[] {
    const ids: number[] = [];
    for (let at = label; this.fields[at + PARENT] >= 0; at = this.fields[at + PARENT])
      ids.push(this.fields[at + EDGE]);
    return ids.reverse();
  }
}
