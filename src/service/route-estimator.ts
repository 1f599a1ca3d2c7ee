import type { FeePolicy, Limit, Strategy } from "../core/answer.js";
import { channelsThatCount, sendableMsat } from "../core/channel.js";
import type { Payee } from "../core/destination.js";
import { SendableError } from "../core/errors.js";
import { sum } from "../core/money.js";
import { PAYERS, type PayerKind } from "../core/payer/payers.js";
import type { ParsedDestination } from "../destination/parse.js";
import type { DestinationResolver, ResolvedDestination } from "../destination/resolver.js";
import type { Doubts, NodeClient, Snapshot } from "../node/node-client.js";
import type { EstimateReport } from "./reports.js";
import type { Search } from "./search/pool.js";

/** Each round mends the channels that it found outdated, so only a graph in turmoil uses them all. */
const MAX_ROUNDS = 10;

/** Where one of these binds, a channel that is off the routes and has come back would raise the amount. */
const ROUTE_LIMITS: ReadonlySet<Limit> = new Set(["NO_ROUTE", "ROUTE_CAPACITY", "FEE_CAP", "HTLC_MINIMUM"]);

export interface RouteEstimatorParts {
  readonly node: Pick<NodeClient, "payer" | "graph" | "takesKeysend">;
  readonly resolver: Pick<DestinationResolver, "resolve">;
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

  get payer(): PayerKind {
    return this.#parts.node.payer;
  }

  resolve(parsed: ParsedDestination, snapshot: Snapshot, signal?: AbortSignal): Promise<ResolvedDestination> {
    return this.#parts.resolver.resolve(parsed, {
      network: snapshot.network,
      ownNodeId: snapshot.nodeId,
      payer: PAYERS[this.#parts.node.payer],
      takesKeysend: (nodeId) => this.#parts.node.takesKeysend(nodeId, signal),
      aboutMsat: sum(channelsThatCount(snapshot.channels, this.#parts.lspNodeIds), sendableMsat),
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
    const { node, search, lspNodeIds, feePolicy: policy } = this.#parts;
    const { destination, expiresAt } = resolved;
    const channels = requireChannels(snapshot, lspNodeIds);
    const query = {
      ownNodeId: snapshot.nodeId,
      channels,
      destination,
      strategy,
      policy,
      maxSpendMsat,
      payer: node.payer,
    };

    for (let round = 0; round < MAX_ROUNDS; round++) {
      const mirrored = node.graph.current();
      if (mirrored === undefined) {
        throw new SendableError(
          "GRAPH_NOT_READY",
          "The network graph is still loading. Ask again shortly; if it lasts, the log says what holds it up.",
        );
      }
      const { estimate, shortChannelIds } = await search({ ...query, graph: mirrored.graph }, signal);
      const doubts = doubtsOf(destination.payee, shortChannelIds, ROUTE_LIMITS.has(estimate.limitedBy));
      if (await node.graph.recheck(mirrored.graph, doubts, signal)) continue;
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

function doubtsOf(payee: Payee, restsOn: readonly bigint[], isBoundByRoutes: boolean): Doubts {
  const ends = !isBoundByRoutes ? [] : payee.kind === "known" ? [payee] : payee.entries;
  return {
    shortChannelIds: [...restsOn, ...ends.flatMap((end) => ("nodeId" in end ? [] : end.shortChannelId))],
    hardToReach: ends.flatMap((end) => ("nodeId" in end ? end.nodeId : [])),
  };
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
