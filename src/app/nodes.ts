import type { Logger } from "pino";
import { type LndAccess, resolveLndAccess, resolveNodeAccess } from "../config/node-access.js";
import type { Values } from "../config/schema.js";
import type { Settings } from "../config/settings.js";
import { LdkServerClient } from "../node/ldk-server/client.js";
import { type Connect, ldkServerNode } from "../node/ldk-server/node.js";
import { lndNode } from "../node/lnd/node.js";
import type { NodeClient } from "../node/node-client.js";
import type { Metrics } from "../telemetry/metrics.js";

export type OpenNode = (context: { settings: Settings; logger: Logger; metrics: Metrics }) => NodeClient;

/** The node that the settings name. */
export function configuredNode(values: Values): OpenNode {
  if (values.node.kind === "lnd") {
    const reread = (): LndAccess => resolveLndAccess(values);
    const access = reread();
    return (context) => lndNode({ ...context, access, reread });
  }
  const read = (): Connect => {
    const access = { ...resolveNodeAccess(values), timeoutMs: values.node.timeout_ms };
    return () => new LdkServerClient(access);
  };
  return overLdkServer(read(), read);
}

export function overLdkServer(connect: Connect, reread?: () => Connect): OpenNode {
  return (context) => ldkServerNode({ ...context, connect, reread });
}
