import type { ServerResponse } from "node:http";
import type { Readiness } from "../../service/readiness.js";
import type { Metrics } from "../../telemetry/metrics.js";
import { sendText, writeHead } from "./responses.js";

export type Probe = (response: ServerResponse) => Promise<void>;

/** The routes that need no token, by path. None of them shows a balance. */
export function probes(readiness: Readiness, { registry }: Metrics): ReadonlyMap<string, Probe> {
  return new Map<string, Probe>([
    ["/healthz", async (response) => sendText(response, 200, "ok")],
    [
      "/readyz",
      async (response) =>
        readiness.isReady ? sendText(response, 200, "ready") : sendText(response, 503, "not ready"),
    ],
    [
      "/metrics",
      async (response) => {
        const text = await registry.metrics();
        writeHead(response, 200, registry.contentType).end(text);
      },
    ],
  ]);
}
