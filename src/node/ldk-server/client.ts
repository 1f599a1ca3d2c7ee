import {
  create,
  type DescMessage,
  type DescMethodUnary,
  type MessageShape,
  toBinary,
} from "@bufbuild/protobuf";
import type { LdkServerAccess } from "../../config/node-access.js";
import type { ChannelHolding, Holdings } from "../../core/funds/holdings.js";
import type { GraphChannel } from "../../core/graph/gossip.js";
import { LightningNodeService } from "../../gen/ldkserver/v1/node_pb.js";
import type { NodeInfo } from "../node-client.js";
import { inSlices } from "../slices.js";
import type { GraphNode, LdkServerApi, Skip } from "./api.js";
import { toHoldings } from "./balance-messages.js";
import { decode, decodeLists } from "./decode.js";
import { isInternalFault, isUnknownId } from "./failures.js";
import { graphChannelRequest, readChannelIds, readGraphChannel } from "./graph-wire.js";
import { readItem, SKIP_NOTHING } from "./items.js";
import { toChannels, toGraphNode, toNodeInfo } from "./node-messages.js";
import { Transport } from "./transport.js";

const { method: METHODS } = LightningNodeService;
const EMPTY_REQUEST = new Uint8Array();

/** Reads an ldk-server over one connection, which it makes at the first call and mends by itself. */
export class LdkServerClient implements LdkServerApi {
  readonly #transport: Transport;

  /** `timeoutMs` bounds each call, connecting included. */
  constructor(options: LdkServerAccess & { readonly timeoutMs: number }) {
    this.#transport = new Transport(options);
  }

  async getInfo(signal?: AbortSignal): Promise<NodeInfo> {
    return toNodeInfo(await this.#read(METHODS.getNodeInfo, signal));
  }

  async listChannels(signal?: AbortSignal, skip = SKIP_NOTHING): Promise<ChannelHolding[]> {
    return toChannels(await this.#read(METHODS.listChannels, signal), skip);
  }

  async getHoldings(signal?: AbortSignal, skip = SKIP_NOTHING): Promise<Holdings> {
    return toHoldings(await this.#read(METHODS.getBalances, signal), skip);
  }

  async listGraphChannelIds(signal?: AbortSignal): Promise<bigint[]> {
    return inSlices(
      readChannelIds(await this.#transport.unary(METHODS.graphListChannels.name, EMPTY_REQUEST, signal)),
    );
  }

  async getGraphChannel(
    shortChannelId: bigint,
    signal?: AbortSignal,
    skip = SKIP_NOTHING,
  ): Promise<GraphChannel | undefined> {
    const bytes = await this.#lookUp(
      METHODS.graphGetChannel.name,
      graphChannelRequest(shortChannelId),
      signal,
    );
    return (
      bytes &&
      readItem({ item: "graph_channel" }, naming(shortChannelId, skip), () =>
        readGraphChannel(shortChannelId, bytes),
      )
    );
  }

  async getGraphNode(
    nodeId: string,
    signal?: AbortSignal,
    skip = SKIP_NOTHING,
  ): Promise<GraphNode | undefined> {
    const method = METHODS.graphGetNode;
    const bytes = await this.#lookUp(
      method.name,
      toBinary(method.input, create(method.input, { nodeId })),
      signal,
    );
    // The node may be a payee, and so is not named.
    return bytes && readItem({ item: "graph_node" }, skip, () => toGraphNode(decode(method.output, bytes)));
  }

  async exportScores(signal?: AbortSignal): Promise<Uint8Array | undefined> {
    try {
      return (await this.#read(METHODS.exportPathfindingScores, signal)).scores;
    } catch (error) {
      if (isInternalFault(error)) return undefined;
      throw error;
    }
  }

  watchEvents(onEvent: () => void, signal: AbortSignal): Promise<void> {
    // The event's bytes are not passed on: they can hold a preimage.
    return this.#transport.subscribe(METHODS.subscribeEvents.name, () => onEvent(), signal);
  }

  close(): void {
    this.#transport.close();
  }

  async #read<Out extends DescMessage>(
    method: DescMethodUnary<DescMessage, Out>,
    signal: AbortSignal | undefined,
  ): Promise<MessageShape<Out>> {
    return decodeLists(method.output, await this.#transport.unary(method.name, EMPTY_REQUEST, signal));
  }

  /** Undefined if the node does not know the id. */
  async #lookUp(
    method: string,
    request: Uint8Array,
    signal: AbortSignal | undefined,
  ): Promise<Buffer | undefined> {
    try {
      return await this.#transport.unary(method, request, signal);
    } catch (error) {
      if (isUnknownId(error)) return undefined;
      throw error;
    }
  }
}

function naming(shortChannelId: bigint, skip: Skip): Skip {
  return (unreadable) => skip({ ...unreadable, detail: `channel ${shortChannelId}: ${unreadable.detail}` });
}
