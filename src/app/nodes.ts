import type { Logger } from "pino";
import { resolveNodeAccess } from "../config/node-access.js";
import type { Values } from "../config/schema.js";
import type { Settings } from "../config/settings.js";
import type { LdkServerApi } from "../node/ldk-server/api.js";
import { LdkServerClient } from "../node/ldk-server/client.js";
import { ldkServerNode } from "../node/ldk-server/node.js";
import type { NodeClient } from "../node/node-client.js";
import type { Metrics } from "../telemetry/metrics.js";

export type OpenNode = (context: { settings: Settings; logger: Logger; metrics: Metrics }) => NodeClient;

/** The node that the settings name. */
export function configuredNode(values: Values): OpenNode {
  const access = { ...resolveNodeAccess(values), timeoutMs: values.node.timeout_ms };
  return overLdkServer(() => new LdkServerClient(access));
}

export function overLdkServer(connect: () => LdkServerApi): OpenNode {
  return ({ settings, ...context }) =>
    ldkServerNode({ ...context, connect, refreshIntervalMs: settings.graphRefreshIntervalMs });
}
