import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { SendableClient } from "../../../src/client/index.js";
import { until } from "./until.js";

export const CLI = join(import.meta.dirname, "../../../dist/cli/main.js");

/** `sendable serve` as a process of its own, until the test ends. */
export async function serve(settings: Record<string, string>) {
  const env = {
    SENDABLE_GRPC_LISTEN: "127.0.0.1:0",
    SENDABLE_HTTP_LISTEN: "127.0.0.1:0",
    SENDABLE_NODE_TIMEOUT_MS: "30000",
    ...settings,
  };
  const child = spawn(process.execPath, [CLI, "serve"], { env, stdio: ["ignore", "pipe", "pipe"] });
  const ended = once(child, "close");
  let log = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (log += chunk));
  onTestFinished(async () => {
    child.kill();
    await ended;
  });
  const address = await Promise.race([
    until("the service to listen", () => /"grpc":"([^"]+)"/.exec(log)?.[1]),
    ended.then(() => Promise.reject(new Error(`the service has ended:\n${log}`))),
  ]);
  const client = new SendableClient({ address, timeoutMs: 60_000 });
  onTestFinished(() => client.close());
  const logged = (text: string) => until(`the service to log "${text}"`, () => log.includes(text));
  return { client, logged, log: () => log, hangUp: () => child.kill("SIGHUP") };
}

/** The same, once it can answer from routes. */
export async function serveRoutes(settings: Record<string, string>) {
  const service = await serve(settings);
  await service.logged("the graph is loaded");
  return service;
}
