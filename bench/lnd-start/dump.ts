/** A graph as LND's DescribeGraph sends it, with the fields that Sendable does not read: they are most of its size. */
import { create, type MessageInitShape, toBinary } from "@bufbuild/protobuf";
import { BinaryWriter, WireType } from "@bufbuild/protobuf/wire";
import type { ChannelPolicy, GraphChannel } from "../../src/core/graph/gossip.js";
import { ChannelEdgeSchema, type RoutingPolicySchema } from "../../src/gen/lnrpc/graph_pb.js";
import type { BenchNetwork } from "../support/network.js";

const UPDATED_AT = 1_770_000_000;
/** The features of a current node, under LND's names. */
const FEATURES = Object.entries({
  0: "data-loss-protect",
  5: "upfront-shutdown-script",
  7: "gossip-queries",
  8: "tlv-onion",
  12: "static-remote-key",
  14: "payment-addr",
  17: "multi-path-payments",
  23: "anchors-zero-fee-htlc-tx",
  25: "route-blinding",
  27: "shutdown-any-segwit",
  31: "amp",
  45: "explicit-commitment-type",
  55: "keysend",
  2023: "script-enforced-lease",
});

export function toEdge(channel: GraphChannel): Uint8Array {
  const edge = create(ChannelEdgeSchema, {
    channelId: channel.shortChannelId,
    node1Pub: channel.nodeOne,
    node2Pub: channel.nodeTwo,
    capacity: (channel.capacityMsat ?? 0n) / 1000n,
    node1Policy: toPolicy(channel.oneToTwo),
    node2Policy: toPolicy(channel.twoToOne),
  });
  const writer = new BinaryWriter().raw(toBinary(ChannelEdgeSchema, edge));
  text(writer, 2, `${channel.shortChannelId.toString(16).padEnd(64, "0")}:1`);
  return writer.tag(3, WireType.Varint).uint32(UPDATED_AT).finish();
}

export function toDump({ nodeIds, channels }: BenchNetwork): Uint8Array {
  const writer = new BinaryWriter();
  for (const nodeId of nodeIds) nested(writer, 1).bytes(toNode(nodeId));
  for (const channel of channels) nested(writer, 2).bytes(toEdge(channel));
  return writer.finish();
}

function toNode(nodeId: string): Uint8Array {
  const writer = new BinaryWriter().tag(1, WireType.Varint).uint32(UPDATED_AT);
  text(text(text(writer, 2, nodeId), 3, nodeId.slice(0, 20)), 5, "#3399ff");
  text(text(nested(writer, 4).fork(), 1, "tcp"), 2, `${nodeId.slice(0, 56)}.onion:9735`).join();
  for (const [bit, name] of FEATURES) {
    nested(writer, 6).fork().tag(1, WireType.Varint).uint32(Number(bit));
    text(nested(writer, 2).fork(), 2, name).tag(4, WireType.Varint).bool(true).join().join();
  }
  return writer.finish();
}

function toPolicy(
  policy: ChannelPolicy | undefined,
): MessageInitShape<typeof RoutingPolicySchema> | undefined {
  return (
    policy && {
      timeLockDelta: policy.cltvDelta,
      minHtlc: policy.htlcMinimumMsat,
      feeBaseMsat: policy.baseFeeMsat,
      feeRateMilliMsat: BigInt(policy.feePpm),
      disabled: !policy.enabled,
      maxHtlcMsat: policy.htlcMaximumMsat,
    }
  );
}

function nested(writer: BinaryWriter, field: number): BinaryWriter {
  return writer.tag(field, WireType.LengthDelimited);
}

function text(writer: BinaryWriter, field: number, value: string): BinaryWriter {
  return nested(writer, field).string(value);
}
