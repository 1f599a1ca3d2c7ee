import type { Logger } from "pino";
import { SettingsError } from "../config/errors.js";
import { type LdkServerAccess, resolveLndAccess, resolveNodeAccess } from "../config/node-access.js";
import type { Values } from "../config/schema.js";
import type { Settings } from "../config/settings.js";
import { nodeDateFault } from "../config/validity.js";
import { LdkServerClient } from "../node/ldk-server/client.js";
import { type Connect, ldkServerNode } from "../node/ldk-server/node.js";
import { lndNode } from "../node/lnd/node.js";
import type { NodeClient } from "../node/node-client.js";
import type { Metrics } from "../telemetry/metrics.js";

export type OpenNode = (context: { settings: Settings; logger: Logger; metrics: Metrics }) => NodeClient;

/** The node that the settings name. */
export function configuredNode(values: Values): OpenNode {
  if (values.node.kind === "lnd") {
    const access = resolveLndAccess(values);
    return (context) => lndNode({ ...context, access, reread: () => inDate(resolveLndAccess(values)) });
  }
  const connectWith =
    (access: LdkServerAccess): Connect =>
    () =>
      new LdkServerClient({ ...access, timeoutMs: values.node.timeout_ms });
  return overLdkServer(connectWith(resolveNodeAccess(values)), () =>
    connectWith(inDate(resolveNodeAccess(values))),
  );
}

/** A reload must not trade a certificate that works for one that fails every handshake. */
function inDate<Access extends { readonly tlsCertPem: string }>(access: Access): Access {
  const fault = nodeDateFault(access.tlsCertPem, Date.now());
  if (fault !== undefined) throw new SettingsError(fault);
  return access;
}

export function overLdkServer(connect: Connect, reread?: () => Connect): OpenNode {
  return (context) => ldkServerNode({ ...context, connect, reread });
}
