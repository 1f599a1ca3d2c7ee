import { SettingsError } from "../config/errors.js";
import { SandboxService } from "../gen/sendable/v1/sandbox_pb.js";
import { LdkServerClient } from "../node/ldk-server/client.js";
import { endpointsOf } from "../server/endpoints.js";
import { type App, type AppOptions, startApp } from "./app.js";
import { overLdkServer } from "./nodes.js";

/** The nodes share our thread, so on a busy machine a payment can hold a read up for seconds. */
const NODE_TIMEOUT_MS = 15_000;

/** Starts the embedded network, and the service on its wallet through the production client. */
export async function startSandboxApp(
  options: Omit<AppOptions, "openNode" | "sandboxEndpoints">,
): Promise<App> {
  const sandbox = await (await requireSandbox()).startSandbox();
  const { settings } = options;
  const app = await startApp({
    ...options,
    settings: settings.lspNodeIds.length > 0 ? settings : { ...settings, lspNodeIds: [sandbox.lspNodeId] },
    openNode: overLdkServer(() => new LdkServerClient({ ...sandbox.node, timeoutMs: NODE_TIMEOUT_MS })),
    sandboxEndpoints: endpointsOf(SandboxService, sandbox.handlers),
  }).catch(async (error: unknown) => {
    await sandbox.close();
    throw error;
  });
  const { graph, learned } = app.useCases.node;
  // A reset brings a new graph, and a wallet that has learned nothing.
  const refresh = async (): Promise<void> =>
    void (await Promise.all([graph.refreshNow(), learned.refreshNow()]));
  sandbox.onGraphChange(refresh);
  await refresh();
  return {
    ...app,
    async close(): Promise<void> {
      await app.close();
      await sandbox.close();
    },
  };
}

/** Loads the sandbox's code, or says that this installation lacks it. */
export async function requireSandbox(): Promise<typeof import("../sandbox/index.js")> {
  try {
    return await import("../sandbox/index.js");
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ERR_MODULE_NOT_FOUND") throw error;
    throw new SettingsError(
      "this installation has no sandbox: the container image and --omit=optional leave it out. " +
        "Run npm start in a checkout",
    );
  }
}
