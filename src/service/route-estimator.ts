import { channelsThatCount } from "../core/channel.js";
import type { Payee } from "../core/destination.js";
import { SendableError } from "../core/errors.js";
import type { FeePolicy, Limit, Strategy } from "../core/estimate.js";
import { type Graph, unusableChannelsInto } from "../core/routing/graph.js";
import type { ParsedDestination } from "../destination/parse.js";
import type { DestinationResolver, ResolvedDestination } from "../destination/resolver.js";
import type { GraphMirror } from "../node/graph-mirror.js";
import type { NodeClient } from "../node/node-client.js";
import type { EstimateReport } from "./reports.js";
import type { Search } from "./search-pool.js";
import type { Snapshot } from "./snapshot.js";

/** Each round mends the channels that it found outdated, so only a graph in turmoil uses them all. */
const MAX_ROUNDS = 10;

/** Where one of these binds, a channel that is off the routes and has come back would raise the amount. */
const ROUTE_LIMITS: ReadonlySet<Limit> = new Set(["NO_ROUTE", "ROUTE_CAPACITY", "FEE_CAP", "HTLC_MINIMUM"]);
const MAX_CLOSED_WAYS_IN = 16;

export interface RouteEstimatorParts {
  readonly node: Pick<NodeClient, "nodeAcceptsParts">;
  readonly resolver: Pick<DestinationResolver, "resolve">;
  readonly mirror: Pick<GraphMirror, "current" | "recheck" | "lastChanged">;
  readonly search: Search;
  readonly lspNodeIds: readonly string[];
  readonly feePolicy: FeePolicy;
}

export interface RouteRequest {
  readonly snapshot: Snapshot;
  readonly resolved: ResolvedDestination;
  readonly strategy: Strategy;
  readonly maxSpendMsat?: bigint;
  readonly signal?: AbortSignal;
}

/** Estimates to a destination, on routes that the node has just confirmed. */
export class RouteEstimator {
  readonly #parts: RouteEstimatorParts;

  constructor(parts: RouteEstimatorParts) {
    this.#parts = parts;
  }

  resolve(parsed: ParsedDestination, snapshot: Snapshot, signal?: AbortSignal): Promise<ResolvedDestination> {
    return this.#parts.resolver.resolve(parsed, {
      network: snapshot.network,
      ownNodeId: snapshot.nodeId,
      nodeAcceptsParts: (nodeId) => this.#parts.node.nodeAcceptsParts(nodeId, signal),
      signal,
    });
  }

  async estimate({
    snapshot,
    resolved,
    strategy,
    maxSpendMsat,
    signal,
  }: RouteRequest): Promise<EstimateReport> {
    const { mirror, search, lspNodeIds, feePolicy: policy } = this.#parts;
    const { destination, expiresAt } = resolved;
    const channels = requireChannels(snapshot, lspNodeIds);
    const query = { ownNodeId: snapshot.nodeId, channels, destination, strategy, policy, maxSpendMsat };

    for (let round = 0; round < MAX_ROUNDS; round++) {
      const mirrored = mirror.current();
      if (mirrored === undefined) {
        throw new SendableError(
          "GRAPH_NOT_READY",
          "The network graph is still loading. Ask again shortly; if it lasts, the log says what holds it up.",
        );
      }
      const { estimate, shortChannelIds } = await search({ ...query, graph: mirrored.graph }, signal);
      const mayHelp = ROUTE_LIMITS.has(estimate.limitedBy)
        ? [...mirror.lastChanged(), ...closedWaysIn(mirrored.graph, destination.payee)]
        : [];
      if (await mirror.recheck(mirrored.graph, [...shortChannelIds, ...mayHelp], signal)) continue;
      return {
        estimate,
        observedAt: snapshot.observedAt,
        payeeNodeId: destination.payee.kind === "known" ? destination.payee.nodeId : undefined,
        destinationExpiresAt: expiresAt,
        graphSyncedAt: mirrored.syncedAt,
      };
    }
    throw new SendableError("GRAPH_NOT_READY", "The channels on the way keep changing. Ask again shortly.");
  }
}

/** The payee's newest channels that were down when the graph was loaded, as all are while it is offline. */
function closedWaysIn(graph: Graph, payee: Payee): bigint[] {
  const ends = payee.kind === "known" ? [payee] : payee.entries;
  return ends
    .flatMap((end) => ("nodeId" in end ? unusableChannelsInto(graph, end.nodeId) : [end.shortChannelId]))
    .sort((a, b) => Number(b - a))
    .slice(0, MAX_CLOSED_WAYS_IN);
}

/** The channels that count, or an error that says why there is none. */
export function requireChannels({ channels }: Snapshot, lspNodeIds: readonly string[]): Snapshot["channels"] {
  const counting = channelsThatCount(channels, lspNodeIds);
  if (counting.length > 0) return counting;
  let why = "The node has no channel. Open one, or receive a payment through the LSP.";
  if (channels.some((channel) => channel.isUsable)) {
    why = "No usable channel is with the LSP. Wait for it to reconnect, or check node.lsp_node_ids.";
  } else if (channels.length > 0) {
    why = "No channel is usable: its peer is offline or it is not ready yet. Ask again later.";
  }
  throw new SendableError("NO_USABLE_CHANNEL", why);
}
