import { type Channel, sendableMsat } from "../channel.js";
import type { HintHop, KnownPayee } from "../destination.js";
import { SendableError } from "../errors.js";
import { min, shareFloorMsat, sum } from "../money.js";
import { findEdges, findNode, type Graph, nodeCount } from "./graph.js";
import { clampMsat, MAX_AMOUNT_MSAT } from "./layout.js";
import { readKey } from "./node-key.js";

/**
 * The graph with our first hops and the payee's hints laid over it, and the payer's limits.
 * Node and edge numbers carry on from the graph's: `extraEdges[i]` is edge `graph.from.length + i`.
 *
 * To walk the edges into a node, take the graph's (if the node is one of its own) and then
 * `extraEdgesInto`. Graph edges never start or end at `source`: we are a node of our own, and what
 * gossip says of us stands under `gossipSelf`, which every search must keep out of.
 */
export interface RoutingProblem extends PathLimits {
  readonly graph: Graph;
  readonly nodeCount: number;
  readonly source: number;
  /** Our own node in the graph, or -1. Its edges are stale copies of the first hops. */
  readonly gossipSelf: number;
  readonly payee: number;
  readonly firstHops: readonly Edge[];
  /** The first hops, then the hints. */
  readonly extraEdges: readonly Edge[];
  readonly extraEdgesInto: ReadonlyMap<number, readonly Edge[]>;
  readonly extraNodeIds: readonly string[];
  readonly finalCltvDelta: number;
  /** The most that may leave, fees included: what the first hops carry, or the caller's bound. */
  readonly spendMsat: bigint;
  /** See `feeCapMsat`. */
  readonly maxFeeBps: number;
  /** Throws CANCELLED once the caller has given up. Call it every few thousand steps. */
  readonly checkpoint: () => void;
}

