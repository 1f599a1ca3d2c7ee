import { X509Certificate } from "node:crypto";
import { type ClientOptions, SendableCallError, SendableClient } from "../client/index.js";
import { formatAddress, localAddressOf } from "../config/address.js";
import { readCertificate, readKeyFor, readTokens, readTokensFile } from "../config/credentials.js";
import { SettingsError } from "../config/errors.js";
import * as format from "../config/formats.js";
import { listenAddress } from "../config/settings.js";
import { quote } from "../core/text.js";
import { valuesFor, wholeNumber } from "./arguments.js";

export const CLIENT_FLAGS = {
  json: { type: "boolean" },
  address: { type: "string" },
  config: { type: "string" },
  "token-file": { type: "string" },
  tls: { type: "boolean" },
  "ca-file": { type: "string" },
  "cert-file": { type: "string" },
  "key-file": { type: "string" },
  "timeout-ms": { type: "string" },
} as const;

type Flags = {
  readonly [Name in keyof typeof CLIENT_FLAGS]?: (typeof CLIENT_FLAGS)[Name]["type"] extends "string"
    ? string
    : boolean;
};

/** Makes one call to the running service that the flags point to. */
export async function ask<T>(flags: Flags, call: (client: SendableClient) => Promise<T>): Promise<T> {
  const options = clientOptions(flags);
  const client = new SendableClient(options);
  try {
    return await call(client);
  } catch (error) {
    if (!(error instanceof SendableCallError)) throw error;
    if (error.reason !== "SERVICE_UNREACHABLE") throw new Error(`${error.reason}: ${error.message}`);
    throw new Error(
      `no service answers at ${options.address} ${options.tls ? "over" : "without"} TLS. Start one with ` +
        `sendable serve, or give --address and the TLS flags. The cause: ${quote(error.message, 300)}`,
    );
  } finally {
    client.close();
  }
}

function clientOptions(flags: Flags): ClientOptions {
  const address = flags.address ?? (process.env.SENDABLE_ADDRESS || undefined);
  if (address !== undefined && !format.isAddress(address)) {
    throw new SettingsError(`--address must be ${format.HOST_AND_PORT}`);
  }
  if (address !== undefined && flags.config !== undefined) {
    throw new SettingsError("give --config, or --address (or SENDABLE_ADDRESS), not both");
  }
  // The settings' token goes only to the settings' own address.
  const base = address === undefined ? optionsFromSettings(flags.config) : { address };
  const timeout = flags["timeout-ms"];
  return {
    address: base.address,
    token: tokenFrom(flags) ?? base.token,
    tls: tlsFrom(flags, base.tls),
    timeoutMs: timeout === undefined ? undefined : Number(wholeNumber("--timeout-ms", timeout, 1n, 600_000n)),
  };
}

function optionsFromSettings(configFlag: string | undefined): ClientOptions {
  const values = valuesFor(configFlag);
  const options = {
    address: formatAddress(localAddressOf(listenAddress("grpc", values))),
    token: readTokens(values.auth)[0],
  };
  if (values.grpc.tls_cert_file === "") return options;
  const certPem = readCertificate("grpc.tls_cert_file", values.grpc.tls_cert_file);
  const { issuer, subject } = new X509Certificate(certPem);
  return { ...options, tls: issuer === subject ? { caPem: certPem } : {} };
}

function tokenFrom({ "token-file": file }: Flags): string | undefined {
  if (file !== undefined) return readTokensFile("--token-file", file)[0];
  const token = process.env.SENDABLE_TOKEN?.trim() || undefined;
  if (token === undefined || format.token.accepts(token)) return token;
  throw new SettingsError(`SENDABLE_TOKEN must be ${format.token.expected}`);
}

function tlsFrom(flags: Flags, base: ClientOptions["tls"]): ClientOptions["tls"] {
  const { "ca-file": caFile, "cert-file": certFile, "key-file": keyFile } = flags;
  let tls = flags.tls ? {} : base;
  if (caFile !== undefined) tls = { caPem: readCertificate("--ca-file", caFile) };
  if (certFile === undefined && keyFile === undefined) return tls;
  if (certFile === undefined || keyFile === undefined)
    throw new SettingsError("give --cert-file and --key-file together");
  const certPem = readCertificate("--cert-file", certFile);
  return { ...tls, certPem, keyPem: readKeyFor(certPem, "--key-file", keyFile) };
}
