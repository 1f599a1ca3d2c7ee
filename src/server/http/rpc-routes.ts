import { once } from "node:events";
import { within } from "../../service/waiting.js";
import { deadlinePassed } from "../call.js";
import { JSON_CODEC } from "../codecs.js";
import type { Endpoint } from "../endpoints.js";
import { pathOf } from "../grpc/wire.js";
import { writeHead } from "./responses.js";
import type { Route } from "./route.js";
import { readBody, readTerms } from "./rpc-request.js";

/** An empty line this often lets the page tell a quiet stream from a dead one. */
const HEARTBEAT_MS = 2000;

/**
 * An RPC over HTTP. A unary one is served at its Connect path, under the name that it has over gRPC.
 * Each is served at `/ui/<Method>` too, where a stream is one JSON message a line.
 */
export function rpcRoutes(endpoint: Endpoint): Route[] {
  const { method } = endpoint;
  const path = `/ui/${method.name}`;
  if (endpoint.isStream) return [{ verb: "POST", path, isStream: true, serve: servingLines(endpoint) }];
  const serve = servingUnary(endpoint);
  return [
    { verb: "POST", path: pathOf(method), name: method.name, serve },
    { verb: "POST", path, serve },
  ];
}

function servingUnary({ method, handle }: Endpoint & { isStream: false }): Route["serve"] {
  return async (request, response, call) => {
    const { contentType, codec, timeoutMs } = readTerms(request);
    const work = readBody(request).then((body) => handle(codec.decode(method.input, body), call));
    const reply = await (timeoutMs === undefined ? work : within(work, timeoutMs));
    if (reply === undefined) {
      call.abort(deadlinePassed());
      throw call.abortReason;
    }
    const bytes = codec.encode(method.output, reply);
    writeHead(response, 200, contentType).end(bytes);
  };
}

function servingLines({ method, handle }: Endpoint & { isStream: true }): Route["serve"] {
  return async (request, response, call) => {
    const message = readTerms(request).codec.decode(method.input, await readBody(request));
    writeHead(response, 200, "application/x-ndjson");
    const heartbeat = setInterval(() => response.writableNeedDrain || response.write("\n"), HEARTBEAT_MS);
    try {
      for await (const reply of handle(message, call)) {
        if (response.write(JSON_CODEC.encode(method.output, reply))) continue;
        await once(response, "drain", { signal: call.signal });
      }
      response.end();
    } finally {
      clearInterval(heartbeat);
    }
  };
}