export interface PathLimits {
  /** 1 for a payee that takes no parts. */
  readonly maxParts: number;
  /** Channels on a path, the first hop included. */
  readonly maxHops: number;
  /** The most that the `cltvDelta`s of a path's edges may add up to. Negative: no path qualifies. */
  readonly maxCltvDelta: number;
  /** The payer's own limit, from which that follows: it takes in the payee's timelock and a margin. */
  readonly totalCltvDelta: number;
  readonly countsInboundFees: boolean;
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

/** One direction of a channel. Amounts are whole numbers of at most `MAX_AMOUNT_MSAT`. */
export interface Edge {
  readonly id: number;
  readonly kind: "first" | "public" | "hint";
  readonly from: number;
  readonly to: number;
  /** 0 on a first hop, which has `channelId` instead. */
  readonly shortChannelId: bigint;
  readonly channelId?: string;
  /** What `from` charges. Nothing on a first hop. */
  readonly baseFeeMsat: number;
  readonly feePpm: number;
  readonly cltvDelta: number;
  /** Bounds each part. */
  readonly minimumMsat: number;
  /** Bounds the sum of the parts. 0 on an edge that cannot be used; `MAX_AMOUNT_MSAT` on a hint. */
  readonly maximumMsat: number;
  /** Infinity where unknown, which is so on every first hop and hint. */
  readonly capacityMsat: number;
}

export interface ProblemInput {
  readonly graph: Graph;
  readonly ownNodeId: string;
  readonly channels: readonly Channel[];
  readonly payee: KnownPayee;
  readonly limits: PathLimits;
  readonly maxFeeBps: number;
  readonly maxSpendMsat?: bigint;
  readonly shouldStop?: () => boolean;
}

/** The part of the fee cap that keeps small payments possible. */
export const FEE_CAP_BASE_MSAT = 50_000n;

/** The most that the operator lets an amount cost. */
export function feeCapMsat(problem: Pick<RoutingProblem, "maxFeeBps">, amountMsat: bigint): bigint {
  return shareFloorMsat(amountMsat, problem.maxFeeBps) + FEE_CAP_BASE_MSAT;
}

export function buildProblem(input: ProblemInput): RoutingProblem {
  const { graph, ownNodeId, payee } = input;
  const source = nodeCount(graph);
  const extraNodes = new Map([[ownNodeId, source]]);
  const numberOf = (nodeId: string): number => {
    const known = extraNodes.get(nodeId) ?? findNode(graph, nodeId);
    if (known !== undefined) return known;
    extraNodes.set(nodeId, source + extraNodes.size);
    return source + extraNodes.size - 1;
  };

  const extraEdges = [
    ...firstHopsOf(input.channels, source, numberOf),
    ...hintEdgesOf(graph, payee, numberOf).filter((edge) => edge.from !== source && edge.to !== source),
  ].map((edge, index): Edge => ({ ...edge, id: graph.from.length + index }));
  const extraEdgesInto = new Map<number, Edge[]>();
  for (const edge of extraEdges) {
    const edges = extraEdgesInto.get(edge.to) ?? [];
    edges.push(edge);
    extraEdgesInto.set(edge.to, edges);
  }

  const payeeNode = numberOf(payee.nodeId);
  const firstHops = extraEdges.filter((edge) => edge.kind === "first");
  const limitMsat = min(
    sum(firstHops, (edge) => BigInt(edge.maximumMsat)),
    MAX_AMOUNT_MSAT,
  );
  return {
    graph,
    nodeCount: source + extraNodes.size,
    source,
    gossipSelf: findNode(graph, ownNodeId) ?? -1,
    payee: payeeNode,
    firstHops,
    extraEdges,
    extraEdgesInto,
    extraNodeIds: [...extraNodes.keys()],
    ...input.limits,
    finalCltvDelta: payee.finalCltvDelta,
    spendMsat: min(limitMsat, input.maxSpendMsat ?? limitMsat),
    maxFeeBps: input.maxFeeBps,
    checkpoint: (): void => {
      if (input.shouldStop?.()) throw new SendableError("CANCELLED", "The route search was stopped.");
    },
  };
}

/** Any edge as an object. Hot loops read the graph's arrays instead. */
export function edgeAt(problem: RoutingProblem, id: number): Edge {
  const { graph } = problem;
  if (id >= graph.from.length) return problem.extraEdges[id - graph.from.length];
  return {
    id,
    kind: "public",
    from: graph.from[id],
    to: graph.from[graph.opposite[id]],
    shortChannelId: graph.shortChannelIds[graph.channelOf[id]],
    baseFeeMsat: graph.baseFeeMsat[id],
    feePpm: graph.feePpm[id],
    cltvDelta: graph.cltvDelta[id],
    minimumMsat: graph.minimumMsat[id],
    maximumMsat: graph.maximumMsat[id],
    capacityMsat: graph.capacityMsat[id],
  };
}

export function nodeIdAt(problem: RoutingProblem, node: number): string {
  return node < problem.source
    ? readKey(problem.graph.nodeKeys, node)
    : problem.extraNodeIds[node - problem.source];
}

type NewEdge = Omit<Edge, "id">;
type NumberOf = (nodeId: string) => number;

function firstHopsOf(channels: readonly Channel[], source: number, numberOf: NumberOf): NewEdge[] {
  // Sorted, because the node lists its channels in no fixed order and the answer must not follow it.
  return channels
    .filter((channel) => sendableMsat(channel) > 0n && channel.nextOutboundHtlcMinimumMsat <= MAX_AMOUNT_MSAT)
    .sort((a, b) => (a.channelId < b.channelId ? -1 : 1))
    .map((channel) => ({
      kind: "first",
      from: source,
      to: numberOf(channel.peerNodeId),
      shortChannelId: 0n,
      channelId: channel.channelId,
      baseFeeMsat: 0,
      feePpm: 0,
      cltvDelta: 0,
      minimumMsat: Number(channel.nextOutboundHtlcMinimumMsat),
      maximumMsat: clampMsat(sendableMsat(channel)),
      capacityMsat: Number.POSITIVE_INFINITY,
    }));
}

function hintEdgesOf(graph: Graph, payee: KnownPayee, numberOf: NumberOf): NewEdge[] {
  const edges = new Map<string, NewEdge>();
  for (const hint of payee.routeHints) {
    hint.forEach((hop, index) => {
      const from = numberOf(hop.nodeId);
      const to = numberOf(hint[index + 1]?.nodeId ?? payee.nodeId);
      const key = `${hop.shortChannelId} ${from} ${to}`;
      if (from === to || edges.has(key) || hop.baseFeeMsat > MAX_AMOUNT_MSAT || isPublic(graph, hop, to))
        return;
      edges.set(key, {
        kind: "hint",
        from,
        to,
        shortChannelId: hop.shortChannelId,
        baseFeeMsat: Number(hop.baseFeeMsat),
        feePpm: hop.feePpm,
        cltvDelta: hop.cltvDelta,
        minimumMsat: 0,
        maximumMsat: Number(MAX_AMOUNT_MSAT),
        capacityMsat: Number.POSITIVE_INFINITY,
      });
    });
  }
  return [...edges.values()];
}

/** Where a hint names an announced channel, the payer goes by gossip, which also tells its limits. */
function isPublic(graph: Graph, hop: HintHop, to: number): boolean {
  const edges = findEdges(graph, hop.shortChannelId) ?? [];
  return edges.some((edge) => graph.announced[edge] === 1 && graph.from[edge] === to);
}
