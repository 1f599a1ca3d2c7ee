import {
  create,
  type DescMessage,
  type DescMethodUnary,
  type MessageInitShape,
  type MessageShape,
  toBinary,
} from "@bufbuild/protobuf";
import type { LdkServerAccess } from "../../config/node-access.js";
import type { ChannelHolding, Holdings } from "../../core/funds/holdings.js";
import type { GraphChannel } from "../../core/graph/gossip.js";
import { LightningNodeService } from "../../gen/ldkserver/v1/node_pb.js";
import type { NodeInfo } from "../node-client.js";
import type { LdkServerApi } from "./api.js";
import { toHoldings } from "./balance-messages.js";
import { decode } from "./decode.js";
import { isUnknownId } from "./failures.js";
import { announcesParts, toChannels, toGraphChannel, toNodeInfo } from "./node-messages.js";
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
    return toNodeInfo(await this.#call(METHODS.getNodeInfo, undefined, signal));
  }

  async listChannels(signal?: AbortSignal): Promise<ChannelHolding[]> {
    return toChannels(await this.#call(METHODS.listChannels, undefined, signal));
  }

  async getHoldings(signal?: AbortSignal): Promise<Holdings> {
    return toHoldings(await this.#call(METHODS.getBalances, undefined, signal));
  }

  async listGraphChannelIds(signal?: AbortSignal): Promise<bigint[]> {
    return (await this.#call(METHODS.graphListChannels, undefined, signal)).shortChannelIds;
  }

  async getGraphChannel(shortChannelId: bigint, signal?: AbortSignal): Promise<GraphChannel | undefined> {
    try {
      return toGraphChannel(
        shortChannelId,
        await this.#call(METHODS.graphGetChannel, { shortChannelId }, signal),
      );
    } catch (error) {
      if (isUnknownId(error)) return undefined;
      throw error;
    }
  }

  async nodeAcceptsParts(nodeId: string, signal?: AbortSignal): Promise<boolean> {
    try {
      return announcesParts(await this.#call(METHODS.graphGetNode, { nodeId }, signal));
    } catch (error) {
      if (isUnknownId(error)) return false;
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

  async #call<In extends DescMessage, Out extends DescMessage>(
    method: DescMethodUnary<In, Out>,
    fields: MessageInitShape<In> | undefined,
    signal: AbortSignal | undefined,
  ): Promise<MessageShape<Out>> {
    const request =
      fields === undefined ? EMPTY_REQUEST : toBinary(method.input, create(method.input, fields));
    return decode(method.output, await this.#transport.unary(method.name, request, signal));
  }
}
