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
  // A bundle may keep an old authority beside the one in use.
  const authorities = certificatesIn(tls.clientCaPem ?? "").map((each) => outOfDate(each, atMs));
  if (authorities.length === 0 || authorities.includes(undefined)) return undefined;
  return `${section}.client_ca_file: the authority ${authorities[0]}; renew it`;
}
