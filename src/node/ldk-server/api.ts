import type { ChannelHolding, Holdings } from "../../core/funds/holdings.js";
import type { GraphChannel } from "../../core/graph/gossip.js";
import type { NodeInfo } from "../node-client.js";

/** ldk-server's calls that read. Each reads live state, so two calls are not one snapshot. */
export interface LdkServerApi {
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
  watchEvents(onEvent: () => void, signal: AbortSignal): Promise<void>;
  /** Fails the calls under way and all later ones. */
  close(): void;
}
