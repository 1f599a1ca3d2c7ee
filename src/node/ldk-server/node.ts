import type { Logger } from "pino";
import type { Settings } from "../../config/settings.js";
import type { Metrics } from "../../telemetry/metrics.js";
import type { NodeClient } from "../node-client.js";
import { SkippedItems } from "../skipped-items.js";
import type { LdkServerApi } from "./api.js";
import { GraphMirror } from "./graph/mirror.js";
import { Line } from "./line.js";
import { ScoresMirror } from "./scores/mirror.js";
import { readSnapshot } from "./snapshot.js";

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

export function ldkServerNode({ connect, reread, settings, logger, metrics }: LdkServerOptions): NodeClient {
  const skipped = new SkippedItems(logger, metrics);
  // The graph and the scores have lines of their own, so that a balance never queues behind them.
  const lines = Array.from({ length: 3 }, () => new Line(connect(), metrics, skipped));
  const [own, client, bulkClient] = lines;
  const graph = new GraphMirror({
    client,
    bulkClient,
    logger,
    refreshIntervalMs: settings.graphRefreshIntervalMs,
  });
  const learned = new ScoresMirror({
    client: bulkClient,
    source: settings.pathfindingScores,
    skipped,
    logger,
  });
  metrics.gauge(
    "scored_channels",
    "Channels of which the node's scores tell.",
    () => learned.current()?.shortChannelIds.length ?? 0,
  );
  let isClosed = false;
  return {
    payer: "ldk",
    graph,
    learned,
    readSnapshot: () => readSnapshot(own, settings.lspNodeIds, skipped),
    takesKeysend: async (nodeId, signal) => (await graph.readNode(nodeId, signal))?.takesKeysend,
    watchChanges: (onChange, signal) => own.watchEvents(onChange, signal),
    reloadCredentials(): void {
      if (reread === undefined || isClosed) return;
      const connectAnew = reread();
      for (const line of lines) line.moveTo(connectAnew());
    },
    start(): void {
      graph.start();
      learned.start();
    },
    async close(): Promise<void> {
      isClosed = true;
      learned.stop();
      await graph.stop();
      for (const line of lines) line.close();
    },
  };
}
