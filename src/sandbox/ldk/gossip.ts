import * as ldk from "lightningdevkit";
import type { ChannelPolicy, GraphChannel } from "../../core/graph/gossip.js";
import type { DirectionSpec } from "../types.js";
import type { Chain } from "./chain.js";
import { fromHex, nowSeconds, present, REGTEST, type SharedRuntime, some, toHex, u64 } from "./runtime.js";

const DIRECTION_FLAG = 1;
const DISABLED_FLAG = 2;

/**
 * Each LDK graph reserves 150 MiB and the bindings fail past 2 GiB, so the nodes of a network
 * share one graph, and a closed network's graph is emptied and used again.
 */
const idleGraphs: ldk.NetworkGraph[] = [];

export type GossipOverride = Pick<DirectionSpec, "enabled" | "announced">;

export interface GraphNode {
  readonly shortChannelIds: bigint[];
  /** The features in its announcement. Absent if it has made none. */
  readonly featureBits?: readonly number[];
}

/** The public graph of one network: what its nodes announce, except where a scenario says otherwise. */
export class Gossip {
  readonly graph: ldk.NetworkGraph;
  private readonly utxoLookup: ldk.UtxoLookup | undefined;
  // Updates made within one second would tie on LDK's own timestamps, and the later one be dropped.
  private timestamp = nowSeconds();

  /** Without a chain to look funding outputs up in, the graph knows no capacities. */
  constructor(runtime: SharedRuntime, chain: Chain | undefined) {
    this.graph = idleGraphs.pop() ?? ldk.NetworkGraph.constructor_new(REGTEST, runtime.logger);
    this.utxoLookup =
      chain &&
      ldk.UtxoLookup.new_impl({
        get_utxo: (_chainHash: Uint8Array, shortChannelId: bigint): ldk.UtxoResult => {
          const output = chain.fundingOutput(shortChannelId);
          const Lookup = ldk.Result_TxOutUtxoLookupErrorZ;
          return ldk.UtxoResult.constructor_sync(
            output === undefined
              ? Lookup.constructor_err(ldk.UtxoLookupError.LDKUtxoLookupError_UnknownTx)
              : Lookup.constructor_ok(ldk.TxOut.constructor_new(output.amountSat, fromHex(output.scriptHex))),
          );
        },
      });
  }

  /** Both ends announce a channel; the graph refuses the second as a duplicate. */
  addChannel(announcement: ldk.ChannelAnnouncement): void {
    const lookup = this.utxoLookup
      ? ldk.Option_UtxoLookupZ.constructor_some(this.utxoLookup)
      : ldk.Option_UtxoLookupZ.constructor_none();
    this.graph.update_channel_from_unsigned_announcement(announcement.get_contents(), lookup);
  }

  updateChannel(update: ldk.UnsignedChannelUpdate, override: GossipOverride = {}): void {
    if (override.announced === false) return;
    const published = update.clone();
    published.set_timestamp(++this.timestamp);
    if (override.enabled === false) {
      published.set_channel_flags((update.get_channel_flags() & DIRECTION_FLAG) | DISABLED_FLAG);
    }
    this.graph.update_channel_unsigned(published);
  }

  addNode(key: Uint8Array, name: string, features: ldk.NodeFeatures): void {
    const alias = Buffer.alloc(32);
    alias.write(name);
    // LDK sends an onion message to a stranger only if it has an address. Nothing dials this one.
    const address = ldk.SocketAddress.constructor_tcp_ip_v4(Uint8Array.of(127, 0, 0, 1), 9735);
    const nothing = new Uint8Array();
    this.graph.update_node_from_unsigned_announcement(
      ldk.UnsignedNodeAnnouncement.constructor_new(
        features,
        ++this.timestamp,
        ldk.NodeId.constructor_from_pubkey(key),
        new Uint8Array(3),
        ldk.NodeAlias.constructor_new(alias),
        [address],
        nothing,
        nothing,
      ),
    );
  }

  channelIds(): bigint[] {
    return this.read((graph) => [...graph.list_channels()]);
  }

  channel(shortChannelId: bigint): GraphChannel | undefined {
    return this.read((graph) => {
      const info = present(graph.channel(shortChannelId));
      if (info === undefined) return undefined;
      const capacitySat = some<bigint>(info.get_capacity_sats());
      return {
        shortChannelId,
        nodeOne: toHex(info.get_node_one().as_slice()),
        nodeTwo: toHex(info.get_node_two().as_slice()),
        capacityMsat: capacitySat === undefined ? undefined : capacitySat * 1000n,
        oneToTwo: toPolicy(info.get_one_to_two()),
        twoToOne: toPolicy(info.get_two_to_one()),
      };
    });
  }

  node(nodeId: string): GraphNode | undefined {
    // Unlike a public key, a node id may be any 33 bytes.
    const id = ldk.NodeId.constructor_from_slice(fromHex(nodeId));
    if (!(id instanceof ldk.Result_NodeIdDecodeErrorZ_OK)) return undefined;
    return this.read((graph) => {
      const info = present(graph.node(id.res));
      if (info === undefined) return undefined;
      const announced = some<ldk.NodeAnnouncementInfo>(info.get_announcement_info());
      return {
        shortChannelIds: [...info.get_channels()],
        featureBits: announced && setBits(announced.features().le_flags()),
      };
    });
  }

  close(): void {
    // Far enough ahead, everything is stale. A year later LDK has also forgotten what it removed.
    this.graph.remove_stale_channels_and_tracking_with_time(4_200_000_000n);
    this.graph.remove_stale_channels_and_tracking_with_time(4_232_000_000n);
    // The bindings keep every argument of an object's methods alive, and through them the nodes.
    (this.graph as unknown as { ptrs_to: object[] }).ptrs_to = [];
    idleGraphs.push(this.graph);
  }

  /** A lock that is left to the garbage collector ends the process. */
  private read<T>(reader: (graph: ldk.ReadOnlyNetworkGraph) => T): T {
    const locked = this.graph.read_only();
    try {
      return reader(locked);
    } finally {
      locked.free();
    }
  }
}

function toPolicy(update: ldk.ChannelUpdateInfo): ChannelPolicy | undefined {
  if (present(update) === undefined) return undefined;
  const fees = update.get_fees();
  return {
    enabled: Boolean(update.get_enabled()),
    baseFeeMsat: BigInt(fees.get_base_msat() >>> 0),
    feePpm: fees.get_proportional_millionths() >>> 0,
    htlcMinimumMsat: u64(update.get_htlc_minimum_msat()),
    htlcMaximumMsat: u64(update.get_htlc_maximum_msat()),
    cltvDelta: update.get_cltv_expiry_delta() & 0xffff,
  };
}

function setBits(littleEndian: Uint8Array): number[] {
  const bits = Array.from({ length: littleEndian.length * 8 }, (_, bit) => bit);
  return bits.filter((bit) => (littleEndian[bit >> 3] >> (bit & 7)) & 1);
}
