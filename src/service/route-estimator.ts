import type { Estimate, FeePolicy, Limit } from "../core/answer.js";
import { type Channel, channelsThatCount } from "../core/channel.js";
import type { Destination, Payee } from "../core/destination.js";
import { SendableError } from "../core/errors.js";
import { estimateBuffered, quoteBuffered } from "../core/estimate/buffer.js";
import { buildGraph, channelCount } from "../core/graph/graph.js";
import { PAYERS, type PayerKind } from "../core/payer/payers.js";
import { spendOf } from "../core/spend.js";
import type { ParsedDestination } from "../destination/parse.js";
import type { ResolvedDestination } from "../destination/resolved.js";
import type { DestinationResolver } from "../destination/resolver.js";
import type { Doubts, NodeClient, Snapshot } from "../node/node-client.js";
import { requireChannels } from "./counting-channels.js";
import type { Question } from "./question.js";
import type { EstimateReport } from "./reports.js";
import type { Search } from "./search/pool.js";

/** Each round mends the channels that it found outdated, so only a graph in turmoil uses them all. */
const MAX_ROUNDS = 10;
/** Where one of these binds, a channel that is off the routes and has come back would raise the amount. */
const ROUTE_LIMITS: ReadonlySet<Limit> = new Set([
  "NO_ROUTE",
  "ROUTE_CAPACITY",
  "FEE_CAP",
  "HTLC_MINIMUM",
  "LIQUIDITY",
]);
const NO_GRAPH = buildGraph([]);

export interface RouteEstimatorParts {
  readonly node: Pick<NodeClient, "payer" | "graph" | "learned" | "takesKeysend">;
  readonly resolver: Pick<DestinationResolver, "resolveFor">;
  readonly search: Search;
  readonly lspNodeIds: readonly string[];
  readonly feePolicy: FeePolicy;
}

/** Answers a question about a destination, on routes that the node has just confirmed. */
export class RouteEstimator {
  readonly #parts: RouteEstimatorParts;

  constructor(parts: RouteEstimatorParts) {
    this.#parts = parts;
  }

  get payer(): PayerKind {
    return this.#parts.node.payer;
  }

  /** After a failure the node knows more than at its last read, so that is read again meanwhile. */
  async resolve(
    parsed: ParsedDestination,
    snapshot: Snapshot,
    question: Question,
    signal?: AbortSignal,
  ): Promise<ResolvedDestination> {
    const { node, resolver, lspNodeIds } = this.#parts;
    const afterFailure = (question.failedAttempts?.length ?? 0) > 0;
    const { spendMsat } = spendOf(channelsThatCount(snapshot.channels, lspNodeIds), question.maxSpendMsat);
    const [resolved] = await Promise.all([
      resolver.resolveFor(parsed, {
        network: snapshot.network,
        ownNodeId: snapshot.nodeId,
        payer: PAYERS[node.payer],
        takesKeysend: (nodeId) => node.takesKeysend(nodeId, signal),
        aboutMsat: question.amountMsat ?? spendMsat,
        afterFailure,
        signal,
      }),
      afterFailure ? node.learned.refreshNow() : undefined,
    ]);
    return resolved;
  }

  /** With no destination, or one whose payee cannot be learnt, the answer is the fee buffer's. */
  async estimate(
    snapshot: Snapshot,
    resolved: ResolvedDestination | undefined,
    question: Question,
    signal?: AbortSignal,
  ): Promise<EstimateReport> {
    const { node, search, lspNodeIds, feePolicy: policy } = this.#parts;
    const { observedAt, nodeId: ownNodeId } = snapshot;
    const channels = requireChannels(snapshot, lspNodeIds);
    const query = { ...question, channels, policy, payer: node.payer };
    if (resolved === undefined || resolved.fallbackReason !== undefined) {
      const buffered = { ...query, bounds: resolved?.destination };
      const estimate =
        question.amountMsat === undefined
          ? estimateBuffered(buffered)
          : quoteBuffered(buffered, question.amountMsat);
      return { estimate, observedAt, payTo: resolved?.payTo, fallbackReason: resolved?.fallbackReason };
    }

    const { destination, payTo, expiresAt: destinationExpiresAt } = resolved;
    const payeeNodeId = destination.payee.kind === "known" ? destination.payee.nodeId : undefined;
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const loaded = node.graph.current();
      const graph = loaded?.graph ?? NO_GRAPH;
      const learned = node.learned.current();
      const { estimate, shortChannelIds, isCutOff } = await search(
        { ...query, ownNodeId, destination, graph, learned },
        signal,
      );
      const doubts = doubtsOf(destination, channels, estimate, shortChannelIds);
      if (loaded && (await node.graph.recheck(graph, doubts, signal))) continue;
      if (isCutOff && channelCount(graph) === 0) throw graphNotReady(loaded !== undefined);
      return {
        estimate,
        observedAt,
        payTo,
        payeeNodeId,
        destinationExpiresAt,
        graphSyncedAt: loaded?.syncedAt,
      };
    }
    throw new SendableError("GRAPH_NOT_READY", "The channels on the way keep changing. Ask again shortly.");
  }
}

function graphNotReady(isLoaded: boolean): SendableError {
  return new SendableError(
    "GRAPH_NOT_READY",
    isLoaded
      ? "The node has no gossip yet, and our own channels do not reach the payee. Ask again shortly; if it lasts, check the node's peers or gossip source."
      : "The network graph is still loading. Ask again shortly; if it lasts, the log says what holds it up.",
  );
}

function doubtsOf(
  { payee }: Destination,
  channels: readonly Channel[],
  { limitedBy }: Estimate,
  restsOn: readonly bigint[],
): Doubts {
  const ends = ROUTE_LIMITS.has(limitedBy) ? endsOf(payee) : [];
  const peers = limitedBy === "NO_ROUTE" ? channels.map((channel) => channel.peerNodeId) : [];
  return {
    shortChannelIds: [...restsOn, ...ends.filter((end) => typeof end === "bigint")],
    hardToReach: [...new Set([...ends.filter((end) => typeof end === "string"), ...peers])],
  };
}

/** Where the public part of a route may end: nodes by their ids, or a channel of theirs by its short id. */
function endsOf(payee: Payee): (string | bigint)[] {
  if (payee.kind === "known")
    return [payee.nodeId, ...payee.routeHints.flatMap((hint) => hint[0]?.nodeId ?? [])];
  return payee.entries.map((entry) => ("nodeId" in entry ? entry.nodeId : entry.shortChannelId));
}
