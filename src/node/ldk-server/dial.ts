import { isIP } from "node:net";
import { connect, type TLSSocket } from "node:tls";
import { parseAddress } from "../../config/address.js";
import { quote } from "../../core/text.js";
import { trustIn } from "../trust.js";
import { cannotConnect, timedOut, unavailable } from "./failures.js";

export interface DialOptions {
  readonly address: string;
  readonly tlsCertPem: string;
  readonly timeoutMs: number;
}

/** Opens a verified TLS connection on which the node has agreed to HTTP/2. */
export function dial(
  { address, tlsCertPem, timeoutMs }: DialOptions,
  signal: AbortSignal,
): Promise<TLSSocket> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const target = parseAddress(address);
    if (target === undefined) throw unavailable(`The address ${quote(address)} is not host:port`);
    const socket = connect({
      ...target,
      servername: isIP(target.host) ? undefined : target.host,
      ALPNProtocols: ["h2"],
      ...trustIn(tlsCertPem, target.host),
    });
    const settle = (error?: unknown): void => {
      clearTimeout(timer);
      signal.removeEventListener("abort", abort);
      if (error === undefined) {
        resolve(socket);
      } else {
        socket.destroy();
        reject(error);
      }
    };
    const abort = (): void => settle(signal.reason);
    const timer = setTimeout(() => settle(timedOut(address, timeoutMs)), timeoutMs);
    const fail = (error: Error): void =>
      settle(cannotConnect(address, error, Boolean(socket.authorizationError)));
    signal.addEventListener("abort", abort);
    socket.on("error", fail);
    socket.once("secureConnect", () => {
      if (socket.alpnProtocol !== "h2")
        return settle(unavailable(`The server at ${address} does not speak HTTP/2`));
      // From here on the HTTP/2 session reports errors, but there must never be no listener.
      socket.off("error", fail).on("error", () => undefined);
      settle();
    });
  });
}
