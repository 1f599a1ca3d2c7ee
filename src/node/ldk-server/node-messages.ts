/** What ldk-server says of itself and of the graph, checked and put in our own types. */
import type { ChannelHolding } from "../../core/funds/holdings.js";
import type { ChannelPolicy, GraphChannel } from "../../core/graph/gossip.js";
import type { Network } from "../../core/network.js";
import type {
  GraphChannelUpdate,
  GraphGetChannelResponse,
  GraphGetNodeResponse,
} from "../../gen/ldkserver/v1/graph_pb.js";
import {
  type GetNodeInfoResponse,
  type ListChannelsResponse,
  Network as WireNetwork,
} from "../../gen/ldkserver/v1/node_pb.js";
import type { NodeInfo } from "../node-client.js";
import { badResponse } from "./failures.js";
import { checkedChannelId, checkedMsat, checkedNodeId, checkedSatToMsat, present } from "./values.js";

const NETWORKS: Record<WireNetwork, Network> = {
  [WireNetwork.BITCOIN]: "bitcoin",
  [WireNetwork.TESTNET]: "testnet",
  [WireNetwork.TESTNET4]: "testnet4",
  [WireNetwork.SIGNET]: "signet",
  [WireNetwork.REGTEST]: "regtest",
};

/** BOLT 9's `basic_mpp`, required and optional. */
const BASIC_MPP_BITS = [16, 17];

export function toNodeInfo(message: GetNodeInfoResponse): NodeInfo {
  if (!(message.network in NETWORKS)) throw badResponse(`network ${message.network} is unknown`);
  return {
    nodeId: checkedNodeId(message.nodeId),
    network: NETWORKS[message.network],
    blockHeight: present(message.currentBestBlock, "the best block").height,
  };
}

export function toChannels(message: ListChannelsResponse): ChannelHolding[] {
  const channels = message.channels.map((channel) => ({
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
  }));
  // Until funding, the opener picks the id, so two peers may pick the same one.
  if (new Set(channels.map(({ peerNodeId, channelId }) => peerNodeId + channelId)).size < channels.length) {
    throw badResponse("it lists a channel twice");
  }
  return channels;
}

export function toGraphChannel(shortChannelId: bigint, message: GraphGetChannelResponse): GraphChannel {
  const channel = present(message.channel, "the channel");
  return {
    shortChannelId,
    nodeOne: checkedNodeId(channel.nodeOne),
    nodeTwo: checkedNodeId(channel.nodeTwo),
    capacityMsat: channel.capacitySats === undefined ? undefined : checkedSatToMsat(channel.capacitySats),
    oneToTwo: channel.oneToTwo && toPolicy(channel.oneToTwo),
    twoToOne: channel.twoToOne && toPolicy(channel.twoToOne),
  };
}

/** Strangers set these terms, so an absurd one is no fault of the node's. Routing deals with it. */
function toPolicy(update: GraphChannelUpdate): ChannelPolicy {
  const fees = present(update.fees, "a channel's fees");
  return {
    enabled: update.enabled,
    baseFeeMsat: BigInt(fees.baseMsat),
    feePpm: fees.proportionalMillionths,
    htlcMinimumMsat: update.htlcMinimumMsat,
    htlcMaximumMsat: update.htlcMaximumMsat,
    cltvDelta: update.cltvExpiryDelta,
  };
}

export function announcesParts(message: GraphGetNodeResponse): boolean {
  const features = present(message.node, "the node").announcementInfo?.features ?? {};
  return BASIC_MPP_BITS.some((bit) => bit in features);
}
