import type { Graph } from "../../../graph/graph.js";
import { scratchArray } from "../../../graph/scratch.js";
import { BUCKET_COUNT, type ChannelScores } from "../scores.js";

/** Where each bucket of a history begins, in 16,384ths of the capacity: narrow at the ends, where balances sit. */
const HALF = [0, 1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 3072, 4096, 6144];
const TICKS = 16_384;
const BUCKET_STARTS = [...HALF, TICKS / 2, ...HALF.map((tick) => TICKS - tick).reverse()];
const BUCKET_OF = Uint8Array.from({ length: TICKS }, (_, tick) =>
  BUCKET_STARTS.findLastIndex((start) => start <= tick),
);
/** The prior's mass above each bucket's first tick, and above the last tick of the bucket before it. */
const ABOVE_START = BUCKET_STARTS.map((tick) => priorOdds(tick / (TICKS - 1)));
const ABOVE_END = BUCKET_STARTS.map((tick) => priorOdds((tick - 1) / (TICKS - 1)));
/** A history that weighs less than one whole data point is ignored. */
const FULL_POINT = 32;
/** The odds of a channel that has never carried anything are divided by this. */
export const UNPROVEN_DISCOUNT = 78 / 64;

const scratch = {
  rows: scratchArray(Int32Array),
  buckets: scratchArray(Uint8Array),
  lines: scratchArray(Float64Array),
  filled: new Uint8Array(BUCKET_COUNT),
};

/** The scorer's prior: the chance that a channel holds a share of its capacity. Balances sit near the ends. */
export function priorOdds(share: number): number {
  const offset = share - 0.5;
  const fourth = offset * offset * offset * offset;
  return 0.5 - offset / 2 - 128 * offset * fourth * fourth;
}

/** The node's scores by edge of the graph. It works in shared memory, so only one may be in use at a time. */
export class ScoreBook {
  readonly #graph: Graph;
  readonly #scores: ChannelScores;
  /** By channel: its place in the scores, or -1. */
  readonly #rows: Int32Array;
  /** By edge: within one bucket the odds are a line in the prior's. These are the last bucket and its line. */
  readonly #buckets: Uint8Array;
  readonly #lines: Float64Array;

  constructor(graph: Graph, scores: ChannelScores) {
    this.#graph = graph;
    this.#scores = scores;
    this.#buckets = scratch.buckets(graph.from.length).fill(BUCKET_COUNT);
    this.#lines = scratch.lines(2 * graph.from.length);
    this.#rows = scratch.rows(graph.shortChannelIds.length).fill(-1);
    const [ours, theirs] = [graph.shortChannelIds, scores.shortChannelIds];
    for (let channel = 0, row = 0; channel < ours.length && row < theirs.length; ) {
      if (ours[channel] === theirs[row]) this.#rows[channel++] = row++;
      else if (ours[channel] < theirs[row]) channel++;
      else row++;
    }
  }

  has(edge: number): boolean {
    return this.#rowOf(edge) >= 0;
  }

  isFresh(edge: number): boolean {
    return this.#scores.isFresh[this.#rowOf(edge)] === 1;
  }

  /** What the edge was seen to carry. */
  atLeastMsat(edge: number): number {
    const { minOffsetMsat, maxOffsetMsat } = this.#scores;
    return (this.#isFromOne(edge) ? minOffsetMsat : maxOffsetMsat)[this.#rowOf(edge)];
  }

  /** How far under its capacity it was seen to fail. */
  shortByMsat(edge: number): number {
    return this.atLeastMsat(this.#graph.opposite[edge]);
  }

  /** The chance that the edge holds a share of its capacity, by its history. NaN where that is too thin. */
  historicOdds(edge: number, share: number): number {
    const tick = Math.min(Math.floor(share * TICKS), TICKS - 1);
    const bucket = BUCKET_OF[tick];
    if (this.#buckets[edge] !== bucket) this.#fitLine(edge, bucket);
    return Math.max(this.#lines[2 * edge] + this.#lines[2 * edge + 1] * priorOdds(tick / (TICKS - 1)), 0);
  }

  /** Each pair of a lower and an upper bound that has been seen weighs the square of their counts' product. */
  #fitLine(edge: number, bucket: number): void {
    const { histories } = this.#scores;
    const start = 2 * BUCKET_COUNT * this.#rowOf(edge);
    const lows = start + (this.#isFromOne(edge) ? 0 : BUCKET_COUNT);
    const highs = 2 * start + BUCKET_COUNT - lows;
    const { filled } = scratch;
    let filledCount = 0;
    let lastFull = -1;
    for (let high = 0; high < BUCKET_COUNT; high++) {
      if (histories[highs + high] > 0) filled[filledCount++] = high;
      if (histories[highs + high] >= FULL_POINT) lastFull = high;
    }

    let [totalWeight, constant, slope] = [0, 0, 0];
    for (let low = 0; low < BUCKET_COUNT; low++) {
      if (histories[lows + low] === 0) continue;
      for (let i = 0; i < filledCount && filled[i] < BUCKET_COUNT - low; i++) {
        const product = histories[lows + low] * histories[highs + filled[i]];
        const weight = product * product;
        totalWeight += weight;
        // Where nothing is known to have passed, the scorer goes by the tightest upper bound alone.
        const high = low > 0 ? filled[i] : lastFull >= 0 ? lastFull : filled[filledCount - 1];
        const end = BUCKET_COUNT - high;
        const mass = (ABOVE_START[low] - ABOVE_END[end]) * (low === 0 ? UNPROVEN_DISCOUNT : 1);
        if (bucket < low) constant += weight;
        else if (bucket < end && mass > 0) {
          constant -= (weight * ABOVE_END[end]) / mass;
          slope += weight / mass;
        }
      }
    }
    this.#buckets[edge] = bucket;
    this.#lines[2 * edge] = totalWeight < FULL_POINT ** 4 ? Number.NaN : constant / totalWeight;
    this.#lines[2 * edge + 1] = slope / totalWeight;
  }

  #rowOf(edge: number): number {
    return this.#rows[this.#graph.channelOf[edge]];
  }

  #isFromOne(edge: number): boolean {
    return this.#graph.oneToTwoEdge[this.#graph.channelOf[edge]] === edge;
  }
}
