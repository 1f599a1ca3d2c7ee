/** What ldk-server says of itself and of other nodes, checked and put in our own types. */
import type { ChannelHolding } from "../../core/funds/holdings.js";
import type { Network } from "../../core/network.js";
import type { GraphGetNodeResponse } from "../../gen/ldkserver/v1/graph_pb.js";
import {
  type Channel,
  type GetNodeInfoResponse,
  type ListChannelsResponse,
  Network as WireNetwork,
} from "../../gen/ldkserver/v1/node_pb.js";
import type { NodeInfo } from "../node-client.js";
import type { GraphNode, Skip, Unreadable } from "./api.js";
import { badResponse } from "./failures.js";
import { readItem } from "./items.js";
import {
  checkedChannelId,
  checkedMsat,
  checkedNodeId,
  checkedSatToMsat,
  isNodeId,
  present,
} from "./values.js";

const NETWORKS: Record<WireNetwork, Network> = {
  [WireNetwork.BITCOIN]: "bitcoin",
  [WireNetwork.TESTNET]: "testnet",
  [WireNetwork.TESTNET4]: "testnet4",
  [WireNetwork.SIGNET]: "signet",
  [WireNetwork.REGTEST]: "regtest",
};

/** The `keysend` feature of bLIP 3, required and optional. */
const KEYSEND_BITS = [54, 55];

export function toNodeInfo(message: GetNodeInfoResponse): NodeInfo {
  if (!(message.network in NETWORKS)) throw badResponse(`network ${message.network} is unknown`);
  return {
    nodeId: checkedNodeId(message.nodeId),
    network: NETWORKS[message.network],
    blockHeight: present(message.currentBestBlock, "the best block").height,
  };
}

export function toChannels(message: ListChannelsResponse, skip: Skip): ChannelHolding[] {
  const channels = message.channels.flatMap(
    (channel) =>
      readItem({ item: "channel", channel: outlineOf(channel) }, skip, () => toChannel(channel)) ?? [],
  );
  // Until funding, the opener picks the id, so two peers may pick the same one.
  if (new Set(channels.map(({ peerNodeId, channelId }) => peerNodeId + channelId)).size < channels.length) {
    throw badResponse("it lists a channel twice");
  }
  return channels;
}

/** An entry that does not even name a peer says nothing, not even that it is unusable. */
function outlineOf({ isUsable, counterpartyNodeId }: Channel): Unreadable["channel"] {
  if (counterpartyNodeId === "") return undefined;
  return { isUsable, peerNodeId: isNodeId(counterpartyNodeId) ? counterpartyNodeId : undefined };
}

function toChannel(channel: Channel): ChannelHolding {
  return {
    channelId: checkedChannelId(channel.channelId),
    peerNodeId: checkedNodeId(channel.counterpartyNodeId),
    isUsable: channel.isUsable,
    outboundCapacityMsat: checkedMsat(channel.outboundCapacityMsat),
    nextOutboundHtlcLimitMsat: checkedMsat(channel.nextOutboundHtlcLimitMsat),
    // Not checked: 2^64-1 is how the node marks an overdrawn channel.
    nextOutboundHtlcMinimumMsat: channel.nextOutboundHtlcMinimumMsat,
    reserveMsat: checkedSatToMsat(channel.unspendablePunishmentReserve ?? 0n),
    commitment: {
      isFunder: channel.isOutbound,
      feeratePerKw: channel.feerateSatPer1000Weight,
      inboundCapacityMsat: checkedMsat(channel.inboundCapacityMsat),
    },
  };
}

export function toGraphNode(message: GraphGetNodeResponse): GraphNode {
  const node = present(message.node, "the node");
  const features = node.announcementInfo?.features ?? {};
  // Rapid gossip sync makes up an announcement with no features for a node of which it knows only an address.
  const areKnown = Object.keys(features).length > 0;
  return {
    shortChannelIds: node.channels,
    takesKeysend: areKnown ? KEYSEND_BITS.some((bit) => bit in features) : undefined,
  };
}
