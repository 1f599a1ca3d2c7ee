import { atOnce, forEachInSteps, type Steps } from "../steps.js";
import { GraphBuilder } from "./builder.js";
import type { GraphChannel } from "./gossip.js";
import { type Graph, sharedCopy, TERM_NAMES, type Terms, termsOf } from "./layout.js";
import { binarySearch, findKey, readKey } from "./node-key.js";
import { sameArrays } from "./same-arrays.js";
import { unionOf } from "./union.js";

export { type Graph, GraphBuilder };

export function buildGraph(channels: Iterable<GraphChannel>): Graph {
  const builder = new GraphBuilder();
  for (const channel of channels) builder.add(channel);
  return builder.build();
}

export function channelCount(graph: Graph): number {
  return graph.shortChannelIds.length;
}

export function nodeCount(graph: Graph): number {
  return graph.firstEdgeInto.length - 1;
}

export function findNode(graph: Graph, nodeId: string): number | undefined {
  return findKey(graph.nodeKeys, nodeId);
}

/** A channel's two edges: the one from `nodeOne`, then the one from `nodeTwo`. */
export function findEdges(graph: Graph, shortChannelId: bigint): [number, number] | undefined {
  const ids = graph.shortChannelIds;
  const channel = binarySearch(ids.length, (index) => Number(ids[index] - shortChannelId));
  return channel === undefined ? undefined : edgesOf(graph, channel);
}

/** A node's channels, and whether each carries anything towards it at present. */
export function channelsInto(graph: Graph, nodeId: string): Map<bigint, boolean> {
  const channels = new Map<bigint, boolean>();
  const node = findNode(graph, nodeId);
  if (node === undefined) return channels;
  for (let edge = graph.firstEdgeInto[node]; edge < graph.firstEdgeInto[node + 1]; edge++) {
    channels.set(graph.shortChannelIds[graph.channelOf[edge]], graph.maximumMsat[edge] > 0);
  }
  return channels;
}

/** The id of the node that forwards over an edge. */
export function forwarderId(graph: Graph, edge: number): string {
  return readKey(graph.nodeKeys, graph.from[edge]);
}

/** Whether routing would see no difference if the channel were as given; undefined means gone. */
export function graphHolds(graph: Graph, shortChannelId: bigint, channel: GraphChannel | undefined): boolean {
  const edges = findEdges(graph, shortChannelId);
  if (!edges) return channel === undefined;
  const terms = [termsOf(channel, "oneToTwo"), termsOf(channel, "twoToOne")];
  return (
    joinsSameNodes(graph, edges, channel) &&
    edges.every((edge, side) => TERM_NAMES.every((name) => graph[name][edge] === terms[side][name]))
  );
}

/** A copy with some channels changed, new or gone. One that is gone keeps its place, and carries nothing. */
export function patchGraph(graph: Graph, changes: ReadonlyMap<bigint, GraphChannel | undefined>): Graph {
  return atOnce(patchInSteps(graph, changes));
}

export function* patchInSteps(
  graph: Graph,
  changes: ReadonlyMap<bigint, GraphChannel | undefined>,
): Steps<Graph> {
  const entries = [...changes];
  const added = new GraphBuilder();
  const inPlace: typeof entries = [];
  yield* forEachInSteps(entries.length, (index) => {
    const [shortChannelId, channel] = entries[index];
    const edges = findEdges(graph, shortChannelId);
    if (edges && joinsSameNodes(graph, edges, channel)) inPlace.push(entries[index]);
    else if (channel) added.add(channel);
  });
  const small = yield* added.buildInSteps();
  const patched = channelCount(small) === 0 ? { ...graph } : yield* unionOf(graph, small);
  // A column is copied when it first changes. Replaced ones wait for two threads to collect them, and add up.
  const write = (edge: number, terms: Terms): void => {
    for (const name of TERM_NAMES) {
      if (patched[name][edge] === terms[name]) continue;
      if (patched[name] === graph[name]) Object.assign(patched, { [name]: sharedCopy(graph[name]) });
      patched[name][edge] = terms[name];
    }
  };
  yield* forEachInSteps(inPlace.length, (index) => {
    const [shortChannelId, channel] = inPlace[index];
    const edges = findEdges(patched, shortChannelId) as [number, number];
    write(edges[0], termsOf(channel, "oneToTwo"));
    write(edges[1], termsOf(channel, "twoToOne"));
  });
  return patched;
}

export function sameGraph(a: Graph, b: Graph): boolean {
  return atOnce(sameArrays(a, b));
}

function edgesOf(graph: Graph, channel: number): [number, number] {
  const edge = graph.oneToTwoEdge[channel];
  return [edge, graph.opposite[edge]];
}

function joinsSameNodes(graph: Graph, edges: [number, number], channel: GraphChannel | undefined): boolean {
  return (
    channel === undefined ||
    (forwarderId(graph, edges[0]) === channel.nodeOne && forwarderId(graph, edges[1]) === channel.nodeTwo)
  );
}
