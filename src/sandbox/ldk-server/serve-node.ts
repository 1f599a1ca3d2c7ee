/** Serves one node of an `LdkNetwork` as ldk-server would. */
import type { MessageInitShape } from "@bufbuild/protobuf";
import { type ChannelSchema, Network } from "../../gen/ldkserver/v1/node_pb.js";
import { channelIdOf } from "../ldk/node.js";
import { some } from "../ldk/runtime.js";
import type { LdkNetwork } from "../network.js";
import { balancesResponse } from "./balance-messages.js";
import { graphChannelResponse } from "./graph-messages.js";
import {
  type LdkServerOptions,
  type NodeHandlers,
  type RunningLdkServer,
  Status,
  StatusError,
  startLdkServer,
} from "./server.js";

export interface ServedNode extends RunningLdkServer {
  /** Serves the node of the same name in another network from now on. Connections stay open. */
  switchTo(network: LdkNetwork): void;
}

export async function serveNode(
  network: LdkNetwork,
  name: string,
  options?: LdkServerOptions,
): Promise<ServedNode> {
  let current = network;
  const server = await startLdkServer(
    nodeHandlers(() => current, name),
    options,
  );
  network.world.node(name).listeners.add(server.publishEvent);
  return {
    ...server,
    switchTo(next: LdkNetwork): void {
      current = next;
      next.world.node(name).listeners.add(server.publishEvent);
      server.publishEvent("channelStateChanged");
    },
  };
}

export function nodeHandlers(network: () => LdkNetwork, name: string): Required<NodeHandlers> {
  return {
    getNodeInfo: () => ({
      nodeId: network().nodeId(name),
      currentBestBlock: { height: network().blockHeight },
      network: Network.REGTEST,
    }),
    listChannels: () => ({ channels: channelMessages(network(), name) }),
    getBalances: () => balancesResponse(network().world.node(name)),
    exportPathfindingScores: () => ({ scores: network().world.node(name).scorer.write() }),
    graphListChannels: () => ({ shortChannelIds: network().world.gossip.channelIds() }),
    graphGetChannel: ({ shortChannelId }) =>
      graphChannelResponse(shortChannelId, network().world.gossip.channel(shortChannelId)),
    graphGetNode: ({ nodeId }) => {
      const node = network().world.gossip.node(nodeId);
      if (node === undefined) {
        throw new StatusError(
          Status.INVALID_ARGUMENT,
          `Node with ID ${nodeId} not found in the network graph.`,
        );
      }
      const features = node.featureBits && Object.fromEntries(node.featureBits.map((bit) => [bit, {}]));
      return { node: { channels: node.shortChannelIds, announcementInfo: features && { features } } };
    },
  };
}

function channelMessages(network: LdkNetwork, name: string): MessageInitShape<typeof ChannelSchema>[] {
  const open = network.world.node(name).manager.list_channels();
  const detailsById = new Map(open.map((details) => [channelIdOf(details), details]));
  return network.channels(name).map((channel) => {
    const details = detailsById.get(channel.channelId);
    return {
      channelId: channel.channelId,
      counterpartyNodeId: channel.peerNodeId,
      unspendablePunishmentReserve: channel.reserveSat,
      feerateSatPer1000Weight: details && some<number>(details.get_feerate_sat_per_1000_weight()),
      outboundCapacityMsat: channel.outboundCapacityMsat,
      inboundCapacityMsat: channel.inboundCapacityMsat,
      isOutbound: Boolean(details?.get_is_outbound()),
      isUsable: channel.isUsable,
      nextOutboundHtlcLimitMsat: channel.nextOutboundHtlcLimitMsat,
      nextOutboundHtlcMinimumMsat: channel.nextOutboundHtlcMinimumMsat,
    };
  });
}
