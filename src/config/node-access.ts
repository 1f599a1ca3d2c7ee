import { readApiKeyHex, readCertificate } from "./credentials.js";
import { SettingsError } from "./errors.js";
import { readBytes } from "./files.js";
import type { Values } from "./schema.js";

interface Access {
  /** `host:port`, or `[ipv6]:port`. */
  readonly address: string;
  /** The node's own certificate, or that of its issuer. Nothing else is trusted. */
  readonly tlsCertPem: string;
}

export interface LdkServerAccess extends Access {
  readonly apiKeyHex: string;
}

export interface LndAccess extends Access {
  readonly macaroonHex: string;
}

const KINDS = {
  "ldk-server": {
    address: "host:port of ldk-server",
    certificate: "tls.crt",
    credential: ["api_key_file", "api_key"],
    credentialFile: "api_key file",
    only: ["api_key_file", "api_key", "pathfinding_scores"],
  },
  lnd: {
    address: "host:port of LND's gRPC",
    certificate: "tls.cert",
    credential: ["macaroon_file", "macaroon"],
    credentialFile: "readonly.macaroon",
    only: ["macaroon_file", "macaroon"],
  },
} as const;

/** Every macaroon of LND begins with the version of its format, and ends in a 32-byte signature. */
const MACAROON_HEX = /^02([0-9a-f]{2}){32,}$/;

/** How to reach a real ldk-server. There is no default: the sandbox never stands in for one. */
export function resolveNodeAccess({ node }: Values): LdkServerAccess {
  return { ...resolveAccess("ldk-server", node), apiKeyHex: readApiKeyHex(node) };
}

export function resolveLndAccess({ node }: Values): LndAccess {
  return { ...resolveAccess("lnd", node), macaroonHex: readMacaroonHex(node) };
}

function resolveAccess(kind: keyof typeof KINDS, node: Values["node"]): Access {
  const other = kind === "lnd" ? "ldk-server" : "lnd";
  const foreign = KINDS[other].only.find((name) => node[name] !== "");
  if (foreign !== undefined) {
    throw new SettingsError(
      `node.${foreign} is for ${other}, but node.kind is "${kind}": remove it, or set node.kind = "${other}"`,
    );
  }
  const { address, certificate, credential, credentialFile } = KINDS[kind];
  const missing = [
    node.address === "" && `node.address (${address})`,
    node.tls_cert_file === "" && `node.tls_cert_file (its ${certificate})`,
    credential.every((name) => node[name] === "") && `node.${credential[0]} (its ${credentialFile})`,
  ].filter(Boolean);
  if (missing.length > 0) {
    throw new SettingsError(
      `no node is configured: set ${missing.join(", ")} in a file given with --config, or as ` +
        "SENDABLE_NODE_* variables. To try Sendable without a node, run: sendable serve --sandbox",
    );
  }
  return { address: node.address, tlsCertPem: readCertificate("node.tls_cert_file", node.tls_cert_file) };
}

/** A file may hold the macaroon as LND writes it, or in hex, as `lncli bakemacaroon` prints it. */
function readMacaroonHex({ macaroon, macaroon_file: file }: Values["node"]): string {
  if (macaroon !== "" && file !== "")
    throw new SettingsError("set node.macaroon or node.macaroon_file, not both");
  const bytes = file === "" ? Buffer.from(macaroon) : readBytes("node.macaroon_file", file);
  const asText = bytes.toString().replace(/\s/g, "").toLowerCase();
  const hex = [asText, bytes.toString("hex")].find((text) => MACAROON_HEX.test(text));
  if (hex !== undefined) return hex;
  throw new SettingsError(
    `${file === "" ? "node.macaroon" : "node.macaroon_file"} holds no macaroon: ` +
      "give LND's readonly.macaroon, as LND writes it or in hex",
  );
}
