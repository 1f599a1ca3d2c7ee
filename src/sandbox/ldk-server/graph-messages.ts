import type { MessageInitShape } from "@bufbuild/protobuf";
import type { ChannelPolicy, GraphChannel } from "../../core/graph/gossip.js";
import { msatToSatFloor } from "../../core/money.js";
import type {
  GraphChannelUpdateSchema,
  GraphGetChannelResponseSchema,
} from "../../gen/ldkserver/v1/graph_pb.js";
import { Status, StatusError } from "./protocol.js";

/** ldk-server's answer to GraphGetChannel. For a channel that it does not know, that is an error. */
export function graphChannelResponse(
  shortChannelId: bigint,
  channel: GraphChannel | undefined,
): MessageInitShape<typeof GraphGetChannelResponseSchema> {
  if (channel === undefined) {
    throw new StatusError(
      Status.INVALID_ARGUMENT,
      `Channel with short_channel_id ${shortChannelId} not found in the network graph.`,
    );
  }
  const { nodeOne, nodeTwo, capacityMsat, oneToTwo, twoToOne } = channel;
  return {
    channel: {
      nodeOne,
      nodeTwo,
      capacitySats: capacityMsat === undefined ? undefined : msatToSatFloor(capacityMsat),
      oneToTwo: oneToTwo && toUpdate(oneToTwo),
      twoToOne: twoToOne && toUpdate(twoToOne),
    },
  };
}

function toUpdate(policy: ChannelPolicy): MessageInitShape<typeof GraphChannelUpdateSchema> {
  return {
    enabled: policy.enabled,
    cltvExpiryDelta: policy.cltvDelta,
    htlcMinimumMsat: policy.htlcMinimumMsat,
    htlcMaximumMsat: policy.htlcMaximumMsat,
    fees: { baseMsat: Number(policy.baseFeeMsat), proportionalMillionths: policy.feePpm },
  };
}
