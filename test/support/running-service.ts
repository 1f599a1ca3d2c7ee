// The whole service in this process, reached over real gRPC and HTTP on loopback.
// Searches run in a thread on the built code: after changing src/core, run `npx tsc` (as `npm test` does).
import { startApp } from "../../src/app/app.js";
import { overLdkServer } from "../../src/app/nodes.js";
import { startSandboxApp } from "../../src/app/sandbox-app.js";
import { SendableClient } from "../../src/client/index.js";
import { formatAddress } from "../../src/config/address.js";
import { resolveSettings } from "../../src/config/settings.js";
import { loadValues } from "../../src/config/values.js";
import { LdkServerClient } from "../../src/node/ldk-server/client.js";
import { createLogger } from "../../src/telemetry/logger.js";

/**
 * Serves `node` (an LdkServerAccess), or the LdkServerApi that `connect` returns, or else the sandbox.
 * `env` holds settings; `clientOptions` go to the client; `resolverOptions` to the DestinationResolver.
 */
export async function startService({
  node,
  connect,
  lspNodeIds = [],
  env,
  clientOptions,
  resolverOptions,
} = {}) {
  const settings = resolveSettings(
    loadValues(undefined, {
      SENDABLE_GRPC_LISTEN: "127.0.0.1:0",
      SENDABLE_HTTP_LISTEN: "127.0.0.1:0",
      SENDABLE_NODE_LSP_NODE_IDS: lspNodeIds.join(),
      // Real nodes share this thread, and the machine may be busy.
      SENDABLE_NODE_TIMEOUT_MS: "20000",
      ...env,
    }),
  );
  const logLines: string[] = [];
  const options = {
    settings,
    resolverOptions,
    logger: createLogger("debug", { write: (line) => logLines.push(line) }),
  };
  const app = await (node || connect
    ? startApp({
        ...options,
        openNode: overLdkServer(
          connect ?? (() => new LdkServerClient({ ...node, timeoutMs: settings.nodeTimeoutMs })),
        ),
      })
    : startSandboxApp(options));

  const grpcAddress = formatAddress(app.grpcAddress);
  const httpUrl =
    app.httpAddress && `${settings.http?.tls ? "https" : "http"}://${formatAddress(app.httpAddress)}`;
  const client = new SendableClient({ address: grpcAddress, timeoutMs: 50_000, ...clientOptions });
  return {
    client,
    grpcAddress,
    httpUrl,
    logLines,
    /** Loads the node's graph as it is now. */
    graphReady: () => app.useCases.node.graph.refreshNow(),
    /** Reads the node's scores now, as the service does every few seconds. */
    scoresRead: () => app.useCases.node.learned.refreshNow(),
    /** The sum of the samples in /metrics that begin with `prefix`. */
    async metric(prefix: string) {
      const lines = (await (await fetch(`${httpUrl}/metrics`)).text()).split("\n");
      return lines
        .filter((line) => line.startsWith(prefix))
        .reduce((total, line) => total + Number(line.split(" ").at(-1)), 0);
    },
    async close() {
      await app.close();
      client.close();
    },
  };
}
