import { type Channel, sendableMsat } from "../channel.js";
import type { HintHop, KnownPayee } from "../destination.js";
import { findEdges, type Graph } from "./graph.js";
import { clampMsat, MAX_AMOUNT_MSAT } from "./layout.js";

/** One direction of a channel. Amounts are whole numbers of at most `MAX_AMOUNT_MSAT`. */
export interface Edge {
  readonly id: number;
  readonly kind: "first" | "public" | "hint";
  /** Its number in the graph, which is `id` unless a hint has put it to use. -1 unless it is public. */
  readonly graphEdge: number;
  readonly from: number;
  readonly to: number;
  /** 0 on a first hop whose short id the node does not tell. */
  readonly shortChannelId: bigint;
  readonly channelId?: string;
  /** What `from` charges. Nothing on a first hop. */
  readonly baseFeeMsat: number;
  readonly feePpm: number;
  readonly cltvDelta: number;
  /** What `to` adds to its fee for the next edge. 0 for a payer that does not count it. */
  readonly inboundBaseMsat: number;
  readonly inboundPpm: number;
  /** Bounds each part. */
  readonly minimumMsat: number;
  /** Bounds the sum of the parts. 0 on an edge that cannot be used; `MAX_AMOUNT_MSAT` on a hint. */
  readonly maximumMsat: number;
  /** Infinity where unknown, which is so on every first hop and hint. */
  readonly capacityMsat: number;
  /** On first hops. */
  readonly allowance?: HtlcAllowance;
}

/** How a channel of ours takes several HTLCs at once. Its limit is that of a single one. */
export interface HtlcAllowance {
  /** The most HTLCs: at least 1. */
  readonly slots: number;
  /** What each after the first takes out of our balance until it settles. */
  readonly costMsat: number;
  /** Balance beyond the limit, which bears those costs before the limit has to. */
  readonly spareMsat: number;
}

/** The most that so many parts can put on an edge together. */
export function roomForPartsMsat(
  { maximumMsat, allowance }: Pick<Edge, "maximumMsat" | "allowance">,
  count: number,
): number {
  if (allowance === undefined) return maximumMsat;
  if (count > allowance.slots) return 0;
  return Math.max(maximumMsat - Math.max((count - 1) * allowance.costMsat - allowance.spareMsat, 0), 0);
}

export function publicEdge(graph: Graph, id: number, countsInboundFees: boolean): Edge {
  return {
    id,
    kind: "public",
    graphEdge: id,
    from: graph.from[id],
    to: graph.from[graph.opposite[id]],
    shortChannelId: graph.shortChannelIds[graph.channelOf[id]],
    baseFeeMsat: graph.baseFeeMsat[id],
    feePpm: graph.feePpm[id],
    cltvDelta: graph.cltvDelta[id],
    inboundBaseMsat: countsInboundFees ? graph.inboundBaseMsat[id] : 0,
    inboundPpm: countsInboundFees ? graph.inboundPpm[id] : 0,
    minimumMsat: graph.minimumMsat[id],
    maximumMsat: graph.maximumMsat[id],
    capacityMsat: graph.capacityMsat[id],
  };
}

/** What is laid over the graph for one payment. */
export interface Overlay {
  readonly graph: Graph;
  readonly source: number;
  readonly countsInboundFees: boolean;
  /** A node's number, which is a new one if the graph lacks the node. */
  numberOf(nodeId: string): number;
}

type NewEdge = Omit<Edge, "id">;

export function firstHopsOf(
  { source, numberOf, countsInboundFees }: Overlay,
  channels: readonly Channel[],
  allowanceOf: (channel: Channel) => HtlcAllowance,
): NewEdge[] {
  // Sorted, because the node lists its channels in no fixed order and the answer must not follow it.
  return channels
    .filter((channel) => sendableMsat(channel) > 0n && channel.nextOutboundHtlcMinimumMsat <= MAX_AMOUNT_MSAT)
    .sort((a, b) => (a.channelId < b.channelId ? -1 : 1))
    .map((channel) => {
      const inboundFee = countsInboundFees ? channel.peerInboundFee : undefined;
      return {
        kind: "first",
        graphEdge: -1,
        from: source,
        to: numberOf(channel.peerNodeId),
        shortChannelId: channel.shortChannelId ?? 0n,
        channelId: channel.channelId,
        baseFeeMsat: 0,
        feePpm: 0,
        cltvDelta: 0,
        inboundBaseMsat: Number(inboundFee?.baseMsat ?? 0),
        inboundPpm: inboundFee?.ppm ?? 0,
        minimumMsat: Number(channel.nextOutboundHtlcMinimumMsat),
        maximumMsat: clampMsat(sendableMsat(channel)),
        capacityMsat: Number.POSITIVE_INFINITY,
        allowance: allowanceOf(channel),
      };
    });
}

/** The edges that a payee's hints add. Our own channels overrule those that begin or end with us. */
export function hintEdgesOf(overlay: Overlay, payee: KnownPayee): NewEdge[] {
  const edges = new Map<string, NewEdge | undefined>();
  for (const hint of payee.routeHints) {
    hint.forEach((hop, index) => {
      const from = overlay.numberOf(hop.nodeId);
      const to = overlay.numberOf(hint[index + 1]?.nodeId ?? payee.nodeId);
      const key = `${hop.shortChannelId} ${from} ${to}`;
      if (from === to || from === overlay.source || to === overlay.source || edges.has(key)) return;
      edges.set(key, hintEdge(overlay, hop, from, to));
    });
  }
  return [...edges.values()].filter((edge) => edge !== undefined);
}

function hintEdge(
  { graph, countsInboundFees }: Overlay,
  hop: HintHop,
  from: number,
  to: number,
): NewEdge | undefined {
  const back = findEdges(graph, hop.shortChannelId)?.find(
    (edge) => graph.announced[edge] === 1 && graph.from[edge] === to,
  );
  if (back !== undefined) {
    // Of an announced channel the payer takes the terms from gossip, but not the word that it is disabled.
    const id = graph.opposite[back];
    const maximumMsat = graph.disabledMaximumMsat[id];
    const { id: _, ...edge } = publicEdge(graph, id, countsInboundFees);
    return maximumMsat > 0 ? { ...edge, maximumMsat } : undefined;
  }
  if (hop.baseFeeMsat > MAX_AMOUNT_MSAT) return undefined;
  return {
    kind: "hint",
    graphEdge: -1,
    from,
    to,
    shortChannelId: hop.shortChannelId,
    baseFeeMsat: Number(hop.baseFeeMsat),
    feePpm: hop.feePpm,
    cltvDelta: hop.cltvDelta,
    inboundBaseMsat: 0,
    inboundPpm: 0,
    minimumMsat: 0,
    maximumMsat: Number(MAX_AMOUNT_MSAT),
    capacityMsat: Number.POSITIVE_INFINITY,
  };
}

/** Edges by the node at one of their ends, each node's in the order given. */
export function groupedBy<T extends Pick<Edge, "from" | "to">>(
  end: "from" | "to",
  edges: readonly T[],
): Map<number, T[]> {
  const groups = new Map<number, T[]>();
  for (const edge of edges) {
    const group = groups.get(edge[end]) ?? [];
    group.push(edge);
    groups.set(edge[end], group);
  }
  return groups;
}
