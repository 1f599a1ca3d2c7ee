import type { ServerResponse } from "node:http";
import type { Metrics } from "../../telemetry/metrics.js";
import type { Api } from "../endpoints.js";
import { sendText, writeHead } from "./responses.js";

export type Probe = (response: ServerResponse) => Promise<void>;

/** The routes that need no token, by path. None of them shows a balance. */
export function probes(api: Api, { registry }: Metrics): ReadonlyMap<string, Probe> {
  return new Map<string, Probe>([
    ["/healthz", async (response) => sendText(response, 200, "ok")],
    ["/readyz", readinessProbe(api.readiness)],
    ["/readyz/routes", readinessProbe(api.routesReadiness)],
    [
      "/metrics",
      async (response) => {
        const text = await registry.metrics();
        writeHead(response, 200, registry.contentType).end(text);
      },
    ],
  ]);
}

function readinessProbe(state: { readonly isReady: boolean }): Probe {
  return async (response) =>
    state.isReady ? sendText(response, 200, "ready") : sendText(response, 503, "not ready");
}
