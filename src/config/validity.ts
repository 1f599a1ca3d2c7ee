import type { X509Certificate } from "node:crypto";
import { certificatesIn, type ServerTls } from "./credentials.js";

/** Why peers refuse the certificate at that time, to follow its name in a sentence. Undefined if it is in date. */
function outOfDate({ validFrom, validTo }: X509Certificate, atMs: number): string | undefined {
  const [from, to] = [new Date(validFrom), new Date(validTo)];
  if (atMs < from.getTime()) return `is not valid before ${from.toISOString()}`;
  return atMs > to.getTime() ? `is not valid after ${to.toISOString()}` : undefined;
}

/** What would fail every handshake of a listener at that time, by its dates, naming the setting. */
export function dateFault(section: "grpc" | "http", tls: ServerTls, atMs: number): string | undefined {
  const own = outOfDate(certificatesIn(tls.certPem)[0], atMs);
  if (own !== undefined) return `${section}.tls_cert_file: the certificate ${own}; renew it`;
  const authority = noneInDate(tls.clientCaPem ?? "", atMs);
  return authority && `${section}.client_ca_file: the authority ${authority}; renew it`;
}

/** The same for the certificate by which the node is trusted. */
export function nodeDateFault(certPem: string, atMs: number): string | undefined {
  const fault = noneInDate(certPem, atMs);
  return fault && `node.tls_cert_file: the certificate ${fault}; copy the node's current one`;
}

/** A bundle may keep an old certificate beside the one in use, so it has a fault only if all have. */
function noneInDate(pem: string, atMs: number): string | undefined {
  const faults = certificatesIn(pem).map((each) => outOfDate(each, atMs));
  return faults.includes(undefined) ? undefined : faults[0];
}
