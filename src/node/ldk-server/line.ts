import { SendableError } from "../../core/errors.js";
import type { ChannelHolding, Holdings } from "../../core/funds/holdings.js";
import type { GraphChannel } from "../../core/graph/gossip.js";
import type { Metrics } from "../../telemetry/metrics.js";
import type { NodeInfo } from "../node-client.js";
import type { SkippedItems } from "../skipped-items.js";
import type { GraphNode, LdkServerApi, Skip } from "./api.js";

interface Link {
  readonly api: LdkServerApi;
  readonly replaced: AbortController;
  callsUnderWay: number;
}

/**
 * A lasting way to the node, over a connection that can be replaced. It counts calls and failures, and
 * leaves garbled parts of the graph out.
 */
export class Line implements LdkServerApi {
  readonly #metrics: Metrics;
  readonly #skip: Skip;
  /** The current link, and replaced ones that still have calls under way. */
  readonly #links = new Set<Link>();
  #current: Link;

  constructor(api: LdkServerApi, metrics: Metrics, skipped: SkippedItems) {
    this.#metrics = metrics;
    this.#skip = ({ item, detail }) => skipped.note(item, detail);
    this.#current = this.#link(api);
  }

  /** Later calls and open streams go to `api`. The old connection is closed after its last call. */
  moveTo(api: LdkServerApi): void {
    const old = this.#current;
    this.#current = this.#link(api);
    old.replaced.abort();
    this.#closeIfDone(old);
  }

  getInfo(signal?: AbortSignal): Promise<NodeInfo> {
    return this.#call("getInfo", (api) => api.getInfo(signal));
  }

  listChannels(signal?: AbortSignal, skip?: Skip): Promise<ChannelHolding[]> {
    return this.#call("listChannels", (api) => api.listChannels(signal, skip));
  }

  getHoldings(signal?: AbortSignal, skip?: Skip): Promise<Holdings> {
    return this.#call("getHoldings", (api) => api.getHoldings(signal, skip));
  }

  listGraphChannelIds(signal?: AbortSignal): Promise<bigint[]> {
    return this.#call("listGraphChannelIds", (api) => api.listGraphChannelIds(signal));
  }

  getGraphChannel(shortChannelId: bigint, signal?: AbortSignal): Promise<GraphChannel | undefined> {
    return this.#call("getGraphChannel", (api) => api.getGraphChannel(shortChannelId, signal, this.#skip));
  }

  getGraphNode(nodeId: string, signal?: AbortSignal): Promise<GraphNode | undefined> {
    return this.#call("getGraphNode", (api) => api.getGraphNode(nodeId, signal, this.#skip));
  }

  exportScores(signal?: AbortSignal): Promise<Uint8Array | undefined> {
    return this.#call("exportScores", (api) => api.exportScores(signal));
  }

  async watchEvents(onEvent: () => void, signal: AbortSignal): Promise<void> {
    for (;;) {
      const replaced = this.#current.replaced.signal;
      try {
        return await this.#call("watchEvents", (api) =>
          api.watchEvents(onEvent, AbortSignal.any([signal, replaced])),
        );
      } catch (error) {
        if (!replaced.aborted || error !== replaced.reason) throw error;
      }
      // One may have been lost in the move.
      onEvent();
    }
  }

  close(): void {
    for (const { api } of this.#links) api.close();
  }

  #link(api: LdkServerApi): Link {
    const link = { api, replaced: new AbortController(), callsUnderWay: 0 };
    this.#links.add(link);
    return link;
  }

  async #call<T>(call: keyof LdkServerApi, make: (api: LdkServerApi) => Promise<T>): Promise<T> {
    const link = this.#current;
    link.callsUnderWay++;
    this.#metrics.nodeCalls.inc({ call });
    try {
      return await make(link.api);
    } catch (error) {
      // A caller that left is not the node's fault.
      if (error instanceof SendableError && error.reason.startsWith("NODE_")) {
        this.#metrics.nodeErrors.inc({ reason: error.reason });
      }
      throw error;
    } finally {
      link.callsUnderWay--;
      this.#closeIfDone(link);
    }
  }

  #closeIfDone(link: Link): void {
    if (link === this.#current || link.callsUnderWay > 0) return;
    this.#links.delete(link);
    link.api.close();
  }
}
