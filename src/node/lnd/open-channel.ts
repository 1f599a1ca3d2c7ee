import type { ChainClaim, ChannelHolding } from "../../core/funds/holdings.js";
import type { GraphChannel } from "../../core/graph/gossip.js";
import { max, min } from "../../core/money.js";
import { type Channel, Initiator, type PendingOpenChannel } from "../../gen/lnrpc/channels_pb.js";
import { ANCHOR_MSAT, hasAnchors, nextHtlc } from "./commitment.js";
import { badResponse } from "./failures.js";
import { channelIdOf, msatOf, nodeIdOf } from "./values.js";

/** A channel of ours, and what closing it now would let us claim. */
export interface OpenChannel {
  readonly holding: ChannelHolding;
  readonly claims: readonly ChainClaim[];
}

/** `edge` is the channel in LND's graph. Its router uses a channel only once our own policy is there. */
export function toOpenChannel(channel: Channel, edge: GraphChannel | undefined): OpenChannel {
  const channelId = channelIdOf(channel.channelPoint);
  const peerNodeId = nodeIdOf(channel.remotePubkey);
  const next = nextHtlc(channel);
  const [ours, theirs] =
    edge?.nodeTwo === peerNodeId ? [edge.oneToTwo, edge.twoToOne] : [edge?.twoToOne, edge?.oneToTwo];
  const balanceMsat = msatOf(channel.localBalance);
  const feeMsat = channel.initiator ? next.commitmentFeeMsat : 0n;
  const anchorsMsat = channel.initiator && hasAnchors(channel.commitmentType) ? 2n * ANCHOR_MSAT : 0n;
  const outgoing = channel.pendingHtlcs.filter((htlc) => !htlc.incoming);
  return {
    holding: {
      channelId,
      peerNodeId,
      shortChannelId: edge?.shortChannelId ?? channel.chanId,
      // A policy's `disabled` stops nothing on a channel of our own.
      isUsable: channel.active && ours !== undefined,
      outboundCapacityMsat: max(balanceMsat + feeMsat - next.reserveMsat, 0n),
      nextOutboundHtlcLimitMsat: min(next.limitMsat, ours?.htlcMaximumMsat ?? next.limitMsat),
      nextOutboundHtlcMinimumMsat: max(next.minimumMsat, ours?.htlcMinimumMsat ?? 0n),
      reserveMsat: next.reserveMsat,
      peerInboundFee: theirs?.inboundFee,
      commitment: {
        isFunder: channel.initiator,
        feeratePerKw: Number(channel.feePerKw),
        inboundCapacityMsat: next.peerSpareMsat,
        freeSlots: next.freeSlots,
        balanceLimitMsat: next.balanceLimitMsat,
      },
    },
    claims: [
      ourSide(channelId, balanceMsat, feeMsat + anchorsMsat),
      ...outgoing.map(
        (htlc): ChainClaim => ({
          type: "outgoingHtlc",
          channelId,
          amountMsat: msatOf(htlc.amount),
          height: htlc.expirationHeight,
          isOwnPayment: htlc.forwardingChannel === 0n,
        }),
      ),
    ],
  };
}

/** A channel whose funding lacks confirmations. It holds money, and can send none. */
export function toOpeningChannel({ channel, commitFee }: PendingOpenChannel): OpenChannel {
  if (!channel) throw badResponse("a pending channel is empty");
  const channelId = channelIdOf(channel.channelPoint);
  const isFunder = channel.initiator === Initiator.LOCAL;
  const [balanceMsat, reserveMsat] = [msatOf(channel.localBalance), msatOf(channel.localChanReserveSat)];
  const feeMsat = isFunder ? msatOf(commitFee) : 0n;
  const anchorsMsat = isFunder && hasAnchors(channel.commitmentType) ? 2n * ANCHOR_MSAT : 0n;
  return {
    holding: {
      channelId,
      peerNodeId: nodeIdOf(channel.remoteNodePub),
      isUsable: false,
      outboundCapacityMsat: max(balanceMsat + feeMsat - reserveMsat, 0n),
      nextOutboundHtlcLimitMsat: 0n,
      nextOutboundHtlcMinimumMsat: 0n,
      reserveMsat,
    },
    claims: [ourSide(channelId, balanceMsat, feeMsat + anchorsMsat)],
  };
}

/** LND lists every HTLC, dust too, so none hides in the fee. */
export function ourSide(channelId: string, amountMsat: bigint, feeMsat: bigint): ChainClaim {
  const none = { roundedPaymentsMsat: 0n, roundedForwardsMsat: 0n, roundedIncomingMsat: 0n };
  return { type: "onClose", channelId, amountMsat, feeMsat, ...none };
}
