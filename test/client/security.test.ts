import { expect, onTestFinished, test, vi } from "vitest";
import { SendableClient } from "../../src/client/index.js";
import { createCertificates } from "../support/certificates.js";
import { scratchFiles } from "../support/scratch.js";
import { serveStub } from "../support/serve-stub.js";

/** Serves over TLS with a certificate for these names, and gives a way to ask for the balance. */
async function serveAs(names) {
  const { ca, server } = await createCertificates(names);
  const files = scratchFiles({ cert: server.certPem, key: server.keyPem });
  const { grpcAddress } = await serveStub({
    env: { SENDABLE_GRPC_TLS_CERT_FILE: files.cert, SENDABLE_GRPC_TLS_KEY_FILE: files.key },
  });
  return async (scheme, serverName?) => {
    const client = new SendableClient({
      address: scheme + grpcAddress,
      tls: { caPem: ca.certPem, serverName },
    });
    onTestFinished(() => client.close());
    return (await client.getBalance()).balanceSat;
  };
}

test("an IP address is checked against the certificate, and is not sent as the server's name", async () => {
  const warn = vi.spyOn(process, "emitWarning");
  onTestFinished(() => warn.mockRestore());
  const ask = await serveAs(["127.0.0.1"]);
  for (const scheme of ["", "dns:///", "ipv4:"]) expect(await ask(scheme)).toBe(100_000n);
  expect(warn).not.toHaveBeenCalled();
});

test("a certificate for another address is refused, unless that address is the one expected", async () => {
  const ask = await serveAs(["127.0.0.2", "unnamed.invalid"]);
  await expect(ask("")).rejects.toMatchObject({ reason: "SERVICE_UNREACHABLE" });
  expect(await ask("", "127.0.0.2")).toBe(100_000n);
});
