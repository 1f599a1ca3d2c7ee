import type { ChannelHolding, Holdings } from "../core/holdings.js";
import type { Network } from "../core/network.js";
import type { GraphChannel } from "../core/routing/graph-channel.js";

export interface NodeInfo {
  readonly nodeId: string;
  readonly network: Network;
  readonly blockHeight: number;
}

/**
 * Reads a Lightning node, and can do nothing else to it. Every call reads live state, so two calls
 * are not one snapshot. A call that fails rejects with a `SendableError` whose reason begins with
 * `NODE_`; one that is aborted rejects with its signal's reason.
 */
export interface NodeClient {
  getInfo(signal?: AbortSignal): Promise<NodeInfo>;
  /** Our own channels, usable or not. */
  listChannels(signal?: AbortSignal): Promise<ChannelHolding[]>;
  getHoldings(signal?: AbortSignal): Promise<Holdings>;
  /** The short ids of all public channels that the node knows, in no order. */
  listGraphChannelIds(signal?: AbortSignal): Promise<bigint[]>;
  /** Undefined when the node does not know the channel, or no longer does. */
  getGraphChannel(shortChannelId: bigint, signal?: AbortSignal): Promise<GraphChannel | undefined>;
  /** Whether a node has announced that it takes a payment in several parts. */
  nodeAcceptsParts(nodeId: string, signal?: AbortSignal): Promise<boolean>;
  /**
   * Calls `onEvent` when something has happened on the node. Events can be lost, and some changes
   * have none. Resolves if the node ends the stream cleanly, and otherwise rejects like any call.
   */
  watchEvents(onEvent: () => void, signal: AbortSignal): Promise<void>;
  /** Fails the calls under way and all later ones. */
  close(): void;
}
