import { once } from "node:events";
import { rmSync, writeFileSync } from "node:fs";
import { connect } from "node:tls";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { startApp } from "../../src/app/app.js";
import { configuredNode, overLdkServer } from "../../src/app/nodes.js";
import { SendableClient } from "../../src/client/index.js";
import { formatAddress } from "../../src/config/address.js";
import { SettingsError } from "../../src/config/errors.js";
import { resolveSettings } from "../../src/config/settings.js";
import { loadValues } from "../../src/config/values.js";
import { createLogger } from "../../src/telemetry/logger.js";
import { Metrics } from "../../src/telemetry/metrics.js";
import { createCertificates, issue } from "../support/certificates.js";
import { MACAROON_HEX } from "../support/lnd-server.js";
import { scratchFiles } from "../support/scratch.js";
import { StubNode } from "../support/stub-node.js";

const [old, renewed] = await Promise.all([createCertificates(), createCertificates()]);
const expired = await issue("Expired", {
  notBeforeDate: new Date("2020-01-01"),
  notAfterDate: new Date("2021-01-01"),
});

async function serve(env) {
  const valuesOf = (given) =>
    loadValues(undefined, {
      SENDABLE_GRPC_LISTEN: "127.0.0.1:0",
      SENDABLE_HTTP_LISTEN: "127.0.0.1:0",
      ...given,
    });
  const [node, log, reloadCredentials] = [new StubNode(), [], vi.fn()];
  const app = await startApp({
    settings: resolveSettings(valuesOf(env)),
    logger: createLogger("info", { write: (line) => log.push(JSON.parse(line)) }),
    openNode: (context) => Object.assign(overLdkServer(() => node)(context), { reloadCredentials }),
  });
  onTestFinished(() => app.close());
  return {
    app,
    node,
    reloadCredentials,
    /** Returns the errors that it logged. */
    reload(next = env) {
      const before = log.length;
      app.reload(valuesOf(next));
      return log
        .slice(before)
        .filter(({ level }) => level === "error")
        .map(({ msg, detail }) => `${msg}: ${detail}`);
    },
    clientWith(options) {
      const client = new SendableClient({ address: formatAddress(app.grpcAddress), ...options });
      onTestFinished(() => client.close());
      return client;
    },
  };
}

const outcome = (call) =>
  call.then(
    () => "OK",
    ({ reason }) => reason,
  );

describe("tokens", () => {
  test("rotate, and only the streams of a withdrawn one end", async () => {
    const { file } = scratchFiles({ file: "leaves\nstays" });
    const { app, node, reload, clientWith } = await serve({ SENDABLE_AUTH_TOKENS_FILE: file });
    const [leaves, stays, comes] = ["leaves", "stays", "comes"].map((token) => clientWith({ token }));
    const [ending, lasting] = [leaves.watchBalance(), stays.watchBalance()];
    const [page] = await Promise.all([
      fetch(`http://${formatAddress(app.httpAddress)}/ui/WatchBalance`, {
        method: "POST",
        headers: { "content-type": "application/json", authorization: `Basic ${btoa(":leaves")}` },
        body: "{}",
      }),
      ending.next(),
      lasting.next(),
    ]);

    writeFileSync(file, "stays\ncomes");
    expect(reload()).toEqual([]);
    expect(await outcome(ending.next())).toBe("UNAUTHENTICATED");
    expect(JSON.parse((await page.text()).trim().split("\n").at(-1)).code).toBe("UNAUTHENTICATED");
    expect(await Promise.all([leaves, stays, comes].map((client) => outcome(client.getBalance())))).toEqual([
      "UNAUTHENTICATED",
      "OK",
      "OK",
    ]);
    node.channels = [];
    expect((await lasting.next()).value.balanceSat).toBe(0n);
  });

  test("stay if the new ones are empty, damaged, gone or unset", async () => {
    const { file } = scratchFiles({ file: "t0ken" });
    const { reload, clientWith } = await serve({ SENDABLE_AUTH_TOKENS_FILE: file });
    const [holder, stranger] = [clientWith({ token: "t0ken" }), clientWith({})];
    for (const [spoil, cause] of [
      [() => writeFileSync(file, "# none\n"), "holds no token"],
      [() => writeFileSync(file, "good\ntwo words"), "line 2"],
      [() => rmSync(file), "no such file"],
      [() => ({ SENDABLE_AUTH_DISABLED: "true" }), "needs a restart"],
    ]) {
      expect(reload(spoil())).toEqual([expect.stringMatching(`^kept the old tokens: .*${cause}`)]);
      expect([await outcome(holder.getBalance()), await outcome(stranger.getBalance())]).toEqual([
        "OK",
        "UNAUTHENTICATED",
      ]);
    }
  });

  test("can close an open service, and a call in flight still gets its answer", async () => {
    const { node, reload, clientWith, app } = await serve({});
    const client = clientWith({});
    const stream = client.watchBalance();
    await stream.next();
    const release = node.stall();
    const inFlight = client.getBalance();
    const metrics = async () => (await fetch(`http://${formatAddress(app.httpAddress)}/metrics`)).text();
    await vi.waitFor(async () => expect(await metrics()).toContain("sendable_calls_in_flight 1"), 30_000);
    expect(reload({ SENDABLE_AUTH_TOKENS: "t0ken" })).toEqual([]);
    release();
    expect(await Promise.all([inFlight, stream.next(), client.getBalance()].map(outcome))).toEqual([
      "OK",
      "UNAUTHENTICATED",
      "UNAUTHENTICATED",
    ]);
  });
});

