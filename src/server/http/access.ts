import type { IncomingMessage } from "node:http";
import type { TLSSocket } from "node:tls";
import { isLoopback, parseAddress } from "../../config/address.js";
import type { Listener } from "../../config/settings.js";
import { SendableError } from "../../core/errors.js";
import type { Call } from "../call.js";
import { basicPassword, bearerToken, type Tokens } from "../tokens.js";

/** Throws unless the request has the certificate and the token that the listener asks for. */
export function authenticate(request: IncomingMessage, call: Call, listener: Listener, tokens: Tokens): void {
  // Checked here, not in the handshake, so that probes and scrapers need no certificate.
  if (listener.tls?.clientCaPem !== undefined && !isCertified(request.socket as TLSSocket)) {
    throw new SendableError(
      "UNAUTHENTICATED",
      "A client certificate signed by http.client_ca_file is required.",
    );
  }
  const { authorization } = request.headers;
  call.token = bearerToken(authorization) ?? basicPassword(authorization);
  tokens.check(call.token);
}

/** Node calls a resumed TLS 1.3 session authorized even if it began with no certificate at all. */
function isCertified(socket: TLSSocket): boolean {
  return socket.authorized && (!socket.isSessionReused() || socket.getPeerCertificate().raw !== undefined);
}

/**
 * True for a request that a web page could have sent by pointing its own name at loopback. Only a
 * listener whose sole guard is loopback refuses these.
 */
export function hasForeignHost(request: IncomingMessage, listener: Listener, tokens: Tokens): boolean {
  if (tokens.areRequired || listener.tls?.clientCaPem !== undefined || !isLoopback(listener.address.host))
    return false;
  const { host = "" } = request.headers;
  const address = parseAddress(host) ?? parseAddress(`${host}:80`);
  return address === undefined || !isLoopback(address.host);
}
