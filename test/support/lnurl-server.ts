/**
 * An LNURL-pay server on loopback, over TLS, for any user name.
 *
 *   const server = await startLnurlServer({ invoice: (amountMsat) => payee.createInvoice(…) });
 *   new DestinationResolver(server.resolverOptions);   // then resolve server.address
 *
 * `server.behaviour` can be changed at any time. For a slow server set `intercept` to something that
 * waits, for a silent one to `neverAnswer`; for a dead one call `close()` and go on using its address.
 */

import { once } from "node:events";
import type { ServerResponse } from "node:http";
import { createServer } from "node:https";
import type { AddressInfo } from "node:net";
import { createCertificates } from "./certificates.js";

export interface LnurlBehaviour {
  invoice(amountMsat: bigint): string | Promise<string>;
  /** Laid over the first reply, as in `{ maxSendable: 10_000_000 }`. */
  payRequest?: Record<string, unknown>;
  /** Runs first. The usual reply follows once it settles, unless it has begun a reply of its own. */
  intercept?(url: URL, response: ServerResponse): unknown;
}

export const CALLBACK_PATH = "/callback";
export const neverAnswer = () => new Promise(() => {});

export type LnurlServer = Awaited<ReturnType<typeof startLnurlServer>>;

const usualCertificates = createCertificates();

/** The certificate is for localhost and 127.0.0.1, unless `certifiedNames` says otherwise. */
export async function startLnurlServer(behaviour: LnurlBehaviour, certifiedNames?: string[]) {
  const { ca, server: identity } = await (certifiedNames
    ? createCertificates(certifiedNames)
    : usualCertificates);
  /** The path and query of every request so far. */
  const requests: string[] = [];

  const server = createServer({ cert: identity.certPem, key: identity.keyPem }, async (request, response) => {
    requests.push(request.url);
    const url = new URL(request.url, `https://${request.headers.host}`);
    await behaviour.intercept?.(url, response);
    if (response.headersSent || response.destroyed) return;
    const reply =
      url.pathname === CALLBACK_PATH
        ? { pr: await behaviour.invoice(BigInt(url.searchParams.get("amount"))) }
        : {
            tag: "payRequest",
            callback: url.origin + CALLBACK_PATH,
            minSendable: 1000,
            maxSendable: 100_000_000_000,
            metadata: JSON.stringify([
              ["text/plain", "A test"],
              ["text/identifier", `alice@${url.host}`],
            ]),
            ...behaviour.payRequest,
          };
    response.end(JSON.stringify(reply));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address() as AddressInfo;

  return {
    behaviour,
    requests,
    port,
    address: `alice@127.0.0.1:${port}`,
    origin: `https://127.0.0.1:${port}`,
    /** For a child process, write this to a file and name that in NODE_EXTRA_CA_CERTS. */
    caPem: ca.certPem,
    /** Trusts this server, and never asks the system's resolver. */
    resolverOptions: { allowPrivateHosts: true, trustedCaPem: ca.certPem, lookup: async () => ["127.0.0.1"] },
    async close() {
      server.closeAllConnections();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}
