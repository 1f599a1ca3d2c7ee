import type { GraphChannel } from "../../../core/graph/gossip.js";
import { channelsInto, findEdges, findNode, forwarderId, type Graph } from "../../../core/graph/graph.js";
import { forEachBounded } from "../../bounded.js";
import type { Doubts } from "../../node-client.js";
import type { GraphNode } from "../api.js";
import { type ChannelReads, READS_IN_FLIGHT } from "./load.js";

/** Beyond the channels that an answer rests on, each of two looks asks about no more nodes and channels than this. */
export const MAX_NODES = 16;
export const MAX_UNKNOWN_CHANNELS = 32;
export const MAX_CLOSED_WAYS_IN = 16;

export interface Reader {
  readChannel(shortChannelId: bigint): Promise<GraphChannel | undefined>;
  readNode(nodeId: string): Promise<GraphNode | undefined>;
}

/**
 * Reads the channels that an answer rests on, and those that could better it: the ones that were down on
 * the way into a node that is hard to reach, and the ones that the node lists there and `graph` lacks.
 */
export async function readDoubted(reader: Reader, graph: Graph, doubts: Doubts): Promise<ChannelReads> {
  const reads = new Map<bigint, GraphChannel | undefined>();
  const read = (ids: readonly bigint[]): Promise<void> =>
    forEachBounded(new Set(ids.filter((id) => !reads.has(id))), READS_IN_FLIGHT, async (id) => {
      reads.set(id, await reader.readChannel(id));
    });
  const asked = new Set<string>();
  const lookAround = async (nodeIds: readonly string[]): Promise<void> => {
    const unasked = fewestChannelsFirst(
      graph,
      nodeIds.filter((nodeId) => !asked.has(nodeId)),
    ).slice(0, MAX_NODES);
    for (const nodeId of unasked) asked.add(nodeId);
    const around = await Promise.all(unasked.map((nodeId) => channelsAround(reader, graph, nodeId)));
    await read([
      ...around.flatMap(({ unknown }) => unknown).slice(0, MAX_UNKNOWN_CHANNELS),
      ...around.flatMap(({ closed }) => closed).slice(0, MAX_CLOSED_WAYS_IN),
    ]);
  };
  await Promise.all([read(doubts.shortChannelIds), lookAround(doubts.hardToReach)]);
  await lookAround(looseEnds(graph, reads));
  return reads;
}

/** Where a node has few channels, one more matters most. */
function fewestChannelsFirst(graph: Graph, nodeIds: readonly string[]): string[] {
  const counted = [...new Set(nodeIds)].map((nodeId) => {
    const node = findNode(graph, nodeId);
    return {
      nodeId,
      count: node === undefined ? 0 : graph.firstEdgeInto[node + 1] - graph.firstEdgeInto[node],
    };
  });
  return counted.sort((a, b) => a.count - b.count).map(({ nodeId }) => nodeId);
}

/** Of the channels that the node lists at `nodeId`, newest first: those new to `graph`, and those down in it. */
async function channelsAround(
  reader: Reader,
  graph: Graph,
  nodeId: string,
): Promise<{ unknown: bigint[]; closed: bigint[] }> {
  const listed = (await reader.readNode(nodeId))?.shortChannelIds ?? [];
  const carries = channelsInto(graph, nodeId);
  const doubtful = listed.filter((id) => !carries.get(id)).sort((a, b) => Number(b - a));
  return {
    unknown: doubtful.filter((id) => !carries.has(id)),
    closed: doubtful.filter((id) => carries.has(id)),
  };
}

/** New nodes at the ends of what was read, and an end of each channel that is gone, which a splice replaces. */
function looseEnds(graph: Graph, reads: ChannelReads): string[] {
  return [...reads].flatMap(([shortChannelId, channel]) => {
    if (channel)
      return [channel.nodeOne, channel.nodeTwo].filter((nodeId) => findNode(graph, nodeId) === undefined);
    const edges = findEdges(graph, shortChannelId);
    if (!edges || !graph.announced[edges[0]]) return [];
    return fewestChannelsFirst(
      graph,
      edges.map((edge) => forwarderId(graph, edge)),
    ).slice(0, 1);
  });
}
