import { secp256k1 } from "@noble/curves/secp256k1.js";
import type { ChannelPolicy, GraphChannel } from "../../src/core/graph/gossip.js";

/** A public network to measure on. */
export interface BenchNetwork {
  readonly name: string;
  /** In falling order of channel count, or close to it: 0 is the largest node. */
  readonly nodeIds: readonly string[];
  readonly channels: readonly GraphChannel[];
}

/** Valid public keys: that of node `i` has the secret `i + 1`. */
export function nodeIdsUpTo(count: number): string[] {
  const { BASE } = secp256k1.Point;
  const nodeIds: string[] = [];
  for (let point = BASE; nodeIds.length < count; point = point.add(BASE)) nodeIds.push(point.toHex(true));
  return nodeIds;
}

/** The short id of row `index`: output 0 of a transaction from block 700,000 on, so above 2^53. */
export function shortChannelIdAt(index: number): bigint {
  return (BigInt(700_000 + (index >> 8)) << 40n) | (BigInt(index & 255) << 16n);
}

/** A channel with its ends put in key order, as gossip has them. */
export function channelBetween(
  shortChannelId: bigint,
  capacityMsat: bigint | undefined,
  a: { nodeId: string; policy?: ChannelPolicy },
  b: { nodeId: string; policy?: ChannelPolicy },
): GraphChannel {
  const [one, two] = a.nodeId < b.nodeId ? [a, b] : [b, a];
  return {
    shortChannelId,
    nodeOne: one.nodeId,
    nodeTwo: two.nodeId,
    capacityMsat,
    oneToTwo: one.policy,
    twoToOne: two.policy,
  };
}

export const DISABLED: ChannelPolicy = {
  enabled: false,
  baseFeeMsat: 0n,
  feePpm: 0,
  htlcMinimumMsat: 0n,
  htlcMaximumMsat: 0n,
  cltvDelta: 0,
};

/** Node ids in falling order of their channels that are enabled both ways. */
export function bestConnected({ channels }: BenchNetwork): string[] {
  const counts = new Map<string, number>();
  for (const channel of channels) {
    if (!channel.oneToTwo?.enabled || !channel.twoToOne?.enabled) continue;
    for (const nodeId of [channel.nodeOne, channel.nodeTwo])
      counts.set(nodeId, (counts.get(nodeId) ?? 0) + 1);
  }
  return [...counts].sort((a, b) => b[1] - a[1]).map(([nodeId]) => nodeId);
}

/** As a node has them whose gossip source does not look funding outputs up. */
export function withoutCapacities(channels: readonly GraphChannel[]): GraphChannel[] {
  return channels.map((channel) => ({ ...channel, capacityMsat: undefined }));
}
