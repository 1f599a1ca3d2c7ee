import { createPrivateKey, type KeyObject, X509Certificate } from "node:crypto";
import { createSecureContext, type SecureContextOptions } from "node:tls";
import { quote } from "../core/text.js";
import { SettingsError } from "./errors.js";
import { readBytes, readText } from "./files.js";
import { token } from "./formats.js";
import { isFence } from "./pasted.js";
import type { Values } from "./schema.js";

export interface ServerTls {
  readonly certPem: string;
  readonly keyPem: string;
  /** With it, callers need a certificate that it signed. */
  readonly clientCaPem?: string;
}

export function contextOf({ certPem, keyPem, clientCaPem }: ServerTls): SecureContextOptions {
  return { cert: certPem, key: keyPem, ca: clientCaPem };
}

/** Every certificate in a PEM file. Throws if one is damaged. */
export function certificatesIn(pem: string): X509Certificate[] {
  return pem
    .split(/^(?=-----BEGIN )/m)
    .filter((block) => /^-----BEGIN [A-Z0-9 ]*CERTIFICATE-/.test(block))
    .map((block) => new X509Certificate(block));
}

export function readCertificate(name: string, path: string): string {
  const pem = readText(name, path);
  try {
    new X509Certificate(pem);
  } catch {
    throw new SettingsError(`${name}: ${quote(path)} holds no PEM certificate`);
  }
  try {
    certificatesIn(pem);
  } catch {
    // OpenSSL would take the certificates before it, and drop the rest without a word.
    throw new SettingsError(
      `${name}: a certificate in ${quote(path)} is damaged or cut short; copy it again`,
    );
  }
  return pem;
}

/** Reads a private key, and makes sure that it belongs to the certificate. */
export function readKeyFor(certPem: string, name: string, path: string): string {
  const pem = readText(name, path);
  let key: KeyObject;
  try {
    key = createPrivateKey(pem);
  } catch {
    throw new SettingsError(`${name}: ${quote(path)} holds no unencrypted PEM private key`);
  }
  if (!new X509Certificate(certPem).checkPrivateKey(key)) {
    throw new SettingsError(`${name}: ${quote(path)} is not the key of the certificate given with it`);
  }
  return pem;
}

export function readServerTls(section: "grpc" | "http", values: Values): ServerTls | undefined {
  const { tls_cert_file: certFile, tls_key_file: keyFile, client_ca_file: caFile } = values[section];
  if (certFile === "" && keyFile === "" && caFile === "") return undefined;
  if (certFile === "" || keyFile === "") {
    throw new SettingsError(`TLS needs both ${section}.tls_cert_file and ${section}.tls_key_file`);
  }
  const certPem = readCertificate(`${section}.tls_cert_file`, certFile);
  const tls = {
    certPem,
    keyPem: readKeyFor(certPem, `${section}.tls_key_file`, keyFile),
    clientCaPem: caFile === "" ? undefined : readCertificate(`${section}.client_ca_file`, caFile),
  };
  try {
    createSecureContext(contextOf(tls));
  } catch (error) {
    const { reason = "unknown cause" } = error as { reason?: string };
    throw new SettingsError(
      `${section}.tls_cert_file: TLS refuses ${quote(certFile)} (${reason}); issue a new one`,
    );
  }
  return tls;
}

export function readApiKeyHex({ api_key: keyHex, api_key_file: keyFile }: Values["node"]): string {
  if (keyHex !== "" && keyFile !== "")
    throw new SettingsError("set node.api_key or node.api_key_file, not both");
  if (keyHex !== "") return keyHex.toLowerCase();
  // ldk-server writes raw bytes and signs with their hex, so nothing may be trimmed or decoded.
  const bytes = readBytes("node.api_key_file", keyFile);
  if (bytes.length === 0) throw new SettingsError(`node.api_key_file: ${quote(keyFile)} is empty`);
  return bytes.toString("hex");
}

export function readTokens({ tokens, tokens_file: file }: Values["auth"]): string[] {
  if (file === "") return tokens.map((entry) => entry.trim());
  if (tokens.length > 0) throw new SettingsError("set auth.tokens or auth.tokens_file, not both");
  return readTokensFile("auth.tokens_file", file);
}

/** One token a line. Blank lines and lines that begin with `#` are skipped, as is a Markdown fence, which anyone could guess. */
export function readTokensFile(name: string, path: string): string[] {
  const tokens: string[] = [];
  for (const [index, raw] of readText(name, path).split("\n").entries()) {
    const line = raw.trim();
    if (line === "" || line.startsWith("#") || isFence(line)) continue;
    if (!token.accepts(line))
      throw new SettingsError(`${name}: line ${index + 1} must be one token, ${token.expected}`);
    tokens.push(line);
  }
  // An empty secret mount must not open the service.
  if (tokens.length === 0)
    throw new SettingsError(`${name}: ${quote(path)} holds no token; put one on a line`);
  return tokens;
}
