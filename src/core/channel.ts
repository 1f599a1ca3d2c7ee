import type { InboundFee } from "./fees.js";
import { min } from "./money.js";

/** One of our own channels, as the node reports it. Ids are lower-case hex. */
export interface Channel {
  readonly channelId: string;
  readonly peerNodeId: string;
  /** Ready, and its peer is connected. The amounts below keep their values when this is false. */
  readonly isUsable: boolean;
  /** Our balance less pending payments and the reserve. The commitment fee is not taken off. */
  readonly outboundCapacityMsat: bigint;
  /** The most that can be put on the channel now, routing fees included. */
  readonly nextOutboundHtlcLimitMsat: bigint;
  /** The least that can be put on it. May be above the limit. */
  readonly nextOutboundHtlcMinimumMsat: bigint;
  /** Where the node tells it. */
  readonly shortChannelId?: bigint;
  /** What the peer adds to its fee for a payment that arrives over this channel. */
  readonly peerInboundFee?: InboundFee;
  /** Without it, the parts after a payment's first are taken to cost the channel nothing. */
  readonly commitment?: Commitment;
}

/** What decides how many more HTLCs a channel takes after the next one, and at what cost. */
export interface Commitment {
  /** The funder pays for each HTLC's place in the commitment transaction. */
  readonly isFunder: boolean;
  readonly feeratePerKw: number;
  /** The peer's balance less its reserve. */
  readonly inboundCapacityMsat: bigint;
  /** How many more HTLCs of ours it takes, where the node tells. */
  readonly freeSlots?: number;
  /** The next HTLC's limit if only the balance bound it, where the node tells. */
  readonly balanceLimitMsat?: bigint;
}

/** The channels that count: usable, and with the LSP. With no LSP named, every peer is one. */
export function channelsThatCount<C extends Channel>(
  channels: readonly C[],
  lspNodeIds: readonly string[],
): C[] {
  return channels.filter(
    (channel) => channel.isUsable && (lspNodeIds.length === 0 || lspNodeIds.includes(channel.peerNodeId)),
  );
}

/** What a channel can carry now: its limit, never more than its balance, and 0 under its minimum. */
export function sendableMsat(channel: Channel): bigint {
  const limitMsat = min(channel.nextOutboundHtlcLimitMsat, channel.outboundCapacityMsat);
  return limitMsat < channel.nextOutboundHtlcMinimumMsat ? 0n : limitMsat;
}
