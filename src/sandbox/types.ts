/** What goes into and comes out of an `LdkNetwork`. Nodes are given by name throughout. */
import type { Channel } from "../core/channel.js";
import type { RouteParameters } from "../core/payer/parameters.js";

export interface NetworkSpec {
  /** The nodes are those that the channels name. List here only nodes that have no channel. */
  readonly nodes?: readonly string[];
  readonly channels?: readonly ChannelSpec[];
  /** False: the graph knows no capacities, as on a node that does not look funding outputs up. */
  readonly graphHasCapacities?: boolean;
}

/** What a node charges for forwarding over a channel, and what gossip says of it. */
export interface Terms {
  /** Default 1,000. */
  readonly baseFeeMsat?: bigint;
  /** Default 100. */
  readonly feePpm?: number;
  /** Default 72. LDK allows no less than 42. */
  readonly cltvDelta?: number;
  /** False: gossip calls this direction disabled, so that no router picks it. */
  readonly enabled?: boolean;
}

/** One direction of a channel. */
export interface DirectionSpec extends Terms {
  /** Default 1. */
  readonly htlcMinimumMsat?: bigint;
  /** The in-flight cap, which LDK announces as its HTLC maximum, up to 90% of the capacity. */
  readonly htlcMaximumMsat?: bigint;
  /** How many HTLCs may be pending at once, up to 483. Default 50, as LDK's. */
  readonly htlcSlots?: number;
  /** False: this direction's terms never reach the graph, so the channel is half announced. */
  readonly announced?: boolean;
}

/** The terms at the top level are those of `from` for sending to `to`. */
export interface ChannelSpec extends DirectionSpec {
  readonly from: string;
  readonly to: string;
  /** The terms of `to` for sending to `from`. */
  readonly back?: DirectionSpec;
  /** Default 2,000,000. */
  readonly capacitySat?: bigint;
  /**
   * Exactly what `from` can send, which is its next-HTLC limit; 0 makes an empty channel. `to` holds
   * the rest. Without this, the funder holds everything. A funder's limit is not exact below LDK's
   * dust limit, as it can always spend the commitment fee of one HTLC as dust.
   */
  readonly spendableMsat?: bigint;
  /** Who pays the commitment fee. Default: "to" with `spendableMsat`, else "from". */
  readonly funder?: "from" | "to";
  /**
   * The commitment's fee rate. Default 253. As on a real node it is the funder's: its other channels
   * with anchors, or without, follow it, and cannot ask for another.
   */
  readonly feerateSatPerKw?: number;
  /** Without `spendableMsat`: what the funder hands to its peer on opening. */
  readonly pushMsat?: bigint;
  /** Unannounced. */
  readonly private?: boolean;
  /** Usable before its funding confirms. */
  readonly zeroConf?: boolean;
  /** With anchor outputs. An HTLC that goes on chain in its holder's commitment is not resolved. */
  readonly anchors?: boolean;
}

export interface InvoiceOptions {
  /** Absent: the payer chooses. */
  readonly amountMsat?: bigint;
  readonly description?: string;
  /** SHA-256, as LNURL asks. Takes the place of the description. */
  readonly descriptionHash?: Uint8Array;
  /** Default 3,600. */
  readonly expirySeconds?: number;
}

export interface PayOptions {
  /** What is to arrive. Needed unless the destination has an amount. */
  readonly amountMsat?: bigint;
  /**
   * Default: LDK's, with a fee cap of 1% + 50 sat. A cap of 0 is one that was left out: that default,
   * or for keysend no cap.
   */
  readonly routeParameters?: RouteParameters;
  /** How often the router may try again after a failure. Default 10. */
  readonly retries?: number;
}

/** A payment's outcome so far. While it is pending, the same object follows its fate. */
export interface Payment {
  /** "pending" only when it is held at the payee, or stalled. */
  status: "paid" | "failed" | "pending";
  readonly amountMsat: bigint;
  /** 0 unless paid. */
  feePaidMsat: bigint;
  /** How many parts arrived. */
  parts: number;
  /** LDK's name for the failure, such as "RouteNotFound" or "RetriesExhausted". */
  failure?: string;
}

/** A node's view of one of its channels. */
export interface NodeChannel extends Channel {
  /** Absent until the funding confirms. */
  readonly shortChannelId?: bigint;
  readonly capacitySat: bigint;
  readonly inboundCapacityMsat: bigint;
  readonly reserveSat: bigint;
  /** How many blocks the node waits for its money after its own force close. */
  readonly forceCloseDelayBlocks: number;
}

/** The kinds of event that ldk-server streams. */
export type NodeEvent =
  | "paymentReceived"
  | "paymentSuccessful"
  | "paymentFailed"
  | "paymentForwarded"
  | "paymentClaimable"
  | "channelStateChanged";
