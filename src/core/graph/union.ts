import type { Steps } from "../steps.js";
import { layOutEdges } from "./edges.js";
import { type Graph, sharedArray, TERM_NAMES } from "./layout.js";
import { compareKeys, KEY_BYTES, lowerBound } from "./node-key.js";

/** Where the items of two sorted lists go in their sorted union. An item that both have has one place. */
interface Places {
  readonly count: number;
  readonly ofLarge: Uint32Array;
  readonly ofSmall: Uint32Array;
}

/**
 * A graph with the channels of both; where they share a short id, that of `small`. Nothing is sorted
 * again, and terms move in long runs, so it costs little more than a copy of `large`.
 */
export function* unionOf(large: Graph, small: Graph): Steps<Graph> {
  const nodes = placesOf(large.nodeKeys.length / KEY_BYTES, small.nodeKeys.length / KEY_BYTES, (a, b) =>
    compareKeys(large.nodeKeys, a, small.nodeKeys, b),
  );
  const channels = placesOf(large.shortChannelIds.length, small.shortChannelIds.length, (a, b) =>
    Number(large.shortChannelIds[a] - small.shortChannelIds[b]),
  );
  yield;
  const nodeKeys = sharedArray(Uint8Array, nodes.count * KEY_BYTES);
  const shortChannelIds = sharedArray(BigUint64Array, channels.count);
  const ends = new Uint32Array(2 * channels.count);
  const parts = [
    { part: large, nodePlaces: nodes.ofLarge, channelPlaces: channels.ofLarge },
    { part: small, nodePlaces: nodes.ofSmall, channelPlaces: channels.ofSmall },
  ];
  for (const { part, nodePlaces, channelPlaces } of parts) {
    for (const { start, end, to } of runsOf(nodePlaces)) {
      nodeKeys.set(part.nodeKeys.subarray(start * KEY_BYTES, end * KEY_BYTES), to * KEY_BYTES);
    }
    for (const { start, end, to } of runsOf(channelPlaces)) {
      shortChannelIds.set(part.shortChannelIds.subarray(start, end), to);
    }
    writeEnds(ends, part, nodePlaces, channelPlaces);
    yield;
  }
  const union = layOutEdges(nodeKeys, shortChannelIds, ends);
  for (const { part, channelPlaces } of parts) {
    yield;
    const edgeRuns = runsOf(edgePlacesOf(union, part, channelPlaces));
    for (const name of TERM_NAMES) {
      yield;
      for (const { start, end, to } of edgeRuns) union[name].set(part[name].subarray(start, end), to);
    }
  }
  return union;
}

function placesOf(
  largeCount: number,
  smallCount: number,
  compare: (large: number, small: number) => number,
): Places {
  const ofLarge = new Uint32Array(largeCount);
  const ofSmall = new Uint32Array(smallCount);
  let count = 0;
  let next = 0;
  for (let small = 0; small < smallCount; small++) {
    const after = lowerBound(largeCount, (large) => compare(large, small));
    while (next < after) ofLarge[next++] = count++;
    const isShared = after < largeCount && compare(after, small) === 0;
    ofSmall[small] = isShared ? count : count++;
  }
  while (next < largeCount) ofLarge[next++] = count++;
  return { count, ofLarge, ofSmall };
}

function writeEnds(
  ends: Uint32Array,
  part: Graph,
  nodePlaces: Uint32Array,
  channelPlaces: Uint32Array,
): void {
  const { oneToTwoEdge, opposite, from } = part;
  for (let channel = 0; channel < channelPlaces.length; channel++) {
    const edge = oneToTwoEdge[channel];
    ends[2 * channelPlaces[channel]] = nodePlaces[from[edge]];
    ends[2 * channelPlaces[channel] + 1] = nodePlaces[from[opposite[edge]]];
  }
}

function edgePlacesOf(union: Graph, part: Graph, channelPlaces: Uint32Array): Uint32Array {
  const places = new Uint32Array(part.from.length);
  for (let channel = 0; channel < channelPlaces.length; channel++) {
    const edge = part.oneToTwoEdge[channel];
    const place = union.oneToTwoEdge[channelPlaces[channel]];
    places[edge] = place;
    places[part.opposite[edge]] = union.opposite[place];
  }
  return places;
}

/** The stretches of items that stay neighbours, and where each goes. */
function runsOf(places: Uint32Array): { start: number; end: number; to: number }[] {
  const runs = [];
  for (let start = 0, end = 1; end <= places.length; end++) {
    if (end < places.length && places[end] === places[end - 1] + 1) continue;
    runs.push({ start, end, to: places[start] });
    start = end;
  }
  return runs;
}
