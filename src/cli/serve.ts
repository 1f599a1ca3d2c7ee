import { setFlagsFromString } from "node:v8";
import type { Logger } from "pino";
import { type App, startApp } from "../app/app.js";
import { configuredNode } from "../app/nodes.js";
import { requireSandbox, startSandboxApp } from "../app/sandbox-app.js";
import { formatAddress } from "../config/address.js";
import { SettingsError } from "../config/errors.js";
import type { Values } from "../config/schema.js";
import { resolveSettings, type Settings } from "../config/settings.js";
import { createLogger } from "../telemetry/logger.js";
import { parseArguments, valuesFor } from "./arguments.js";
import { reloadOnHangup } from "./hangup.js";
import { sandboxBanner } from "./sandbox-banner.js";

export async function run(args: string[]): Promise<void> {
  const { values: flags } = parseArguments({
    args,
    options: { config: { type: "string" }, sandbox: { type: "boolean", default: false } },
  });
  const values = valuesFor(flags.config);
  if (flags.sandbox) await requireSandbox();
  const settings = resolveSettings(values);
  // On a large machine V8 lets garbage reach four times the live heap, a hundred megabytes in a graph load.
  setFlagsFromString("--heap-growing-percent=50");
  const logger = createLogger(settings.logLevel);
  // The handlers stay on: npm and a terminal each pass Ctrl-C along, so it arrives twice.
  const stopSignal = new Promise<string>((resolve) => process.on("SIGTERM", resolve).on("SIGINT", resolve));

  const starting = start(flags.sandbox, values, settings, logger);
  const terminalClosed = reloadOnHangup({
    starting,
    values,
    readValues: () => valuesFor(flags.config),
    logger,
  });
  const app = await starting;
  const stopping = Promise.race([stopSignal, terminalClosed]);
  try {
    const { grpcAddress, httpAddress } = app;
    logger.info(
      {
        grpc: formatAddress(grpcAddress),
        http: httpAddress && formatAddress(httpAddress),
        sandbox: flags.sandbox,
        pid: process.pid,
      },
      "listening",
    );
    if (flags.sandbox) console.log(await sandboxBanner(app, settings));
    logger.info({ signal: await stopping }, "shutting down");
  } finally {
    await app.close();
  }
  // Node aborts if it exits with no terminal left to restore, and a core dump would hold the node's key.
  if ((await stopping) === "SIGHUP") process.removeAllListeners("SIGHUP").kill(process.pid, "SIGHUP");
  // A socket that never began its TLS handshake, or a stuck DNS look-up, would keep the process alive.
  process.exit(0);
}

function start(isSandbox: boolean, values: Values, settings: Settings, logger: Logger): Promise<App> {
  if (isSandbox) {
    if (values.node.address === "") return startSandboxApp({ settings, logger });
    throw new SettingsError(
      "--sandbox serves play money, but node.address names a real node; drop one of the two",
    );
  }
  return startApp({ settings, logger, openNode: configuredNode(values) });
}
