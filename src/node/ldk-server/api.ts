import type { SendableError } from "../../core/errors.js";
import type { ChannelHolding, Holdings } from "../../core/funds/holdings.js";
import type { GraphChannel } from "../../core/graph/gossip.js";
import type { NodeInfo } from "../node-client.js";

/**
 * ldk-server's calls that read. Each reads live state, so two calls are not one snapshot.
 * A call that is given `skip` leaves out an item that it cannot read; without it, the call fails.
 */
export interface LdkServerApi {
  getInfo(signal?: AbortSignal): Promise<NodeInfo>;
  /** Our own channels, usable or not. */
  listChannels(signal?: AbortSignal, skip?: Skip): Promise<ChannelHolding[]>;
  getHoldings(signal?: AbortSignal, skip?: Skip): Promise<Holdings>;
  /** The short ids of all public channels that the node knows, in no order. */
  listGraphChannelIds(signal?: AbortSignal): Promise<bigint[]>;
  /** Undefined when the node does not know the channel, or no longer does. */
  getGraphChannel(
    shortChannelId: bigint,
    signal?: AbortSignal,
    skip?: Skip,
  ): Promise<GraphChannel | undefined>;
  /** Undefined when the node knows no public channel of that node. */
  getGraphNode(nodeId: string, signal?: AbortSignal, skip?: Skip): Promise<GraphNode | undefined>;
  /** The node's own scorer as last stored, in LDK's encoding. Undefined until it has stored one. */
  exportScores(signal?: AbortSignal): Promise<Uint8Array | undefined>;
  watchEvents(onEvent: () => void, signal: AbortSignal): Promise<void>;
  /** Fails the calls under way and all later ones. */
  close(): void;
}

export interface GraphNode {
  readonly shortChannelIds: readonly bigint[];
  /** Undefined where its features are not known. */
  readonly takesKeysend?: boolean;
}

/** Is told of an item that is about to be left out. If it throws, the call fails instead. */
export type Skip = (unreadable: Unreadable) => void;

export interface Unreadable {
  readonly item: "channel" | "claim" | "sweep" | "graph_channel" | "graph_node";
  /** What is wrong with it, in a few words. */
  readonly detail: string;
  /** What a call fails with that cannot do without it. */
  readonly error: SendableError;
  /** Of one of our channels, what could still be read. */
  readonly channel?: { readonly isUsable: boolean; readonly peerNodeId?: string };
}
