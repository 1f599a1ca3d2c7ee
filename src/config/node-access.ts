import { readApiKeyHex, readCertificate } from "./credentials.js";
import { SettingsError } from "./errors.js";
import type { Values } from "./schema.js";

export interface LdkServerAccess {
  /** `host:port`, or `[ipv6]:port`. */
  readonly address: string;
  /** The node's own certificate, or that of its issuer. Nothing else is trusted. */
  readonly tlsCertPem: string;
  readonly apiKeyHex: string;
}

/** How to reach the real node. There is no default: the sandbox never stands in for one. */
export function resolveNodeAccess({ node }: Values): LdkServerAccess {
  const missing = [
    node.address === "" && "node.address (host:port of ldk-server)",
    node.tls_cert_file === "" && "node.tls_cert_file (its tls.crt)",
    node.api_key === "" && node.api_key_file === "" && "node.api_key_file (its api_key file)",
  ].filter(Boolean);
  if (missing.length > 0) {
    throw new SettingsError(
      `no node is configured: set ${missing.join(", ")} in a file given with --config, or as ` +
        "SENDABLE_NODE_* variables. To try Sendable without a node, run: sendable serve --sandbox",
    );
  }
  return {
    address: node.address,
    tlsCertPem: readCertificate("node.tls_cert_file", node.tls_cert_file),
    apiKeyHex: readApiKeyHex(node),
  };
}
