import { Network } from "../../src/gen/ldkserver/v1/node_pb.js";
import { graphChannelResponse } from "../../src/sandbox/ldk-server/graph-messages.js";
import { type RunningLdkServer, startLdkServer } from "../../src/sandbox/ldk-server/server.js";
import type { BenchNetwork } from "./network.js";

export interface WalletChannel {
  readonly lspNodeId: string;
  readonly balanceMsat: bigint;
}

/** A valid key that no node of a `BenchNetwork` has: the negation of node 0's. */
export const WALLET_NODE_ID = "0379be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798";

/** A node's announcement, with the bits of `basic_mpp` and `keysend`. */
export const ANNOUNCED_NODE = { node: { announcementInfo: { features: { 17: {}, 55: {} } } } };
/** The export of a scorer that has learnt nothing. */
export const NO_SCORES = { scores: Buffer.from("0400020000", "hex") };

/** ldk-server's protocol on loopback, over a fixed graph and whatever `wallet` gives at each call. */
export function startFakeNode(
  network: BenchNetwork,
  wallet: () => readonly WalletChannel[],
): Promise<RunningLdkServer> {
  const channels = new Map(network.channels.map((channel) => [channel.shortChannelId, channel]));
  return startLdkServer({
    getNodeInfo: () => ({
      nodeId: WALLET_NODE_ID,
      currentBestBlock: { height: 935_000 },
      network: Network.BITCOIN,
    }),
    listChannels: () => ({
      channels: wallet().map(({ lspNodeId, balanceMsat }, index) => ({
        channelId: (index + 1).toString(16).padStart(64, "0"),
        counterpartyNodeId: lspNodeId,
        isUsable: true,
        outboundCapacityMsat: balanceMsat,
        nextOutboundHtlcLimitMsat: balanceMsat,
        nextOutboundHtlcMinimumMsat: 1n,
      })),
    }),
    getBalances: () => ({}),
    graphListChannels: () => ({ shortChannelIds: [...channels.keys()] }),
    graphGetChannel: ({ shortChannelId }) =>
      graphChannelResponse(shortChannelId, channels.get(shortChannelId)),
    graphGetNode: () => ANNOUNCED_NODE,
    exportPathfindingScores: () => NO_SCORES,
  });
}
