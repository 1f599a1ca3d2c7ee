import { SendableError } from "../../core/errors.js";
import type { Metrics } from "../../telemetry/metrics.js";
import type { LdkServerApi } from "./api.js";

/** The same client, with its calls and failures counted. */
export function metered(node: LdkServerApi, metrics: Metrics): LdkServerApi {
  async function count<T>(call: keyof LdkServerApi, result: Promise<T>): Promise<T> {
    metrics.nodeCalls.inc({ call });
    try {
      return await result;
    } catch (error) {
      // A caller that left is not the node's fault.
      if (error instanceof SendableError && error.reason.startsWith("NODE_")) {
        metrics.nodeErrors.inc({ reason: error.reason });
      }
      throw error;
    }
  }
  return {
    getInfo: (signal) => count("getInfo", node.getInfo(signal)),
    listChannels: (signal) => count("listChannels", node.listChannels(signal)),
    getHoldings: (signal) => count("getHoldings", node.getHoldings(signal)),
    listGraphChannelIds: (signal) => count("listGraphChannelIds", node.listGraphChannelIds(signal)),
    getGraphChannel: (id, signal) => count("getGraphChannel", node.getGraphChannel(id, signal)),
    nodeAcceptsParts: (id, signal) => count("nodeAcceptsParts", node.nodeAcceptsParts(id, signal)),
    watchEvents: (onEvent, signal) => count("watchEvents", node.watchEvents(onEvent, signal)),
    close: () => node.close(),
  };
}
