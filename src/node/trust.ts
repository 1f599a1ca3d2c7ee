import { X509Certificate } from "node:crypto";
import {
  type ConnectionOptions,
  checkServerIdentity,
  createSecureContext,
  type PeerCertificate,
} from "node:tls";

export type Trust = Required<
  Pick<ConnectionOptions, "secureContext" | "checkServerIdentity" | "rejectUnauthorized">
>;

/** TLS to `host` that trusts only the given certificate: the node's own, or its issuer's. */
export function trustIn(certPem: string, host: string): Trust {
  return {
    // The file may hold the node's certificate without its issuer's.
    secureContext: createSecureContext({ ca: certPem, allowPartialTrustChain: true }),
    // Stated, so that NODE_TLS_REJECT_UNAUTHORIZED cannot turn it off.
    rejectUnauthorized: true,
    // A node's certificate names only its own machine unless told otherwise. A peer that shows the very
    // certificate that we were given is the node, under whatever name we reached it.
    checkServerIdentity: (_sent, shown) =>
      isSameCertificate(shown, certPem) ? undefined : checkServerIdentity(host, shown),
  };
}

function isSameCertificate(shown: PeerCertificate, pem: string): boolean {
  try {
    return new X509Certificate(pem).raw.equals(shown.raw);
  } catch {
    return false;
  }
}
