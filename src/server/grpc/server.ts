import { promisify } from "node:util";
import { Server, ServerCredentials, setLogger } from "@grpc/grpc-js";
import type { Logger } from "pino";
import { formatAddress } from "../../config/address.js";
import { contextOf, type ServerTls } from "../../config/credentials.js";
import type { Listener } from "../../config/settings.js";
import { MAX_REQUEST_BYTES } from "../codecs.js";
import type { Api, Listening } from "../endpoints.js";
import { explainingOversized } from "./oversized.js";
import { serveEndpoint } from "./serve-endpoint.js";
import { addHealth, addReflection } from "./standard-services.js";

export interface GrpcOptions {
  readonly listener: Listener;
  readonly api: Api;
  readonly logger: Logger;
}

export async function listenGrpc({ listener, api, logger }: GrpcOptions): Promise<Listening> {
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
  addHealth(server, api);
  addReflection(server, api);

  const secure = listener.tls && new ReplaceableCredentials(listener.tls);
  const bind = promisify(server.bindAsync.bind(server));
  return {
    port: await bind(formatAddress(listener.address), secure ?? ServerCredentials.createInsecure()),
    replaceTls: (tls) => secure?.replace(tls),
    close: () => new Promise((resolve) => server.tryShutdown(() => resolve())),
    destroy: () => server.forceShutdown(),
  };
}

/** grpc-js follows a credential's updates, but those of its own `createSsl` have none. */
class ReplaceableCredentials extends ServerCredentials {
  constructor(tls: ServerTls) {
    super({ requestCert: tls.clientCaPem !== undefined, rejectUnauthorized: true });
    this.replace(tls);
  }

  replace(tls: ServerTls): void {
    this.updateSecureContextOptions({ ...contextOf(tls), ciphers: process.env.GRPC_SSL_CIPHER_SUITES });
  }

  override _equals(other: ServerCredentials): boolean {
    return this === other;
  }
}
