import { GraphBuilder } from "./builder.js";
import type { GraphChannel } from "./gossip.js";
import { allocateTerms, type Graph, TERM_NAMES, type Terms, termsOf } from "./layout.js";
import { binarySearch, findKey, readKey } from "./node-key.js";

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

/** The channels into a node that carry nothing at present. */
export function unusableChannelsInto(graph: Graph, nodeId: string): bigint[] {
  const node = findNode(graph, nodeId);
  if (node === undefined) return [];
  const ids: bigint[] = [];
  for (let edge = graph.firstEdgeInto[node]; edge < graph.firstEdgeInto[node + 1]; edge++) {
    if (graph.maximumMsat[edge] === 0) ids.push(graph.shortChannelIds[graph.channelOf[edge]]);
  }
  return ids;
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

/**
 * A copy with some channels changed or gone. It costs one copy of the terms, unless a channel is
 * new to the graph, which has to be laid out again.
 */
export function patchGraph(graph: Graph, changes: ReadonlyMap<bigint, GraphChannel | undefined>): Graph {
  const patched = { ...graph, ...allocateTerms(graph.from.length) };
  for (const name of TERM_NAMES) patched[name].set(graph[name]);
  const added: GraphChannel[] = [];
  for (const [shortChannelId, channel] of changes) {
    const edges = findEdges(graph, shortChannelId);
    if (edges && joinsSameNodes(graph, edges, channel)) {
      writeTerms(patched, edges[0], termsOf(channel, "oneToTwo"));
      writeTerms(patched, edges[1], termsOf(channel, "twoToOne"));
    } else if (channel) {
      added.push(channel);
    }
  }
  return added.length === 0 ? patched : withChannels(patched, added);
}

export function sameGraph(a: Graph, b: Graph): boolean {
  return (Object.keys(a) as (keyof Graph)[]).every((name) => {
    const [left, right] = [a[name], b[name]];
    if (left.length !== right.length) return false;
    for (let i = 0; i < left.length; i++) if (left[i] !== right[i]) return false;
    return true;
  });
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

function writeTerms(graph: Graph, edge: number, terms: Terms): void {
  for (const name of TERM_NAMES) graph[name][edge] = terms[name];
}

function readTerms(graph: Graph, edge: number): Terms {
  return Object.fromEntries(TERM_NAMES.map((name) => [name, graph[name][edge]])) as Terms;
}

function withChannels(graph: Graph, added: readonly GraphChannel[]): Graph {
  const nodeIds = Array.from({ length: nodeCount(graph) }, (_, node) => readKey(graph.nodeKeys, node));
  const builder = new GraphBuilder();
  graph.shortChannelIds.forEach((shortChannelId, channel) => {
    const [one, two] = edgesOf(graph, channel);
    const ends = [nodeIds[graph.from[one]], nodeIds[graph.from[two]]] as const;
    builder.addTerms(shortChannelId, ends, [readTerms(graph, one), readTerms(graph, two)]);
  });
  for (const channel of added) builder.add(channel);
  return builder.build();
}
