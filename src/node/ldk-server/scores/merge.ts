/** What a node routes by when it merges downloaded scores into its own, after LDK's `CombinedScorer`. */
import { BUCKET_COUNT, FRESH_SECS } from "../../../core/payer/ldk/scores.js";
import { forEachInSteps, type Steps } from "../../../core/steps.js";
import { allocateStored, type StoredScores } from "./decode.js";

/** LDK's default decay, which ldk-server does not let anyone change. */
const OFFSET_HALF_LIFE_SECS = 30 * 60;
const HISTORY_HALF_LIFE_SECS = 14 * 24 * 3600;
/** The node decays its scores this often, and stores its own after each time. */
export const DECAY_EVERY_SECS = 300;
const HISTORY_WIDTH = 2 * BUCKET_COUNT;

/** One channel's scores, brought forward in time. */
class Entry {
  minOffsetMsat = 0;
  maxOffsetMsat = 0;
  readonly history = new Uint16Array(HISTORY_WIDTH);

  /** False if nothing is left of it, where LDK forgets the channel. */
  load(scores: StoredScores, row: number, atSecs: number): boolean {
    const share = 0.5 ** (Math.max(atSecs - scores.offsetsAtSecs[row], 0) / OFFSET_HALF_LIFE_SECS);
    this.minOffsetMsat = Math.floor(scores.minOffsetMsat[row] * share);
    this.maxOffsetMsat = Math.floor(scores.maxOffsetMsat[row] * share);
    // A history is left alone for a whole half-life, and then loses all that is due, in 1024ths.
    const halfLives = (atSecs - scores.historiesAtSecs[row]) / HISTORY_HALF_LIFE_SECS;
    const factor = halfLives > 1 ? Math.floor(1024 * 0.5 ** halfLives) : 1024;
    let anyWeight = 0;
    for (let i = 0; i < HISTORY_WIDTH; i++) {
      this.history[i] = (scores.histories[row * HISTORY_WIDTH + i] * factor) >>> 10;
      anyWeight |= this.history[i];
    }
    return anyWeight !== 0 || this.minOffsetMsat > 0 || this.maxOffsetMsat > 0;
  }

  averageBoundsWith(other: Entry): void {
    this.minOffsetMsat = Math.floor((this.minOffsetMsat + other.minOffsetMsat) / 2);
    this.maxOffsetMsat = Math.floor((this.maxOffsetMsat + other.maxOffsetMsat) / 2);
  }

  averageHistoryWith(other: Entry): void {
    for (let i = 0; i < HISTORY_WIDTH; i++) this.history[i] = (this.history[i] + other.history[i]) >>> 1;
  }
}

/**
 * External scores are decayed to `nowSecs`, and its own only by the steps that their stored copy has missed.
 * A channel that both know gets their mean. But the node applies what it learns after a merge on top of
 * that, so the bounds of a fresh entry of its own stand as they are.
 * Only its own data points count as fresh in the result.
 */
export function* mergeScores(
  own: StoredScores,
  external: StoredScores,
  nowSecs: number,
): Steps<StoredScores> {
  const [ownIds, externalIds] = [own.shortChannelIds, external.shortChannelIds];
  const merged = allocateStored(ownIds.length + externalIds.length);
  const [ours, theirs] = [new Entry(), new Entry()];
  let [ownRow, externalRow, count] = [0, 0, 0];
  yield* forEachInSteps(merged.shortChannelIds.length, () => {
    const ownId = ownIds.at(ownRow);
    const externalId = externalIds.at(externalRow);
    const id = ownId === undefined || (externalId !== undefined && externalId < ownId) ? externalId : ownId;
    if (id === undefined) return;
    const hasOurs = id === ownId && ours.load(own, ownRow++, nowSecs - DECAY_EVERY_SECS);
    const hasTheirs = id === externalId && theirs.load(external, externalRow++, nowSecs);
    if (!hasOurs && !hasTheirs) return;
    const dataPointAtSecs = hasOurs ? own.dataPointAtSecs[ownRow - 1] : Number.NEGATIVE_INFINITY;
    if (hasOurs && hasTheirs) {
      if (nowSecs - dataPointAtSecs >= FRESH_SECS) ours.averageBoundsWith(theirs);
      ours.averageHistoryWith(theirs);
    }
    const entry = hasOurs ? ours : theirs;
    merged.shortChannelIds[count] = id;
    merged.minOffsetMsat[count] = entry.minOffsetMsat;
    merged.maxOffsetMsat[count] = entry.maxOffsetMsat;
    merged.histories.set(entry.history, count * HISTORY_WIDTH);
    merged.dataPointAtSecs[count++] = dataPointAtSecs;
  });
  return {
    shortChannelIds: merged.shortChannelIds.subarray(0, count),
    minOffsetMsat: merged.minOffsetMsat.subarray(0, count),
    maxOffsetMsat: merged.maxOffsetMsat.subarray(0, count),
    histories: merged.histories.subarray(0, count * HISTORY_WIDTH),
    offsetsAtSecs: merged.offsetsAtSecs.subarray(0, count).fill(nowSecs),
    historiesAtSecs: merged.historiesAtSecs.subarray(0, count).fill(nowSecs),
    dataPointAtSecs: merged.dataPointAtSecs.subarray(0, count),
  };
}
