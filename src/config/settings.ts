import type { FeePolicy } from "../core/answer.js";
import { SendableError } from "../core/errors.js";
import { satToMsat } from "../core/money.js";
import { type ParsedDestination, parseDestination } from "../destination/parse.js";
import { type Address, formatAddress, isLoopback, parseAddress } from "./address.js";
import { readServerTls, readTokens, type ServerTls } from "./credentials.js";
import { SettingsError } from "./errors.js";
import type { Values } from "./schema.js";

export interface Listener {
  readonly address: Address;
  readonly tls?: ServerTls;
}

/** What the service runs on, with every file read. It holds secrets: never log it. */
export interface Settings {
  readonly nodeTimeoutMs: number;
  readonly lspNodeIds: readonly string[];
  readonly feePolicy: FeePolicy;
  readonly withdrawalDestination?: ParsedDestination;
  readonly allowPrivateHosts: boolean;
  readonly destinationTimeoutMs: number;
  /** A file or an HTTPS URL. */
  readonly pathfindingScores?: string;
  readonly graphRefreshIntervalMs: number;
  readonly grpc: Listener;
  readonly http?: Listener;
  readonly tokens: readonly string[];
  readonly limits: {
    readonly maxCalls: number;
    readonly maxStreams: number;
    readonly maxQueuedSearches: number;
    readonly searchWorkers: number;
  };
  readonly logLevel: string;
}

export function resolveSettings(values: Values): Settings {
  const { node, max_withdrawable: fees, limits } = values;
  const tokens = readTokens(values.auth);
  const mayBeOpen = tokens.length > 0 || values.auth.disabled;
  return {
    nodeTimeoutMs: node.timeout_ms,
    lspNodeIds: node.lsp_node_ids.map((nodeId) => nodeId.trim().toLowerCase()),
    feePolicy: {
      feeBufferBps: fees.fee_buffer_bps,
      feeBufferFloorMsat: satToMsat(BigInt(fees.fee_buffer_floor_sats)),
      maxFeeBps: fees.max_fee_bps,
    },
    withdrawalDestination: fees.destination === "" ? undefined : parseWithdrawalDestination(fees.destination),
    allowPrivateHosts: values.destinations.allow_private_hosts,
    destinationTimeoutMs: values.destinations.timeout_ms,
    pathfindingScores: node.pathfinding_scores === "" ? undefined : node.pathfinding_scores,
    graphRefreshIntervalMs: values.graph.refresh_interval_secs * 1000,
    grpc: resolveListener("grpc", values, mayBeOpen),
    http: values.http.listen === "" ? undefined : resolveListener("http", values, mayBeOpen),
    tokens,
    limits: {
      maxCalls: limits.max_calls,
      maxStreams: limits.max_streams,
      maxQueuedSearches: limits.max_queued_searches,
      searchWorkers: limits.search_workers,
    },
    logLevel: values.log.level,
  };
}

/** A listener's address. The schema has checked its form. */
export function listenAddress(section: "grpc" | "http", values: Values): Address {
  const address = parseAddress(values[section].listen);
  if (address === undefined) throw new SettingsError(`${section}.listen is not set`);
  return address;
}

function resolveListener(section: "grpc" | "http", values: Values, mayBeOpen: boolean): Listener {
  const address = listenAddress(section, values);
  const tls = readServerTls(section, values);
  if (!mayBeOpen && !isLoopback(address.host) && tls?.clientCaPem === undefined) {
    throw new SettingsError(
      `${section}.listen is ${formatAddress(address)}, beyond loopback, and anyone there could read the balance: ` +
        `set auth.tokens or auth.tokens_file, or ${section}.client_ca_file for mutual TLS, or auth.disabled = true`,
    );
  }
  return { address, tls };
}

function parseWithdrawalDestination(text: string): ParsedDestination {
  try {
    return parseDestination(text);
  } catch (error) {
    if (!(error instanceof SendableError)) throw error;
    throw new SettingsError(`max_withdrawable.destination (or WITHDRAWAL_DESTINATION): ${error.message}`);
  }
}
