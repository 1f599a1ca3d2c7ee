import { once } from "node:events";
import { request as httpRequest } from "node:http";
import { request as httpsRequest } from "node:https";
import { Client, credentials, Metadata, status } from "@grpc/grpc-js";
import { describe, expect, onTestFinished, test } from "vitest";
import { SendableClient } from "../../src/client/index.js";
import { createCertificates } from "../support/certificates.js";
import { scratchFiles } from "../support/scratch.js";
import { serveStub } from "../support/serve-stub.js";

const [ours, theirs] = await Promise.all([createCertificates(), createCertificates()]);
const TOKENS = { SENDABLE_AUTH_TOKENS: "old-secret,new:secret" };

function clientOf(options) {
  const client = new SendableClient(options);
  onTestFinished(() => client.close());
  return client;
}

async function statusOf(url, options = {}) {
  const request = (url.startsWith("https") ? httpsRequest : httpRequest)(url, { agent: false, ...options });
  const [response] = await once(request.end(), "response");
  response.destroy();
  return response.statusCode;
}

describe("tokens", () => {
  test("guard every RPC and stream, and appear in no log", async () => {
    const { grpcAddress: address, logLines } = await serveStub({ env: TOKENS });
    for (const token of [undefined, "wrong-secret", "old-secre", "old-secret,new:secret"]) {
      const client = clientOf({ address, token });
      for (const call of [
        () => client.getBalance(),
        () => client.estimateMaxSendable(),
        () => client.watchBalance().next(),
      ]) {
        await expect(call()).rejects.toMatchObject({
          code: status.UNAUTHENTICATED,
          reason: "UNAUTHENTICATED",
        });
      }
    }
    for (const token of ["old-secret", "new:secret"]) {
      expect((await clientOf({ address, token }).getBalance()).balanceSat).toBe(100_000n);
    }
    expect(logLines.join()).toContain("UNAUTHENTICATED");
    expect(logLines.join()).not.toContain("secre");
  });

  test.each(["v1", "v1alpha"])("guard reflection %s, but not health", async (version) => {
    const { grpcAddress } = await serveStub({ env: TOKENS });
    const client = new Client(grpcAddress, credentials.createInsecure());
    onTestFinished(() => client.close());
    const raw = (bytes) => bytes;
    const send = (path, bytes, metadata = new Metadata()) =>
      client.makeBidiStreamRequest(path, raw, raw, metadata).end(bytes).toArray();
    const path = `/grpc.reflection.${version}.ServerReflection/ServerReflectionInfo`;
    const listServices = Buffer.from([0x3a, 0x01, 0x2a]);
    await expect(send(path, listServices)).rejects.toMatchObject({ code: status.UNAUTHENTICATED });
    const metadata = new Metadata();
    metadata.set("authorization", "bearer old-secret");
    expect(String(await send(path, listServices, metadata))).toContain("sendable.v1.BalanceService");
    expect(await send("/grpc.health.v1.Health/Check", Buffer.alloc(0))).toEqual([Buffer.from([0x08, 0x01])]);
  });

  test("guard every HTTP route but the probes, as Bearer or as the Basic password", async () => {
    const { httpUrl } = await serveStub({ env: TOKENS });
    for (const path of ["/", "/getbalance"]) {
      expect(await statusOf(httpUrl + path)).toBe(401);
      expect(await statusOf(httpUrl + path, { auth: "old-secret:" })).toBe(401);
      expect(await statusOf(httpUrl + path, { auth: ":new:secret" })).toBe(200);
      expect(
        await statusOf(httpUrl + path, {
          headers: { authorization: "Bearer old-secret", host: "sendable.internal" },
        }),
      ).toBe(200);
    }
    expect(await statusOf(`${httpUrl}/ui/WatchBalance`, { method: "POST" })).toBe(401);
    for (const path of ["/healthz", "/readyz", "/metrics"]) expect(await statusOf(httpUrl + path)).toBe(200);
  });
});

test("without a token, loopback answers only to loopback names", async () => {
  const { httpUrl } = await serveStub();
  const withHost = (host) => statusOf(`${httpUrl}/getbalance`, { headers: { host } });
  for (const host of ["localhost", "LOCALHOST:8080", "127.0.0.1:1", "[::1]:8080", "[::1]"])
    expect(await withHost(host), host).toBe(200);
  for (const host of ["example.com", "localhost.example.com", "127.0.0.1.example.com:80", "a@localhost"]) {
    expect(await withHost(host), host).toBe(403);
  }
});

describe("TLS", () => {
  function serveTls(mutual) {
    const files = scratchFiles({ crt: ours.server.certPem, key: ours.server.keyPem, ca: ours.ca.certPem });
    const env = {};
    for (const section of ["GRPC", "HTTP"]) {
      env[`SENDABLE_${section}_TLS_CERT_FILE`] = files.crt;
      env[`SENDABLE_${section}_TLS_KEY_FILE`] = files.key;
      if (mutual) env[`SENDABLE_${section}_CLIENT_CA_FILE`] = files.ca;
    }
    return serveStub({ env });
  }
  const trust = { caPem: ours.ca.certPem, serverName: "localhost" };
  const unreachable = { reason: "SERVICE_UNREACHABLE" };

  test("serves only those who speak it and trust it", async () => {
    const { grpcAddress: address, httpUrl } = await serveTls(false);
    expect((await clientOf({ address, tls: trust }).getBalance()).balanceSat).toBe(100_000n);
    await expect(clientOf({ address }).getBalance()).rejects.toMatchObject(unreachable);
    await expect(
      clientOf({ address, tls: { ...trust, caPem: theirs.ca.certPem } }).getBalance(),
    ).rejects.toMatchObject(unreachable);
    expect(await statusOf(`${httpUrl}/getbalance`, { ca: ours.ca.certPem })).toBe(200);
  });

  test("when mutual, serves only certificates of its authority, and probes", async () => {
    const { grpcAddress: address, httpUrl } = await serveTls(true);
    const get = (path, { certPem, keyPem } = {}) =>
      statusOf(httpUrl + path, { ca: ours.ca.certPem, cert: certPem, key: keyPem });
    expect((await clientOf({ address, tls: { ...trust, ...ours.client } }).getBalance()).balanceSat).toBe(
      100_000n,
    );
    expect(await get("/getbalance", ours.client)).toBe(200);
    for (const identity of [{}, theirs.client]) {
      await expect(clientOf({ address, tls: { ...trust, ...identity } }).getBalance()).rejects.toMatchObject(
        unreachable,
      );
      expect(await get("/getbalance", identity).catch(() => 401)).toBe(401);
    }
    expect(await get("/readyz")).toBe(200);
  });
});
