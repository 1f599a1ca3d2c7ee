import { fromBinary } from "@bufbuild/protobuf";
import type { GraphChannel } from "../../../core/graph/gossip.js";
import { type Graph, GraphBuilder } from "../../../core/graph/graph.js";
import { ChannelEdgeSchema, ChannelGraphSchema } from "../../../gen/lnrpc/graph_pb.js";
import { Lightning } from "../../../gen/lnrpc/lightning_pb.js";
import { inSlices } from "../../slices.js";
import type { Connection } from "../connection.js";
import type { OnItem } from "../piecewise.js";
import { nodeIdOf, type ReadOrSkip } from "../values.js";
import { asRouted, toGraphChannel } from "./edges.js";

/** LND walks its whole database before it sends the first byte. */
const DUMP_TIMEOUT_MS = 120_000;

/** LND's graph, in our own types. */
export interface GraphSource {
  /** The whole graph, and whose it is. */
  dump(signal: AbortSignal): Promise<{ graph: Graph; ownNodeId: string }>;
  /** Undefined for a channel that is unknown, closed or garbled. */
  channel(shortChannelId: bigint, signal?: AbortSignal): Promise<GraphChannel | undefined>;
  /** Names each channel that changes, with its ends unless it has closed. */
  follow(onChange: (shortChannelId: bigint, ends: string[]) => void, signal: AbortSignal): Promise<void>;
}

export function graphSource(connection: Connection, readOrSkip: ReadOrSkip): GraphSource {
  const { getInfo, describeGraph, getChanInfo, subscribeChannelGraph } = Lightning.method;
  return {
    async dump(signal): Promise<{ graph: Graph; ownNodeId: string }> {
      const ownNodeId = nodeIdOf((await connection.call(getInfo, {}, { signal })).identityPubkey);
      const builder = new GraphBuilder();
      const add: OnItem = (field, bytes) => {
        if (field !== ChannelGraphSchema.field.edges.number) return;
        const read = (): GraphChannel =>
          toGraphChannel(fromBinary(ChannelEdgeSchema, bytes, { readUnknownFields: false }));
        const channel = asRouted(readOrSkip("graph_channel", read), ownNodeId);
        if (channel) builder.add(channel);
      };
      await connection.readItems(describeGraph, add, { signal, timeoutMs: DUMP_TIMEOUT_MS });
      return { graph: await inSlices(builder.buildInSteps()), ownNodeId };
    },
    async channel(chanId, signal): Promise<GraphChannel | undefined> {
      const edge = await connection.find(getChanInfo, { chanId }, { signal });
      return edge && readOrSkip("graph_channel", () => ({ ...toGraphChannel(edge), shortChannelId: chanId }));
    },
    follow: (onChange, signal) =>
      connection.subscribe(
        subscribeChannelGraph,
        ({ channelUpdates, closedChans }) => {
          for (const update of channelUpdates) {
            onChange(update.chanId, [update.advertisingNode, update.connectingNode]);
          }
          for (const { chanId } of closedChans) onChange(chanId, []);
        },
        signal,
      ),
  };
}
