import type { Channel } from "../channel.js";

/** A channel, with what it holds beyond its outbound capacity. */
export interface ChannelHolding extends Channel {
  /** What the peer makes us keep in the channel. Our side may hold less than this. */
  readonly reserveMsat: bigint;
}

/** What the node has on chain or could claim there. An open channel is a claim too. */
export interface Holdings {
  /** The whole wallet, confirmed or not. */
  readonly onchainTotalMsat: bigint;
  readonly onchainSpendableMsat: bigint;
  /** The part of the wallet that is held back to bump the fees of closing transactions. */
  readonly anchorReserveMsat: bigint;
  readonly claims: readonly ChainClaim[];
  readonly sweeps: readonly Sweep[];
  /** Whether the node listed something that could not be read, and is left out. */
  readonly incomplete?: boolean;
}

/** Something that the node could claim on chain from one channel. A channel may have several. */
export type ChainClaim = { readonly channelId: string; readonly amountMsat: bigint } & (
  | {
      /** Our side of a channel that is open, or whose closing transaction has not confirmed. */
      readonly type: "onClose";
      /**
       * Where we pay the commitment's fee: all that it pays to no output, which takes in the three
       * figures below. Already taken off the amount.
       */
      readonly feeMsat: bigint;
      /** What our payments in flight hold beyond their `outgoingHtlc` claims: dust, and parts of a sat. */
      readonly roundedPaymentsMsat: bigint;
      /** The same of the payments that we forward. */
      readonly roundedForwardsMsat: bigint;
      /** The same of incoming payments. */
      readonly roundedIncomingMsat: bigint;
    }
  | {
      /** Confirmed, and ours to spend from `height` on. */
      readonly type: "maturing";
      readonly isMutualClose: boolean;
      readonly height: number;
    }
  | {
      /** Comes back from `height` on, unless the next node claims it first. */
      readonly type: "outgoingHtlc";
      readonly height: number;
      readonly isOwnPayment: boolean;
    }
  /** A payment to us on a closed channel: ours if claimed in time. */
  | { readonly type: "contested" }
  /** An output of a revoked commitment that the peer broadcast. */
  | { readonly type: "penalty" }
);

/** An output of a closed channel on its way into the wallet. */
export interface Sweep {
  readonly channelId?: string;
  /** Before the sweep's own fee. */
  readonly amountMsat: bigint;
  /** One that is `due` may have been broadcast, and then the wallet lists its coins as unconfirmed. */
  readonly stage: "waiting" | "due" | "broadcast" | "confirmed";
}
