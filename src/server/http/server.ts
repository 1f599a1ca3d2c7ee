import { once } from "node:events";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import { createServer as createTlsServer } from "node:https";
import type { AddressInfo } from "node:net";
import type { Logger } from "pino";
import { contextOf } from "../../config/credentials.js";
import type { Listener } from "../../config/settings.js";
import { Call, callerLeft } from "../call.js";
import type { Api, Listening } from "../endpoints.js";
import { REQUEST_ID_HEADER } from "../grpc/wire.js";
import { authenticate, hasForeignHost } from "./access.js";
import { connectStyle, type FailureStyle, plainStyle, type Refusal, sendFailure } from "./failures.js";
import type { Probe } from "./probes.js";
import type { Route } from "./route.js";

/** A request is a few hundred bytes; one that takes longer to arrive only holds a place. */
const TIMEOUTS = { headersTimeout: 10_000, requestTimeout: 10_000, connectionsCheckingInterval: 2000 };

/** `/package.Service/Method` */
const CONNECT_PATH = /^\/\w+(\.\w+)+\//;

export interface HttpOptions {
  readonly listener: Listener;
  readonly api: Api;
  readonly routes: readonly Route[];
  readonly probes: ReadonlyMap<string, Probe>;
  readonly logger: Logger;
}

export async function listenHttp(options: HttpOptions): Promise<Listening> {
  const { tls, address } = options.listener;
  const secure =
    tls &&
    createTlsServer({
      ...TIMEOUTS,
      handshakeTimeout: TIMEOUTS.headersTimeout,
      ...contextOf(tls),
      requestCert: tls.clientCaPem !== undefined,
      rejectUnauthorized: false,
    });
  const server: Server = secure ?? createServer(TIMEOUTS);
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
    replaceTls: (next) => secure?.setSecureContext(contextOf(next)),
    close: () => new Promise((resolve) => server.close(() => resolve())),
    destroy: () => server.closeAllConnections(),
  };
}

async function dispatch(
  request: IncomingMessage,
  response: ServerResponse,
  options: HttpOptions,
): Promise<void> {
  const [path] = (request.url ?? "").split("?");
  const isConnect = CONNECT_PATH.test(path);
  const style = isConnect ? connectStyle : plainStyle;
  const refuse = (reason: Refusal["reason"], message: string): void =>
    sendFailure(response, { reason, message }, style);
  if (hasForeignHost(request, options.listener, options.api.tokens)) {
    return refuse(
      "FOREIGN_HOST",
      "Without a token, only localhost and loopback addresses are served. Use one, or set auth.tokens.",
    );
  }
  const probe = options.probes.get(path);
  const route = options.routes.find((candidate) => candidate.path === path);
  if (probe === undefined && route === undefined) {
    return refuse(
      "NOT_FOUND",
      isConnect
        ? "There is no such unary RPC. Names are case-sensitive, and streams are served over gRPC."
        : "There is no such route. The balance is at /getbalance.",
    );
  }
  const verb = route?.verb ?? "GET";
  if (verb !== (request.method === "HEAD" ? "GET" : request.method)) {
    response.setHeader("allow", verb);
    return refuse("METHOD_NOT_ALLOWED", `Use ${verb}.`);
  }
  await (route ? serveRoute(route, style, request, response, options) : probe?.(response));
}

async function serveRoute(
  route: Route,
  style: FailureStyle,
  request: IncomingMessage,
  response: ServerResponse,
  { listener, api }: HttpOptions,
): Promise<void> {
  const call = new Call({
    method: route.name ?? `${route.verb} ${route.path}`,
    kind: route.isStream ? "stream" : "unary",
    requestId: request.headers[REQUEST_ID_HEADER]?.toString(),
  });
  response.setHeader(REQUEST_ID_HEADER, call.requestId);
  response.once("close", () => response.writableEnded || call.abort(callerLeft()));
  try {
    authenticate(request, call, listener, api.tokens);
    api.calls.admit(call);
    await route.serve(request, response, call);
    api.calls.succeed(call);
  } catch (error) {
    sendFailure(response, api.calls.fail(call, call.abortReason ?? error), style);
  }
}
