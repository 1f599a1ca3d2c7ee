import { type Address, formatAddress } from "../config/address.js";
import { messageOf } from "../core/errors.js";
import { BalanceService } from "../gen/sendable/v1/balance_pb.js";
import { balanceHandlers } from "../server/balance-handlers.js";
import { Calls } from "../server/calls.js";
import { type Api, type Endpoint, endpointsOf, type Listening } from "../server/endpoints.js";
import { listenGrpc } from "../server/grpc/server.js";
import { getBalanceRoute } from "../server/http/get-balance.js";
import { pageFileRoutes } from "../server/http/page-files.js";
import { probes } from "../server/http/probes.js";
import { rpcRoutes } from "../server/http/rpc-routes.js";
import { listenHttp } from "../server/http/server.js";
import { Tokens } from "../server/tokens.js";
import { within } from "../service/waiting.js";
import { Metrics } from "../telemetry/metrics.js";
import { createUseCases, type UseCaseOptions, type UseCases } from "./use-cases.js";

/** Longer than an LNURL look-up or a search may take, and within Kubernetes' default 30 s. */
const SHUTDOWN_GRACE_MS = 20_000;
/** For the last answers to leave. A connection that is still open after it has no call on it. */
const LAST_WRITES_MS = 1000;
/** A healthy node answers well within this, so the service is ready from its first request. */
const FIRST_PROBE_WAIT_MS = 250;

export interface AppOptions extends UseCaseOptions {
  /** Given only with the sandbox: marks every answer, and is served beside the balance. */
  readonly sandboxEndpoints?: readonly Endpoint[];
}

export interface App {
  readonly grpcAddress: Address;
  readonly httpAddress?: Address;
  readonly useCases: UseCases;
  /** Finishes the calls in flight, ends the streams and frees everything. */
  close(): Promise<void>;
}

/** Starts the service. It comes up whether or not the node is there. */
export async function startApp(options: AppOptions): Promise<App> {
  const { settings, logger, sandboxEndpoints } = options;
  const { grpc, http, limits } = settings;
  const isSandbox = sandboxEndpoints !== undefined;
  const metrics = new Metrics();
  const useCases = createUseCases(options, metrics);
  const { service, watch, readiness } = useCases;
  const api: Api = {
    endpoints: [
      ...endpointsOf(BalanceService, balanceHandlers(service, watch, isSandbox)),
      ...(sandboxEndpoints ?? []),
    ],
    tokens: new Tokens(settings.tokens),
    calls: new Calls(limits, logger, metrics),
  };

  const listeners: Listening[] = [];
  async function close(): Promise<void> {
    readiness.stop();
    const closed = Promise.all(listeners.map((listener) => listener.close()));
    await within(api.calls.drain(), SHUTDOWN_GRACE_MS);
    await within(closed, LAST_WRITES_MS);
    for (const listener of listeners) listener.destroy();
    await useCases.close();
  }
  async function open(name: string, address: Address, listening: Promise<Listening>): Promise<Address> {
    const listener = await listening.catch((error: unknown) => {
      throw new Error(
        `cannot listen on ${formatAddress(address)}: ${whyNotListening(error)}; change ${name}`,
      );
    });
    listeners.push(listener);
    return { host: address.host, port: listener.port };
  }

  try {
    await within(useCases.start(), FIRST_PROBE_WAIT_MS);
    const grpcAddress = await open(
      "grpc.listen",
      grpc.address,
      listenGrpc({ listener: grpc, api, readiness, logger }),
    );
    if (http === undefined) return { grpcAddress, useCases, close };
    const routes = [
      getBalanceRoute(service, isSandbox),
      ...pageFileRoutes(),
      ...api.endpoints.flatMap(rpcRoutes),
    ];
    const httpAddress = await open(
      "http.listen",
      http.address,
      listenHttp({ listener: http, api, routes, probes: probes(readiness, metrics), logger }),
    );
    return { grpcAddress, httpAddress, useCases, close };
  } catch (error) {
    await close();
    throw error;
  }
}

function whyNotListening(error: unknown): string {
  // grpc-js keeps the system's error code in its message only.
  const message = messageOf(error);
  if (message.includes("EADDRINUSE")) return "the port is in use";
  if (message.includes("EACCES")) return "this user may not use the port";
  if (message.includes("EADDRNOTAVAIL")) return "this machine has no such address";
  return message;
}
