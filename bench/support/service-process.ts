import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import type { LdkServerAccess } from "../../src/config/node-access.js";

const MAIN = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));
const DOCKERFILE = readFileSync(new URL("../../Dockerfile", import.meta.url), "utf8");
const MEMORY_SETTINGS = Object.fromEntries(
  [...DOCKERFILE.matchAll(/(NODE_OPTIONS|MALLOC_\w+)=(\S+)/g)].map(([, name, value]) => [name, value]),
);
const GRAPH_WAIT_MS = 300_000;

export interface ServiceProcess {
  readonly grpcAddress: string;
  /** Lines at level error, and any that are not JSON, such as a warning of Node's. */
  readonly alarmingLines: readonly string[];
  /** One scrape. The function sums the samples that begin with a prefix. */
  scrape(): Promise<(prefix: string) => number>;
  /** Sends SIGTERM, and gives the exit code or the signal that ended it. */
  stop(): Promise<number | string>;
}

/** Starts the built `sendable serve` on loopback with the image's memory settings, and waits for its graph. */
export async function startService(
  node: LdkServerAccess,
  env: Record<string, string>,
): Promise<ServiceProcess> {
  const folder = mkdtempSync(join(tmpdir(), "sendable-bench-"));
  writeFileSync(join(folder, "tls.crt"), node.tlsCertPem);
  const child = spawn(process.execPath, [MAIN, "serve"], {
    stdio: ["ignore", "inherit", "pipe"],
    env: {
      SENDABLE_NODE_ADDRESS: node.address,
      SENDABLE_NODE_TLS_CERT_FILE: join(folder, "tls.crt"),
      SENDABLE_NODE_API_KEY: node.apiKeyHex,
      SENDABLE_GRPC_LISTEN: "127.0.0.1:0",
      SENDABLE_HTTP_LISTEN: "127.0.0.1:0",
      ...MEMORY_SETTINGS,
      ...env,
      NODE_OPTIONS: [MEMORY_SETTINGS.NODE_OPTIONS, process.env.NODE_OPTIONS, env.NODE_OPTIONS].join(" "),
    },
  });
  process.once("exit", () => child.kill("SIGKILL"));
  const exited = once(child, "exit").then(([code, signal]) => code ?? signal);
  const alarmingLines: string[] = [];
  const { grpc, http } = await new Promise<{ grpc: string; http: string }>((resolve, reject) => {
    createInterface(child.stderr).on("line", (line) => {
      if (line.includes('"msg":"listening"')) resolve(JSON.parse(line));
      if (!/^\{"level":"(debug|info|warn)"/.test(line)) alarmingLines.push(line);
    });
    child.once("close", () => reject(new Error(`The service ended: ${alarmingLines.join("\n")}`)));
  }).finally(() => rmSync(folder, { recursive: true }));

  async function scrape(): Promise<(prefix: string) => number> {
    const lines = (await (await fetch(`http://${http}/metrics`)).text()).split("\n");
    return (prefix) =>
      lines.reduce(
        (total, line) => total + (line.startsWith(prefix) ? Number(line.split(" ").at(-1)) : 0),
        0,
      );
  }
  for (const dueAtMs = Date.now() + GRAPH_WAIT_MS; (await scrape())("sendable_graph_channels") === 0; ) {
    if (Date.now() > dueAtMs) throw new Error("The service did not load the graph.");
    await sleep(250);
  }
  return {
    grpcAddress: grpc,
    alarmingLines,
    scrape,
    stop(): Promise<number | string> {
      child.kill("SIGTERM");
      return exited;
    },
  };
}
