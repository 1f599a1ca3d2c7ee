import { type Address, formatAddress } from "../config/address.js";
import type { Values } from "../config/schema.js";
import type { Settings } from "../config/settings.js";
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
import { RoutesReadiness } from "../server/routes-readiness.js";
import { Tokens } from "../server/tokens.js";
import { within } from "../service/waiting.js";
import { Metrics } from "../telemetry/metrics.js";
import { reload } from "./reload.js";
import { createUseCases, type UseCaseOptions, type UseCases } from "./use-cases.js";

/** What a call may need after its LNURL look-up: a search, and the reads of the node round it. */
const AFTER_LOOKUP_MS = 15_000;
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
  /** Takes the tokens and certificates that these values name, and the node's credentials. It never throws. */
  reload(values: Values): void;
  /** Finishes the calls in flight, ends the streams and frees everything. */
  close(): Promise<void>;
}

/** How long the calls in flight get to finish. */
export function shutdownGraceMs({ destinationTimeoutMs }: Settings): number {
  return destinationTimeoutMs + AFTER_LOOKUP_MS;
}

/** Starts the service. It comes up whether or not the node is there. */
export async function startApp(options: AppOptions): Promise<App> {
  const { settings, logger, sandboxEndpoints } = options;
  const { grpc, http, limits } = settings;
  const isSandbox = sandboxEndpoints !== undefined;
  const metrics = new Metrics();
  const useCases = createUseCases(options, metrics);
  const { service, watch, readiness, node } = useCases;
  const api: Api = {
    endpoints: [
      ...endpointsOf(BalanceService, balanceHandlers(service, watch, isSandbox)),
      ...(sandboxEndpoints ?? []),
    ],
    tokens: new Tokens(settings.tokens),
    calls: new Calls(limits, logger, metrics),
    readiness,
    routesReadiness: new RoutesReadiness(readiness, node.graph),
  };

  const listeners = new Map<"grpc" | "http", Listening>();
  async function close(): Promise<void> {
    readiness.stop();
    const closed = Promise.all([...listeners.values()].map((listener) => listener.close()));
    await within(api.calls.drain(), shutdownGraceMs(settings));
    await within(closed, LAST_WRITES_MS);
    for (const listener of listeners.values()) listener.destroy();
    await useCases.close();
  }
  async function open(
    section: "grpc" | "http",
    address: Address,
    listening: Promise<Listening>,
  ): Promise<Address> {
    const listener = await listening.catch((error: unknown) => {
      throw new Error(
        `cannot listen on ${formatAddress(address)}: ${whyNotListening(error)}; change ${section}.listen`,
      );
    });
    listeners.set(section, listener);
    return { host: address.host, port: listener.port };
  }
  const running = {
    useCases,
    close,
    reload: (values: Values): void => reload({ settings, api, listeners, node, logger }, values),
  };

  try {
    await within(useCases.start(), FIRST_PROBE_WAIT_MS);
    const grpcAddress = await open("grpc", grpc.address, listenGrpc({ listener: grpc, api, logger }));
    if (http === undefined) return { ...running, grpcAddress };
    const routes = [
      getBalanceRoute(service, isSandbox),
      ...pageFileRoutes(),
      ...api.endpoints.flatMap(rpcRoutes),
    ];
    const httpAddress = await open(
      "http",
      http.address,
      listenHttp({ listener: http, api, routes, probes: probes(api, metrics), logger }),
    );
    return { ...running, grpcAddress, httpAddress };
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
