import type { Logger } from "pino";
import type { LndAccess } from "../../config/node-access.js";
import type { Settings } from "../../config/settings.js";
import { Lightning } from "../../gen/lnrpc/lightning_pb.js";
import type { Metrics } from "../../telemetry/metrics.js";
import type { NodeClient } from "../node-client.js";
import { SkippedItems } from "../skipped-items.js";
import { Connection } from "./connection.js";
import { GraphFollower } from "./graph/follower.js";
import { graphSource } from "./graph/source.js";
import { MissionControlCopy } from "./mission-control.js";
import { readSnapshot } from "./snapshot.js";
import { skipping } from "./values.js";

export interface LndOptions {
  readonly access: LndAccess;
  /** Reads the certificate and the macaroon again. */
  readonly reread: () => LndAccess;
  readonly settings: Pick<Settings, "nodeTimeoutMs" | "graphRefreshIntervalMs">;
  readonly logger: Logger;
  readonly metrics: Metrics;
}

/** Required and optional. */
const KEYSEND_BITS = [54, 55];

export function lndNode({ access, reread, settings, logger, metrics }: LndOptions): NodeClient {
  const { nodeTimeoutMs: timeoutMs, graphRefreshIntervalMs: refreshIntervalMs } = settings;
  const connection = new Connection(access, timeoutMs, metrics);
  const readOrSkip = skipping(new SkippedItems(logger, metrics));
  const source = graphSource(connection, readOrSkip);
  const graph = new GraphFollower({ source, refreshIntervalMs, logger });
  const learned = new MissionControlCopy(connection, readOrSkip, logger);
  const { getNodeInfo, subscribeChannelEvents } = Lightning.method;
  return {
    payer: "lnd",
    graph,
    learned,
    readSnapshot: () =>
      readSnapshot({ connection, timeoutMs, readOrSkip, ownEdge: (id) => graph.ownEdges.read(id) }),
    async takesKeysend(pubKey, signal): Promise<boolean | undefined> {
      const features = (await connection.find(getNodeInfo, { pubKey }, { signal }))?.node?.features ?? {};
      return Object.keys(features).length === 0 ? undefined : KEYSEND_BITS.some((bit) => bit in features);
    },
    watchChanges: (onChange, signal) =>
      connection.subscribe(subscribeChannelEvents, () => onChange(), signal),
    reloadCredentials(): void {
      const fresh = reread();
      warnIfItWrites(fresh, logger);
      connection.moveTo(fresh);
    },
    start(): void {
      warnIfItWrites(access, logger);
      graph.start();
      learned.start();
    },
    async close(): Promise<void> {
      learned.stop();
      await graph.stop();
      connection.close();
    },
  };
}

/** A macaroon names its permissions in the clear, each action as a field of a protobuf message. */
function warnIfItWrites({ macaroonHex }: LndAccess, logger: Logger): void {
  if (!Buffer.from(macaroonHex, "hex").includes("\x12\x05write")) return;
  const detail = "Sendable only reads: give node.macaroon_file a read-only one, as docs/nodes.md shows.";
  logger.warn({ detail }, "the macaroon can change the node, and may be able to spend");
}
