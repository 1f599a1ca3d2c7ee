import { generate } from "selfsigned";

export interface Certificate {
  readonly certPem: string;
  readonly keyPem: string;
}

/** A certificate shaped like the one that ldk-server makes: self-signed, P-256, and with no CA flag. */
export async function createNodeCertificate(): Promise<Certificate> {
  const { cert, private: keyPem } = await generate([{ name: "commonName", value: "localhost" }], {
    keyType: "ec",
    algorithm: "sha256",
    notBeforeDate: new Date("2020-01-01T00:00:00Z"),
    notAfterDate: new Date("2049-12-31T00:00:00Z"),
    extensions: [
      {
        name: "subjectAltName",
        altNames: [
          { type: 2, value: "localhost" },
          { type: 7, ip: "127.0.0.1" },
        ],
      },
    ],
  });
  return { certPem: cert, keyPem };
}
