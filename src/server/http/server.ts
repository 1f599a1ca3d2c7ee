import { once } from "node:events";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import { createServer as createTlsServer } from "node:https";
import type { AddressInfo } from "node:net";
import type { Logger } from "pino";
import type { Listener } from "../../config/settings.js";
import { Call, callerLeft } from "../call.js";
import type { Api, Listening } from "../endpoints.js";
import { REQUEST_ID_HEADER } from "../grpc/wire.js";
import { authenticate, hasForeignHost } from "./access.js";
import type { Probe } from "./probes.js";
import { sendFailure, sendRefusal } from "./responses.js";
import type { Route } from "./route.js";

/** A request is a few hundred bytes; one that takes longer to arrive only holds a place. */
const TIMEOUTS = { headersTimeout: 10_000, requestTimeout: 10_000, connectionsCheckingInterval: 2000 };

export interface HttpOptions {
  readonly listener: Listener;
  readonly api: Api;
  readonly routes: readonly Route[];
  readonly probes: ReadonlyMap<string, Probe>;
  readonly logger: Logger;
}

export async function listenHttp(options: HttpOptions): Promise<Listening> {
  const { tls, address } = options.listener;
  const server: Server = tls
    ? createTlsServer({
        ...TIMEOUTS,
        handshakeTimeout: TIMEOUTS.headersTimeout,
        cert: tls.certPem,
        key: tls.keyPem,
        ca: tls.clientCaPem,
        requestCert: tls.clientCaPem !== undefined,
        rejectUnauthorized: false,
      })
    : createServer(TIMEOUTS);
  server.on("request", (request, response) => {
    // While closing, a kept-alive connection would otherwise idle out the whole grace period.
    response.once("finish", () => server.listening || request.socket.end());
    dispatch(request, response, options).catch((err: unknown) => {
      options.logger.error({ err }, "an HTTP request failed");
      response.destroy();
    });
  });
  await once(server.listen(address.port, address.host), "listening");
  server.on("error", (err) => options.logger.error({ err }, "the HTTP listener failed to accept"));

  return {
    port: (server.address() as AddressInfo).port,
    close: () => new Promise((resolve) => server.close(() => resolve())),
    destroy: () => server.closeAllConnections(),
  };
}

async function dispatch(
  request: IncomingMessage,
  response: ServerResponse,
  options: HttpOptions,
): Promise<void> {
  if (hasForeignHost(request, options.listener, options.api.tokens)) {
    const fix =
      "Without a token, only localhost and loopback addresses are served. Use one, or set auth.tokens.";
    return sendRefusal(response, 403, "FOREIGN_HOST", fix);
  }
  const [path] = (request.url ?? "").split("?");
  const probe = options.probes.get(path);
  const route = options.routes.find((candidate) => candidate.path === path);
  if (probe === undefined && route === undefined) {
    return sendRefusal(response, 404, "NOT_FOUND", "There is no such route. The balance is at /getbalance.");
  }
  const verb = route?.verb ?? "GET";
  if (verb !== (request.method === "HEAD" ? "GET" : request.method)) {
    response.setHeader("allow", verb);
    return sendRefusal(response, 405, "METHOD_NOT_ALLOWED", `Use ${verb}.`);
  }
  await (route ? serveRoute(route, request, response, options) : probe?.(response));
}

async function serveRoute(
  route: Route,
  request: IncomingMessage,
  response: ServerResponse,
  { listener, api }: HttpOptions,
): Promise<void> {
  const call = new Call({
    method: `${route.verb} ${route.path}`,
    kind: route.isStream ? "stream" : "unary",
    requestId: request.headers[REQUEST_ID_HEADER]?.toString(),
  });
  response.setHeader(REQUEST_ID_HEADER, call.requestId);
  response.once("close", () => response.writableEnded || call.abort(callerLeft()));
  try {
    authenticate(request, listener, api.tokens);
    api.calls.admit(call);
    await route.serve(request, response, call);
    api.calls.succeed(call);
  } catch (error) {
    sendFailure(response, api.calls.fail(call, call.abortReason ?? error));
  }
}
