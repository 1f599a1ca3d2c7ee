/** Reads LDK's `ChannelLiquidities`, which is what a node exports and what it downloads. */
import { sharedArray } from "../../../core/graph/layout.js";
import { BUCKET_COUNT, type ChannelScores, FRESH_SECS } from "../../../core/payer/ldk/scores.js";
import { atOnce, forEachInSteps, type Steps } from "../../../core/steps.js";
import { Cursor } from "./cursor.js";

/** Scores as they were stored, with the Unix times that their decay goes by. */
export interface StoredScores extends Omit<ChannelScores, "payer" | "isFresh"> {
  readonly offsetsAtSecs: Float64Array;
  readonly historiesAtSecs: Float64Array;
  readonly dataPointAtSecs: Float64Array;
}

/** The types of a channel's records. */
const MIN_OFFSET = 0;
const MAX_OFFSET = 2;
const OFFSETS_AT = 4;
const MIN_HISTORY = 5;
const MAX_HISTORY = 7;
const HISTORIES_AT = 9;
const DATA_POINT_AT = 11;
const REQUIRED = (1 << MIN_OFFSET) | (1 << MAX_OFFSET) | (1 << OFFSETS_AT);
/** The outer block and a history each hold one record, of type 0. */
const ONLY_RECORD = 1 << 0;
/** An id, a length, and the three required records. */
const LEAST_CHANNEL_BYTES = 8 + 1 + 10 + 10 + 14;
const LONG_COUNT = 0xffff;

/**
 * A node's own export, as its router uses it. The node decays its scores in steps and stores them after
 * each, so they need no decay here. Throws `GarbledScores`.
 */
export function decodeScores(bytes: Uint8Array, nowSecs: number): ChannelScores {
  return asOf(atOnce(decodeStored(bytes)), nowSecs);
}

export function asOf(stored: StoredScores, nowSecs: number): ChannelScores {
  const { shortChannelIds, minOffsetMsat, maxOffsetMsat, histories, dataPointAtSecs } = stored;
  const isFresh = sharedArray(Uint8Array, shortChannelIds.length);
  for (let row = 0; row < isFresh.length; row++)
    isFresh[row] = +(nowSecs - dataPointAtSecs[row] < FRESH_SECS);
  return { payer: "ldk", shortChannelIds, minOffsetMsat, maxOffsetMsat, histories, isFresh };
}

export function* decodeStored(bytes: Uint8Array): Steps<StoredScores> {
  const cursor = new Cursor(bytes);
  let channels = { start: 0, end: 0 };
  cursor.block(bytes.length, ONLY_RECORD, (type, end) => {
    if (type !== 0) return false;
    channels = { start: cursor.at, end };
    cursor.at = end;
    return true;
  });
  cursor.at = channels.start;
  return yield* readChannels(cursor, channels.end);
}

export function allocateStored(count: number): StoredScores {
  return {
    shortChannelIds: sharedArray(BigUint64Array, count),
    minOffsetMsat: sharedArray(Float64Array, count),
    maxOffsetMsat: sharedArray(Float64Array, count),
    histories: sharedArray(Uint16Array, count * 2 * BUCKET_COUNT),
    offsetsAtSecs: new Float64Array(count),
    historiesAtSecs: new Float64Array(count),
    dataPointAtSecs: new Float64Array(count),
  };
}

function* readChannels(cursor: Cursor, end: number): Steps<StoredScores> {
  let count = cursor.u16(end);
  if (count === LONG_COUNT) count += cursor.u64(end);
  if (count * LEAST_CHANNEL_BYTES > end - cursor.at) cursor.fail("the count is too high");

  // The channels come in no order, so find them all first and then read each into its place.
  const scores = allocateStored(count);
  const ids = scores.shortChannelIds;
  const starts = new Map<bigint, number>();
  yield* forEachInSteps(count, (index) => {
    const id = cursor.id(end);
    ids[index] = id;
    if (starts.set(id, cursor.at).size === index) cursor.fail("a channel comes twice");
    cursor.at = cursor.span(end);
  });
  if (cursor.at !== end) cursor.fail("the count is too low");
  ids.sort();
  yield;
  yield* forEachInSteps(count, (row) => {
    cursor.at = starts.get(ids[row]) as number;
    cursor.block(end, REQUIRED, (type, recordEnd) => readRecord(cursor, type, recordEnd, scores, row));
  });
  return scores;
}

function readRecord(cursor: Cursor, type: number, end: number, scores: StoredScores, row: number): boolean {
  switch (type) {
    case MIN_OFFSET:
      scores.minOffsetMsat[row] = cursor.u64(end);
      return true;
    case MAX_OFFSET:
      scores.maxOffsetMsat[row] = cursor.u64(end);
      return true;
    case OFFSETS_AT:
      // It stands in for the two later times, which older writers leave out.
      scores.offsetsAtSecs[row] = readTime(cursor, end);
      scores.historiesAtSecs[row] = scores.offsetsAtSecs[row];
      scores.dataPointAtSecs[row] = scores.offsetsAtSecs[row];
      return true;
    case MIN_HISTORY:
    case MAX_HISTORY: {
      const start = (2 * row + (type === MAX_HISTORY ? 1 : 0)) * BUCKET_COUNT;
      cursor.block(end, ONLY_RECORD, (inner, innerEnd) => {
        if (inner === 0) cursor.u16sInto(scores.histories, start, BUCKET_COUNT, innerEnd);
        return inner === 0;
      });
      return true;
    }
    case HISTORIES_AT:
      scores.historiesAtSecs[row] = readTime(cursor, end);
      return true;
    case DATA_POINT_AT:
      scores.dataPointAtSecs[row] = readTime(cursor, end);
      return true;
    default:
      return false;
  }
}

function readTime(cursor: Cursor, end: number): number {
  return cursor.u64(end) + cursor.u32(end) / 1e9;
}
