import { setTimeout as sleep } from "node:timers/promises";
import type { GraphChannel } from "../../core/graph/gossip.js";
import type { Network } from "../../core/network.js";
import { quote } from "../../core/text.js";
import type { Channel } from "../../gen/lnrpc/channels_pb.js";
import { Lightning } from "../../gen/lnrpc/lightning_pb.js";
import { forEachBounded } from "../bounded.js";
import type { NodeInfo, Snapshot } from "../node-client.js";
import { toForceClosed, toWaitingClose } from "./closing-channel.js";
import type { Connection } from "./connection.js";
import { badResponse, notSynced } from "./failures.js";
import { type OpenChannel, toOpenChannel, toOpeningChannel } from "./open-channel.js";
import { nodeIdOf, type ReadOrSkip } from "./values.js";
import { readWallet } from "./wallet.js";

export interface SnapshotSource {
  readonly connection: Connection;
  readonly timeoutMs: number;
  readonly readOrSkip: ReadOrSkip;
  /** One of our own channels, as LND's graph has it. */
  ownEdge(shortChannelId: bigint): Promise<GraphChannel | undefined>;
}

const NETWORKS = new Map<string, Network>([
  ["mainnet", "bitcoin"],
  ["testnet", "testnet"],
  ["testnet4", "testnet4"],
  ["signet", "signet"],
  ["regtest", "regtest"],
]);
const SYNC_POLL_MS = 100;
const EDGE_READS_IN_FLIGHT = 16;

export async function readSnapshot(source: SnapshotSource): Promise<Snapshot> {
  const { connection, readOrSkip } = source;
  const { listChannels, pendingChannels } = Lightning.method;
  const observedAt = new Date();
  // First, so that the lists are those of a node that has caught up.
  const info = await readSyncedInfo(source);
  const [open, pending, wallet] = await Promise.all([
    connection.call(listChannels, {}).then(({ channels }) => withEdges(channels, source)),
    connection.call(pendingChannels, {}),
    readWallet(connection),
  ]);

  const opening = pending.pendingOpenChannels.map((item) =>
    readOrSkip("claim", () => toOpeningChannel(item)),
  );
  const closing = [
    ...pending.waitingCloseChannels.map((item) => readOrSkip("claim", () => toWaitingClose(item))),
    ...pending.pendingForceClosingChannels.map((item) =>
      readOrSkip("claim", () => toForceClosed(item, info.blockHeight)),
    ),
  ];
  // A channel that moves on between two of the reads is in two lists. Its later stage stands.
  const closingById = new Map(closing.filter(isRead).map((channel) => [channel.channelId, channel]));
  const openById = new Map([...opening.filter(isRead), ...open].map((one) => [one.holding.channelId, one]));
  const stillOpen = [...openById.values()].filter(({ holding }) => !closingById.has(holding.channelId));
  const closed = [...closingById.values()];

  return {
    ...info,
    observedAt,
    channels: stillOpen.map(({ holding }) => holding),
    holdings: {
      ...wallet,
      claims: [...stillOpen, ...closed].flatMap(({ claims }) => claims),
      sweeps: closed.flatMap(({ sweeps }) => sweeps),
      incomplete: ![...opening, ...closing].every(isRead) || closed.some(({ incomplete }) => incomplete),
    },
  };
}

/** LND calls itself unsynced while it takes in each new block, so that state gets time to pass. */
async function readSyncedInfo({ connection, timeoutMs }: SnapshotSource): Promise<NodeInfo> {
  const giveUpAtMs = performance.now() + timeoutMs / 2;
  for (;;) {
    const { identityPubkey, chains, blockHeight, syncedToChain } = await connection.call(
      Lightning.method.getInfo,
      {},
    );
    const nodeId = nodeIdOf(identityPubkey);
    const name = chains[0]?.network ?? "";
    const network = NETWORKS.get(name);
    if (network === undefined) throw badResponse(`the network ${quote(name, 20)} is unknown`);
    if (syncedToChain) return { nodeId, network, blockHeight };
    if (performance.now() >= giveUpAtMs) throw notSynced(blockHeight);
    await sleep(SYNC_POLL_MS);
  }
}

/** An open channel that is garbled fails the read: without it the balance would be wrong. */
async function withEdges(channels: readonly Channel[], { ownEdge }: SnapshotSource): Promise<OpenChannel[]> {
  const edges = new Map<Channel, GraphChannel | undefined>();
  await forEachBounded(channels, EDGE_READS_IN_FLIGHT, async (channel) => {
    // Once a public zero-conf channel is announced, the graph has it under its real id.
    const { chanId, zeroConfConfirmedScid: realId } = channel;
    edges.set(channel, (await ownEdge(chanId)) ?? (realId === 0n ? undefined : await ownEdge(realId)));
  });
  return channels.map((channel) => toOpenChannel(channel, edges.get(channel)));
}

function isRead<T>(item: T | undefined): item is T {
  return item !== undefined;
}