describe("certificates", () => {
  const filesOf = ({ server, ca }) => ({ crt: server.certPem, key: server.keyPem, ca: ca.certPem });
  const envOf = (files) =>
    Object.fromEntries(
      ["GRPC", "HTTP"].flatMap((section) => [
        [`SENDABLE_${section}_TLS_CERT_FILE`, files.crt],
        [`SENDABLE_${section}_TLS_KEY_FILE`, files.key],
        [`SENDABLE_${section}_CLIENT_CA_FILE`, files.ca],
      ]),
    );
  const tlsOf = (trusted, { client }) => ({ caPem: trusted.ca.certPem, serverName: "localhost", ...client });

  /** One request on a new connection, which resumes `session` if it can. */
  async function overHttp({ httpAddress }, { caPem: ca, certPem: cert, keyPem: key }, session) {
    const socket = connect({ ...httpAddress, ca, cert, key, session });
    const issued = once(socket, "session").catch(() => []);
    socket.write("GET /getbalance HTTP/1.0\r\n\r\n");
    const isServed = String(await socket.toArray().catch(() => "")).startsWith("HTTP/1.1 200");
    return { isServed, issued };
  }
  async function admits({ app, clientWith }, tls) {
    return [(await outcome(clientWith({ tls }).getBalance())) === "OK", (await overHttp(app, tls)).isServed];
  }

  test("rotate on both listeners, with their authority, and an open stream goes on", async () => {
    const files = scratchFiles(filesOf(old));
    const service = await serve(envOf(files));
    const stream = service.clientWith({ tls: tlsOf(old, old) }).watchBalance();
    await stream.next();
    const [session] = await (await overHttp(service.app, tlsOf(old, old))).issued;

    for (const [name, pem] of Object.entries(filesOf(renewed))) writeFileSync(files[name], pem);
    expect(service.reload()).toEqual([]);
    expect(await admits(service, tlsOf(renewed, renewed))).toEqual([true, true]);
    for (const tls of [tlsOf(old, renewed), tlsOf(renewed, old), tlsOf(renewed, {})]) {
      expect(await admits(service, tls)).toEqual([false, false]);
    }
    expect((await overHttp(service.app, tlsOf(renewed, old), session)).isServed).toBe(false);
    service.node.channels = [];
    expect((await stream.next()).value.balanceSat).toBe(0n);
  });

  test("are asked of a resumed session too", async () => {
    const { app } = await serve(envOf(scratchFiles(filesOf(old))));
    for (const [identity, isServed] of [
      [{}, false],
      [renewed, false],
      [old, true],
    ]) {
      const [session] = await (await overHttp(app, tlsOf(old, identity))).issued;
      expect((await overHttp(app, tlsOf(old, identity), session)).isServed).toBe(isServed);
    }
  });

  test("stay, with their guard, if the new ones are unusable", async () => {
    const files = scratchFiles(filesOf(old));
    const service = await serve(envOf(files));
    const withFiles = (contents) => envOf({ ...files, ...scratchFiles(contents) });
    for (const [env, cause] of [
      [withFiles({ crt: renewed.server.certPem }), "is not the key"],
      [withFiles({ ca: "" }), "holds no PEM certificate"],
      [withFiles({ ca: `${renewed.ca.certPem}\n${old.ca.certPem.slice(0, 200)}` }), "cut short"],
      [withFiles({ crt: expired.certPem, key: expired.keyPem }), "certificate is not valid after 2021"],
      [withFiles({ ca: expired.certPem }), "authority is not valid after 2021"],
      [envOf({ ...files, ca: "" }), "mutual TLS on or off"],
      [{}, "turning TLS on or off"],
    ]) {
      expect(service.reload(env)).toEqual(
        ["grpc", "http"].map((section) =>
          expect.stringMatching(`^kept the old ${section} certificates: ${section}.*${cause}`),
        ),
      );
    }
    expect(await admits(service, tlsOf(old, old))).toEqual([true, true]);
    expect(await admits(service, tlsOf(old, {}))).toEqual([false, false]);
  });
});

test("the node's credentials are read again, and their failure holds nothing else up", async () => {
  const { reload, reloadCredentials, clientWith } = await serve({ SENDABLE_AUTH_TOKENS: "first" });
  reloadCredentials.mockImplementation(() => {
    throw new SettingsError("node.api_key_file is empty");
  });
  expect(reload({ SENDABLE_AUTH_TOKENS: "second" })).toEqual([
    "kept the old node credentials: node.api_key_file is empty",
  ]);
  expect(await outcome(clientWith({ token: "second" }).getBalance())).toBe("OK");
});

test.each([
  ["ldk-server", { SENDABLE_NODE_API_KEY: "ab".repeat(32) }],
  ["lnd", { SENDABLE_NODE_MACAROON: MACAROON_HEX }],
])("an expired certificate of %s is refused, unless a current one is beside it", (kind, credential) => {
  const { crt } = scratchFiles({ crt: old.server.certPem });
  const values = loadValues(undefined, {
    SENDABLE_NODE_KIND: kind,
    SENDABLE_NODE_ADDRESS: "127.0.0.1:1",
    SENDABLE_NODE_TLS_CERT_FILE: crt,
    ...credential,
  });
  // It is never started, and so never connects.
  const node = configuredNode(values)({
    settings: resolveSettings(values),
    logger: createLogger("silent"),
    metrics: new Metrics(),
  });
  onTestFinished(() => node.close());

  writeFileSync(crt, expired.certPem);
  expect(() => node.reloadCredentials()).toThrow(/^node\.tls_cert_file: .* not valid after 2021/);
  writeFileSync(crt, `${expired.certPem}\n${renewed.ca.certPem}`);
  expect(() => node.reloadCredentials()).not.toThrow();
});
