import type { Logger } from "pino";
import type { Settings } from "../../config/settings.js";
import type { Metrics } from "../../telemetry/metrics.js";
import type { NodeClient, Snapshot } from "../node-client.js";
import type { LdkServerApi } from "./api.js";
import { GraphMirror } from "./graph/mirror.js";
import { metered } from "./metered.js";

/** Opens one more connection to the node. */
export type Connect = () => LdkServerApi;

export interface LdkServerOptions {
  readonly connect: Connect;
  /** Reads the certificate and the key again, and gives the way to connect with them. */
  readonly reread?: () => Connect;
  readonly settings: Settings;
  readonly logger: Logger;
  readonly metrics: Metrics;
}

export function ldkServerNode({ connect, settings, logger, metrics }: LdkServerOptions): NodeClient {
  // Graph reads have connections of their own, so that a balance never queues behind them.
  const connections = Array.from({ length: 3 }, () => metered(connect(), metrics));
  const [api, client, bulkClient] = connections;
  const graph = new GraphMirror({
    logger,
    refreshIntervalMs: settings.graphRefreshIntervalMs,
    client,
    bulkClient,
  });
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
