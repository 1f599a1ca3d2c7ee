import type { InboundFee } from "../fees.js";

/** A public channel, as gossip describes it. */
export interface GraphChannel {
  readonly shortChannelId: bigint;
  /** The end with the smaller key. */
  readonly nodeOne: string;
  readonly nodeTwo: string;
  /** Absent when the node's gossip source does not look funding outputs up. */
  readonly capacityMsat?: bigint;
  /** `nodeOne`'s terms for forwarding to `nodeTwo`. Absent until announced. */
  readonly oneToTwo?: ChannelPolicy;
  readonly twoToOne?: ChannelPolicy;
}

/** One end's terms for forwarding over a channel. */
export interface ChannelPolicy {
  readonly enabled: boolean;
  readonly baseFeeMsat: bigint;
  readonly feePpm: number;
  readonly htlcMinimumMsat: bigint;
  readonly htlcMaximumMsat: bigint;
  readonly cltvDelta: number;
  /** What this end adds for a payment that arrives over the channel. Not every payer counts it. */
  readonly inboundFee?: InboundFee;
}
