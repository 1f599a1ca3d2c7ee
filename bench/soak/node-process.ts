/** The soak's ldk-server: answers from ./truth.ts at the moment of each call. Started by ./faulty-node.ts. */
import { once } from "node:events";
import type { GraphChannel } from "../../src/core/graph/gossip.js";
import { graphChannelResponse } from "../../src/sandbox/ldk-server/graph-messages.js";
import { type LdkServerOptions, startLdkServer } from "../../src/sandbox/ldk-server/server.js";
import { ANNOUNCED_NODE, NO_SCORES } from "../support/fake-node.js";
import { channelBetween } from "../support/network.js";
import { balanceSatAt, clockFrom, isLspOnlineAt, lastHopFeesAt, onchainSatAt } from "./truth.js";

export interface NodeSetup {
  readonly originNs: bigint;
  readonly server: LdkServerOptions;
  readonly channels: readonly GraphChannel[];
  readonly ownNodeId: string;
  readonly lspNodeId: string;
  /** Not in `channels`: it gets one channel, to the LSP, whose fees change. */
  readonly payeeNodeId: string;
}

const LAST_HOP_ID = 1n << 60n;
const LAST_HOP_CAPACITY_MSAT = 10n ** 12n;
const EVENT_EVERY_MS = 200;

process.once("disconnect", () => process.exit());
const [setup] = (await once(process, "message")) as [NodeSetup];
const now = clockFrom(setup.originNs);
const channels = new Map(setup.channels.map((channel) => [channel.shortChannelId, channel]));

function lastHop(): GraphChannel {
  const limits = { htlcMinimumMsat: 1n, htlcMaximumMsat: LAST_HOP_CAPACITY_MSAT, cltvDelta: 40 };
  const policy = { enabled: true, ...limits, ...lastHopFeesAt(now()) };
  return channelBetween(
    LAST_HOP_ID,
    LAST_HOP_CAPACITY_MSAT,
    { nodeId: setup.lspNodeId, policy },
    { nodeId: setup.payeeNodeId, policy },
  );
}

const server = await startLdkServer(
  {
    getNodeInfo: () => ({ nodeId: setup.ownNodeId, currentBestBlock: { height: 900_000 } }),
    listChannels: () => {
      const tick = now();
      const balanceMsat = balanceSatAt(tick) * 1000n;
      const channel = {
        channelId: "11".repeat(32),
        counterpartyNodeId: setup.lspNodeId,
        isUsable: isLspOnlineAt(tick),
        outboundCapacityMsat: balanceMsat,
        nextOutboundHtlcLimitMsat: balanceMsat,
        nextOutboundHtlcMinimumMsat: 1n,
      };
      return { channels: [channel] };
    },
    getBalances: () => {
      const onchainSat = onchainSatAt(now());
      return { totalOnchainBalanceSats: onchainSat, spendableOnchainBalanceSats: onchainSat };
    },
    graphListChannels: () => ({ shortChannelIds: [LAST_HOP_ID, ...channels.keys()] }),
    graphGetChannel: ({ shortChannelId: id }) =>
      graphChannelResponse(id, id === LAST_HOP_ID ? lastHop() : channels.get(id)),
    graphGetNode: () => ANNOUNCED_NODE,
    exportPathfindingScores: () => NO_SCORES,
  },
  setup.server,
);
setInterval(() => server.publishEvent(), EVENT_EVERY_MS);
process.send?.({ access: server.access, options: server.options });
