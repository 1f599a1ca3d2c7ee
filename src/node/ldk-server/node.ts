import type { Logger } from "pino";
import type { Metrics } from "../../telemetry/metrics.js";
import type { NodeClient, Snapshot } from "../node-client.js";
import type { LdkServerApi } from "./api.js";
import { GraphMirror } from "./graph/mirror.js";
import { metered } from "./metered.js";

export interface LdkServerOptions {
  /** Opens one more connection to the node. */
  readonly connect: () => LdkServerApi;
  readonly refreshIntervalMs: number;
  readonly logger: Logger;
  readonly metrics: Metrics;
}

export function ldkServerNode({ connect, metrics, ...options }: LdkServerOptions): NodeClient {
  // Graph reads have connections of their own, so that a balance never queues behind them.
  const connections = Array.from({ length: 3 }, () => metered(connect(), metrics));
  const [api, client, bulkClient] = connections;
  const graph = new GraphMirror({ ...options, client, bulkClient });
  return {
    payer: "ldk",
    graph,
    async readSnapshot(): Promise<Snapshot> {
      const observedAt = new Date();
      const [info, channels, holdings] = await Promise.all([
        api.getInfo(),
        api.listChannels(),
        api.getHoldings(),
      ]);
      return { ...info, channels, holdings, observedAt };
    },
    learned: { current: () => undefined, refreshNow: async () => {} },
    takesKeysend: async () => undefined,
    reloadCredentials: () => {},
    watchChanges: api.watchEvents,
    start: () => graph.start(),
    async close(): Promise<void> {
      await graph.stop();
      for (const connection of connections) connection.close();
    },
  };
}
