import { Network } from "../../src/gen/ldkserver/v1/node_pb.js";
import { graphChannelResponse } from "../../src/sandbox/ldk-server/graph-messages.js";
import { type RunningLdkServer, startLdkServer } from "../../src/sandbox/ldk-server/server.js";
import type { BenchNetwork } from "./network.js";

/** A node with one channel. */
export interface Wallet {
  readonly lspNodeId: string;
  readonly balanceMsat: bigint;
}

/** A valid key that no node of a `BenchNetwork` has: the negation of node 0's. */
export const WALLET_NODE_ID = "0379be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798";

/** The feature bit that says that a node may be paid in parts. */
const BASIC_MPP = 17;

/** ldk-server's protocol on loopback, over a fixed graph and whatever `wallet` gives at each call. */
export function startFakeNode(network: BenchNetwork, wallet: () => Wallet): Promise<RunningLdkServer> {
  const channels = new Map(network.channels.map((channel) => [channel.shortChannelId, channel]));
  return startLdkServer({
    getNodeInfo: () => ({
      nodeId: WALLET_NODE_ID,
      currentBestBlock: { height: 935_000 },
      network: Network.BITCOIN,
    }),
    listChannels: () => {
      const { lspNodeId, balanceMsat } = wallet();
      const channel = {
        channelId: "01".repeat(32),
        counterpartyNodeId: lspNodeId,
        isUsable: true,
        outboundCapacityMsat: balanceMsat,
        nextOutboundHtlcLimitMsat: balanceMsat,
        nextOutboundHtlcMinimumMsat: 1n,
      };
      return { channels: [channel] };
    },
    getBalances: () => ({}),
    graphListChannels: () => ({ shortChannelIds: [...channels.keys()] }),
    graphGetChannel: ({ shortChannelId }) =>
      graphChannelResponse(shortChannelId, channels.get(shortChannelId)),
    graphGetNode: () => ({ node: { announcementInfo: { features: { [BASIC_MPP]: {} } } } }),
  });
}
