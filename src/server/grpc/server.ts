import { promisify } from "node:util";
import { Server, ServerCredentials, setLogger } from "@grpc/grpc-js";
import type { Logger } from "pino";
import { formatAddress } from "../../config/address.js";
import type { ServerTls } from "../../config/credentials.js";
import type { Listener } from "../../config/settings.js";
import type { Readiness } from "../../service/readiness.js";
import { MAX_REQUEST_BYTES } from "../codecs.js";
import type { Api, Listening } from "../endpoints.js";
import { explainingOversized } from "./oversized.js";
import { serveEndpoint } from "./serve-endpoint.js";
import { addHealth, addReflection } from "./standard-services.js";

export interface GrpcOptions {
  readonly listener: Listener;
  readonly api: Api;
  readonly readiness: Readiness;
  readonly logger: Logger;
}

export async function listenGrpc({ listener, api, readiness, logger }: GrpcOptions): Promise<Listening> {
  // grpc-js would print plain lines between our JSON ones.
  setLogger({ error: (...parts: unknown[]) => logger.debug({ detail: parts.join(" ") }, "grpc-js") });
  const server = new Server({
    "grpc.max_receive_message_length": MAX_REQUEST_BYTES,
    // Above our own limits, so that a caller past them hears OVERLOADED instead of queueing unseen.
    "grpc.max_concurrent_streams": 2 * api.calls.capacity,
    // Frees the streams of a caller that vanished without closing its connection.
    "grpc.keepalive_time_ms": 60_000,
    "grpc.enable_channelz": 0,
    interceptors: [explainingOversized(api)],
  });
  for (const endpoint of api.endpoints) serveEndpoint(server, endpoint, api);
  addHealth(server, api, readiness);
  addReflection(server, api);

  const bind = promisify(server.bindAsync.bind(server));
  return {
    port: await bind(formatAddress(listener.address), credentialsOf(listener.tls)),
    close: () => new Promise((resolve) => server.tryShutdown(() => resolve())),
    destroy: () => server.forceShutdown(),
  };
}

function credentialsOf(tls: ServerTls | undefined): ServerCredentials {
  if (tls === undefined) return ServerCredentials.createInsecure();
  const identity = { cert_chain: Buffer.from(tls.certPem), private_key: Buffer.from(tls.keyPem) };
  const clientCa = tls.clientCaPem === undefined ? null : Buffer.from(tls.clientCaPem);
  return ServerCredentials.createSsl(clientCa, [identity], clientCa !== null);
}
