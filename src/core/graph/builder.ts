import { atOnce, forEachInSteps, type Steps } from "../steps.js";
import { layOutEdges } from "./edges.js";
import type { GraphChannel } from "./gossip.js";
import { type Graph, sharedArray, TERM_NAMES, termsOf } from "./layout.js";
import { KEY_BYTES, writeKey } from "./node-key.js";

/** A staged direction is its node, then its terms. A channel is two of them. */
const SIDE_WIDTH = 1 + TERM_NAMES.length;
const CHUNK_CHANNELS = 1024;

/**
 * Collects channels as numbers, so that loading a network keeps no object per channel.
 * The order of adds does not matter, except that the last add of a short id wins.
 */
export class GraphBuilder {
  readonly #nodes = new Map<string, number>();
  readonly #rowOf = new Map<bigint, number>();
  readonly #chunks: Float64Array[] = [];

  add(channel: GraphChannel): void {
    const { shortChannelId } = channel;
    const ends = [channel.nodeOne, channel.nodeTwo];
    const terms = [termsOf(channel, "oneToTwo"), termsOf(channel, "twoToOne")];
    const row = this.#rowOf.get(shortChannelId) ?? this.#rowOf.size;
    this.#rowOf.set(shortChannelId, row);
    if (row === this.#chunks.length * CHUNK_CHANNELS) {
      this.#chunks.push(new Float64Array(CHUNK_CHANNELS * 2 * SIDE_WIDTH));
    }
    const chunk = this.#chunkOf(row);
    for (const side of [0, 1]) {
      const node = this.#nodes.get(ends[side]) ?? this.#nodes.size;
      this.#nodes.set(ends[side], node);
      let at = offsetOf(row, side);
      chunk[at] = node;
      for (const name of TERM_NAMES) chunk[++at] = terms[side][name];
    }
  }

  build(): Graph {
    return atOnce(this.buildInSteps());
  }

  /** Nothing may be added until the last step is done. */
  *buildInSteps(): Steps<Graph> {
    const count = this.#rowOf.size;
    const shortChannelIds = sharedArray(BigUint64Array, count);
    const listed = this.#rowOf.keys();
    yield* forEachInSteps(count, (row) => {
      shortChannelIds[row] = listed.next().value as bigint;
    });
    shortChannelIds.sort();
    yield;
    const { nodeKeys, rankOf } = yield* this.#sortNodes();

    const rows = new Uint32Array(count);
    const ends = new Uint32Array(2 * count);
    yield* forEachInSteps(count, (channel) => {
      const row = this.#rowOf.get(shortChannelIds[channel]) as number;
      rows[channel] = row;
      for (let side = 0; side < 2; side++)
        ends[2 * channel + side] = rankOf[this.#chunkOf(row)[offsetOf(row, side)]];
    });
    const graph = layOutEdges(nodeKeys, shortChannelIds, ends);
    yield;

    const columns = TERM_NAMES.map((name) => graph[name]);
    yield* forEachInSteps(count, (channel) => {
      const chunk = this.#chunkOf(rows[channel]);
      for (let side = 0, edge = graph.oneToTwoEdge[channel]; side < 2; side++, edge = graph.opposite[edge]) {
        let at = offsetOf(rows[channel], side);
        for (const column of columns) column[edge] = chunk[++at];
      }
    });
    return graph;
  }

  #chunkOf(row: number): Float64Array {
    return this.#chunks[Math.floor(row / CHUNK_CHANNELS)];
  }

  /** Sorts the keys a group at a time, by their first three digits, which keeps each step short. */
  *#sortNodes(): Steps<{ nodeKeys: Uint8Array; rankOf: Uint32Array }> {
    const nodeIds = [...this.#nodes.keys()];
    const groups = new Map<string, string[]>();
    yield* forEachInSteps(nodeIds.length, (node) => {
      const prefix = nodeIds[node].slice(0, 3);
      const group = groups.get(prefix) ?? [];
      groups.set(prefix, group);
      group.push(nodeIds[node]);
    });
    const nodeKeys = sharedArray(Uint8Array, nodeIds.length * KEY_BYTES);
    const rankOf = new Uint32Array(nodeIds.length);
    let rank = 0;
    for (const prefix of [...groups.keys()].sort()) {
      for (const nodeId of (groups.get(prefix) as string[]).sort()) {
        writeKey(nodeKeys, rank, nodeId);
        rankOf[this.#nodes.get(nodeId) as number] = rank++;
      }
      yield;
    }
    return { nodeKeys, rankOf };
  }
}

function offsetOf(row: number, side: number): number {
  return ((row % CHUNK_CHANNELS) * 2 + side) * SIDE_WIDTH;
}
