import type { ChannelPolicy, GraphChannel } from "../../../core/graph/gossip.js";
import { MAX_AMOUNT_MSAT } from "../../../core/graph/layout.js";
import type { ChannelEdge, RoutingPolicy } from "../../../gen/lnrpc/graph_pb.js";
import { badResponse } from "../failures.js";
import { msatOf, nodeIdOf } from "../values.js";

const MAX_UINT32 = 0xffff_ffffn;

const SILENT: ChannelPolicy = {
  enabled: false,
  baseFeeMsat: 0n,
  feePpm: 0,
  htlcMinimumMsat: 0n,
  htlcMaximumMsat: 0n,
  cltvDelta: 0,
};

export function toGraphChannel(edge: ChannelEdge): GraphChannel {
  return {
    shortChannelId: edge.channelId,
    nodeOne: nodeIdOf(edge.node1Pub),
    nodeTwo: nodeIdOf(edge.node2Pub),
    capacityMsat: edge.capacity === 0n ? undefined : msatOf(edge.capacity),
    oneToTwo: edge.node1Policy && toPolicy(edge.node1Policy),
    twoToOne: edge.node2Policy && toPolicy(edge.node2Policy),
  };
}

/**
 * A channel as LND's router sees it: one direction needs no policy for the other. Our own are left
 * out, since the channel list says more of them and the private ones are no part of the network.
 */
export function asRouted(channel: GraphChannel | undefined, ownNodeId: string): GraphChannel | undefined {
  if (!channel || channel.nodeOne === ownNodeId || channel.nodeTwo === ownNodeId) return undefined;
  if (Boolean(channel.oneToTwo) === Boolean(channel.twoToOne)) return channel;
  return { ...channel, oneToTwo: channel.oneToTwo ?? SILENT, twoToOne: channel.twoToOne ?? SILENT };
}

function toPolicy(policy: RoutingPolicy): ChannelPolicy {
  const { feeBaseMsat, feeRateMilliMsat, inboundFeeBaseMsat, inboundFeeRateMilliMsat } = policy;
  // Gossip carries both fees in 32 bits.
  if ([feeBaseMsat, feeRateMilliMsat].some((fee) => fee < 0n || fee > MAX_UINT32)) {
    throw badResponse(`a channel has a fee of ${feeBaseMsat} msat and ${feeRateMilliMsat} ppm`);
  }
  const hasInboundFee = inboundFeeBaseMsat !== 0 || inboundFeeRateMilliMsat !== 0;
  return {
    enabled: !policy.disabled,
    baseFeeMsat: feeBaseMsat,
    feePpm: Number(feeRateMilliMsat),
    // Unsigned in gossip, and signed in LND's API.
    htlcMinimumMsat: BigInt.asUintN(64, policy.minHtlc),
    htlcMaximumMsat: policy.maxHtlcMsat === 0n ? MAX_AMOUNT_MSAT : policy.maxHtlcMsat,
    cltvDelta: policy.timeLockDelta,
    inboundFee: hasInboundFee
      ? { baseMsat: BigInt(inboundFeeBaseMsat), ppm: inboundFeeRateMilliMsat }
      : undefined,
  };
}
