import type { GraphChannel } from "./gossip.js";
import { allocateTerms, type Graph, sharedArray, TERM_NAMES, type Terms, termsOf } from "./layout.js";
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
    const terms = [termsOf(channel, "oneToTwo"), termsOf(channel, "twoToOne")] as const;
    this.addTerms(channel.shortChannelId, [channel.nodeOne, channel.nodeTwo], terms);
  }

  /** Adds a channel by its two ends and the terms on which each forwards. */
  addTerms(shortChannelId: bigint, ends: readonly [string, string], terms: readonly [Terms, Terms]): void {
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
    const count = this.#rowOf.size;
    const shortChannelIds = sharedArray(BigUint64Array, count);
    shortChannelIds.set(BigUint64Array.from(this.#rowOf.keys()).sort());
    const { nodeKeys, rankOf } = this.#sortNodes();
    const endOf = (row: number, side: number): number => rankOf[this.#chunkOf(row)[offsetOf(row, side)]];

    const firstEdgeInto = sharedArray(Uint32Array, rankOf.length + 1);
    for (let row = 0; row < count; row++) {
      firstEdgeInto[endOf(row, 0) + 1]++;
      firstEdgeInto[endOf(row, 1) + 1]++;
    }
    for (let node = 0; node < rankOf.length; node++) firstEdgeInto[node + 1] += firstEdgeInto[node];

    const graph: Graph = {
      nodeKeys,
      firstEdgeInto,
      shortChannelIds,
      oneToTwoEdge: sharedArray(Uint32Array, count),
      from: sharedArray(Uint32Array, 2 * count),
      opposite: sharedArray(Uint32Array, 2 * count),
      channelOf: sharedArray(Uint32Array, 2 * count),
      ...allocateTerms(2 * count),
    };
    const columns = TERM_NAMES.map((name) => graph[name]);
    const nextEdgeInto = Uint32Array.from(firstEdgeInto);
    for (let channel = 0; channel < count; channel++) {
      const row = this.#rowOf.get(shortChannelIds[channel]) as number;
      const chunk = this.#chunkOf(row);
      const edges = [nextEdgeInto[endOf(row, 1)]++, nextEdgeInto[endOf(row, 0)]++];
      graph.oneToTwoEdge[channel] = edges[0];
      for (let side = 0; side < 2; side++) {
        const edge = edges[side];
        graph.from[edge] = endOf(row, side);
        graph.opposite[edge] = edges[1 - side];
        graph.channelOf[edge] = channel;
        let at = offsetOf(row, side);
        for (const column of columns) column[edge] = chunk[++at];
      }
    }
    return graph;
  }

  #chunkOf(row: number): Float64Array {
    return this.#chunks[Math.floor(row / CHUNK_CHANNELS)];
  }

  #sortNodes(): { nodeKeys: Uint8Array; rankOf: Uint32Array } {
    const nodeKeys = sharedArray(Uint8Array, this.#nodes.size * KEY_BYTES);
    const rankOf = new Uint32Array(this.#nodes.size);
    [...this.#nodes.keys()].sort().forEach((nodeId, rank) => {
      writeKey(nodeKeys, rank, nodeId);
      rankOf[this.#nodes.get(nodeId) as number] = rank;
    });
    return { nodeKeys, rankOf };
  }
}

function offsetOf(row: number, side: number): number {
  return ((row % CHUNK_CHANNELS) * 2 + side) * SIDE_WIDTH;
}
