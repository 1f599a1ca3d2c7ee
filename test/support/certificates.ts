import { generate } from "selfsigned";
import type { Certificate } from "../../src/sandbox/ldk-server/certificate.js";

export { type Certificate, createNodeCertificate } from "../../src/sandbox/ldk-server/certificate.js";

type Options = NonNullable<Parameters<typeof generate>[1]>;

export async function issue(commonName: string, options: Options): Promise<Certificate> {
  const { cert, private: keyPem } = await generate([{ name: "commonName", value: commonName }], {
    keyType: "ec",
    algorithm: "sha256",
    notBeforeDate: new Date(Date.now() - 86_400_000),
    ...options,
  });
  return { certPem: cert, keyPem };
}

/** A certificate authority with a server and a client certificate. Two calls share no trust. */
export async function createCertificates(
  serverNames = ["localhost", "127.0.0.1"],
): Promise<{ ca: Certificate; server: Certificate; client: Certificate }> {
  const ca = await issue("Test CA", {
    extensions: [
      { name: "basicConstraints", cA: true, critical: true },
      { name: "keyUsage", keyCertSign: true, critical: true },
    ],
  });
  const signer = { cert: ca.certPem, key: ca.keyPem };
  const altNames = serverNames.map((name) =>
    /^[\d.]+$|:/.test(name) ? { type: 7 as const, ip: name } : { type: 2 as const, value: name },
  );
  const server = await issue("Test server", {
    ca: signer,
    extensions: [
      { name: "extKeyUsage", serverAuth: true },
      { name: "subjectAltName", altNames },
    ],
  });
  const client = await issue("Test client", {
    ca: signer,
    extensions: [{ name: "extKeyUsage", clientAuth: true }],
  });
  return { ca, server, client };
}
