import { constants } from "node:http2";
import { createServer } from "node:net";
import { createServer as createTlsServer } from "node:tls";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { REDIAL_GAP_MS } from "../../../src/node/ldk-server/connection.js";
import { MAX_MESSAGE_BYTES, toFrame } from "../../../src/node/ldk-server/frames.js";
import { createCertificates, createNodeCertificate } from "../../support/certificates.js";
import {
  answer,
  certificate,
  clientOf,
  failure,
  GRPC_HEADERS,
  INFO,
  listen,
  NODE_ID,
  rawNode,
  relayTo,
  SHORT_TIMEOUT_MS,
  sendBody,
} from "./mocks.js";

const FRAME = toFrame(INFO);
const short = { timeoutMs: SHORT_TIMEOUT_MS };
const forever = () => new AbortController().signal;
const tlsServer = (ALPNProtocols, onSocket) =>
  listen(
    createTlsServer({ cert: certificate.certPem, key: certificate.keyPem, ALPNProtocols }, (socket) =>
      onSocket(socket.on("error", () => {})),
    ),
  );
const eventuallyReads = (client) =>
  vi.waitFor(async () => expect((await client.getInfo()).nodeId).toBe(NODE_ID), 20_000);

const withHeaders = (headers, body) => (stream) => {
  stream.respond({ ...GRPC_HEADERS, ...headers });
  stream.end(body);
};
const refusing = (status, text) => withHeaders({ "grpc-status": status, "grpc-message": text });
const endless = (first) => (stream) => {
  stream.respond(GRPC_HEADERS);
  stream.write(first);
};
const prefix = (length) => Buffer.from(`00${length.toString(16).padStart(8, "0")}`, "hex");

test.each([
  ["a web page", withHeaders({ "content-type": "text/html" }, "<p>"), "NODE_BAD_RESPONSE", /"text\/html"/],
  [
    "gRPC-Web",
    withHeaders({ "content-type": "application/grpc-web" }, FRAME),
    "NODE_BAD_RESPONSE",
    /content type/,
  ],
  ["HTTP 404", withHeaders({ ":status": 404 }), "NODE_BAD_RESPONSE", /HTTP status 404/],
  ["a proxy's 502", withHeaders({ ":status": 502 }), "NODE_UNAVAILABLE", /proxy.*502/],
  ["no status", withHeaders({}, FRAME), "NODE_BAD_RESPONSE", /no gRPC status/],
  [
    "an empty status",
    (stream) => sendBody(stream, FRAME, { "grpc-status": "" }),
    "NODE_BAD_RESPONSE",
    /no gRPC status/,
  ],
  ["OK with no message", refusing(0, ""), "NODE_BAD_RESPONSE", /no message/],
  [
    "two messages",
    (stream) => sendBody(stream, Buffer.concat([FRAME, FRAME])),
    "NODE_BAD_RESPONSE",
    /more than one/,
  ],
  ["half a frame", (stream) => sendBody(stream, FRAME.subarray(0, 9)), "NODE_BAD_RESPONSE", /inside a frame/],
  ["a compressed frame", endless(Buffer.from("0100000000", "hex")), "NODE_BAD_RESPONSE", /compressed/],
  ["an oversized frame", endless(prefix(MAX_MESSAGE_BYTES + 1)), "NODE_BAD_RESPONSE", /the limit is/],
  [
    "a message, then an error",
    (stream) => sendBody(stream, FRAME, { "grpc-status": "14" }),
    "NODE_UNAVAILABLE",
    /status 14/,
  ],
  ["a stopped node", refusing(13, "Node%20is%0Anot running"), "NODE_UNAVAILABLE", /"Node is not running"/],
  ["broken percent-encoding", refusing(12, "100%"), "NODE_BAD_RESPONSE", /status 12, "100%"/],
  ["clock skew", refusing(16, "Request%20timestamp%20expired"), "NODE_REJECTED_CREDENTIALS", /clock.*NTP/],
  [
    "a true trailers-only refusal",
    (stream) => stream.respond({ ...GRPC_HEADERS, "grpc-status": 16 }, { endStream: true }),
    "NODE_REJECTED_CREDENTIALS",
    /API key/,
  ],
  ["a reset stream", (stream) => stream.close(constants.NGHTTP2_INTERNAL_ERROR), "NODE_UNAVAILABLE", /broke/],
  [
    "a hang-up in mid-body",
    (stream) => {
      stream.respond(GRPC_HEADERS);
      stream.write(FRAME.subarray(0, 9), () => stream.session?.destroy());
    },
    "NODE_UNAVAILABLE",
    /broke/,
  ],
])("%s is a named error, and the next answer is read", async (_, misbehave, reason, pattern) => {
  let behave = misbehave;
  const client = clientOf(await rawNode((stream) => behave(stream)));
  await expect(client.getInfo()).rejects.toMatchObject(failure(reason, pattern));
  behave = answer(INFO);
  expect((await client.getInfo()).nodeId).toBe(NODE_ID);
});

describe("silence", () => {
  test.each([
    ["in the TLS handshake", () => listen(createServer())],
    ["after the handshake", () => tlsServer(["h2"], () => {})],
    ["before the headers", () => rawNode(() => {})],
    ["in mid-body", () => rawNode(endless(FRAME.subarray(0, 9)))],
    ["before the trailers", () => rawNode(endless(FRAME))],
  ])("%s times out", async (_, start) => {
    await expect(clientOf(await start(), short).getInfo()).rejects.toMatchObject(
      failure("NODE_UNAVAILABLE", /300 ms \(node\.timeout_ms\)/),
    );
  });

  test("a silent connection is closed and replaced, even if every caller gives up early", async () => {
    const relay = await relayTo((await rawNode(answer(INFO))).port);
    const client = clientOf(relay, short);
    await eventuallyReads(client);
    const frozen = [...relay.sockets];
    relay.freeze();
    await vi.waitFor(() => client.getInfo(AbortSignal.timeout(SHORT_TIMEOUT_MS / 2)), 20_000);
    expect(relay.sockets.length).toBeGreaterThan(frozen.length);
    await vi.waitUntil(() => frozen.every((socket) => socket.destroyed), 20_000);
  });

  test("a quiet event stream lasts while pings are answered, and fails when they are not", async () => {
    const timeoutMs = 1_000_000;
    vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
    onTestFinished(() => vi.useRealTimers());
    const node = await rawNode((stream, headers) =>
      headers[":path"].endsWith("/SubscribeEvents") ? stream.respond(GRPC_HEADERS) : answer(INFO)(stream),
    );
    const relay = await relayTo(node.port);
    const client = clientOf(relay, { timeoutMs });
    const onEnd = vi.fn((error) => error);
    const watching = client.watchEvents(() => {}, forever()).then(onEnd, onEnd);
    for (let beat = 0; beat < 3; beat++) {
      // Two round trips on the same connection, by which time the ping's answer is in.
      await client.getInfo();
      await client.getInfo();
      expect(onEnd).not.toHaveBeenCalled();
      if (beat === 2) relay.freeze();
      vi.advanceTimersByTime(timeoutMs);
    }
    vi.advanceTimersByTime(timeoutMs);
    expect(await watching).toMatchObject(failure("NODE_UNAVAILABLE", /did not answer/));
  });
});

describe("what is not ldk-server", () => {
  test.each([
    ["plain text", () => listen(createServer((socket) => socket.write("HTTP/1.1 400 Bad Request\r\n\r\n")))],
    ["HTTP/1.1 over TLS", () => tlsServer(["http/1.1"], () => {})],
    ["TLS with no ALPN", () => tlsServer(undefined, () => {})],
  ])("%s", async (_, start) => {
    await expect(clientOf(await start()).getInfo()).rejects.toMatchObject(
      failure("NODE_UNAVAILABLE", /does not speak HTTP\/2/),
    );
  });

  test("noise in place of HTTP/2", async () => {
    const server = await tlsServer(["h2"], (socket) => socket.write("x".repeat(100)));
    await expect(clientOf(server).getInfo()).rejects.toMatchObject(
      failure(expect.stringMatching(/^NODE_/), /node\.address/),
    );
  });

  test("an address that is not one", async () => {
    await expect(clientOf({ address: "https://x" }).getInfo()).rejects.toMatchObject(
      failure("NODE_UNAVAILABLE", /host:port/),
    );
  });
});

describe("certificates", () => {
  test.each([
    ["another node's", async () => (await createNodeCertificate()).certPem],
    ["no certificate", async () => "not PEM"],
  ])("a file that holds %s is refused before any request", async (_, pem) => {
    const onStream = vi.fn();
    const client = clientOf(await rawNode(onStream), { tlsCertPem: await pem() });
    await expect(client.getInfo()).rejects.toMatchObject(
      failure("NODE_UNAVAILABLE", /not trusted.*node\.tls_cert_file/),
    );
    expect(onStream).not.toHaveBeenCalled();
  });

  test("an issuer vouches only for the names in a certificate; the certificate itself needs none", async () => {
    const { ca, server } = await createCertificates(["localhost"]);
    const node = await rawNode(answer(INFO), { identity: server });
    const byName = { address: `localhost:${node.port}` };
    expect((await clientOf(byName, { tlsCertPem: ca.certPem }).getInfo()).nodeId).toBe(NODE_ID);
    await expect(clientOf(node, { tlsCertPem: ca.certPem }).getInfo()).rejects.toMatchObject(
      failure("NODE_UNAVAILABLE", /that the certificate names/),
    );
    expect((await clientOf(node, { tlsCertPem: server.certPem }).getInfo()).nodeId).toBe(NODE_ID);
  });

  test("an IPv6 address works with ldk-server's own certificate, which does not name it", async ({
    skip,
  }) => {
    const node = await rawNode(answer(INFO), { host: "::1" }).catch(() => skip("no IPv6 on this machine"));
    expect((await clientOf(node).getInfo()).nodeId).toBe(NODE_ID);
  });
});

describe("the connection", () => {
  test("is shared by all calls", async () => {
    const node = await rawNode(answer(INFO));
    const client = clientOf(node);
    await Promise.all(Array.from({ length: 20 }, () => client.getInfo()));
    await client.getInfo();
    expect(node.sockets).toHaveLength(1);
  });

  test("is replaced after GOAWAY, and the call under way is still answered", async () => {
    const node = await rawNode((stream) => {
      stream.session.goaway(constants.NGHTTP2_NO_ERROR, stream.id);
      answer(INFO)(stream);
    });
    const client = clientOf(node);
    for (let call = 0; call < 3; call++) expect((await client.getInfo()).nodeId).toBe(NODE_ID);
    expect(node.sockets).toHaveLength(3);
  });

  test("that breaks under a call costs the caller nothing", async () => {
    let calls = 0;
    const node = await rawNode((stream) =>
      ++calls === 1 ? node.sockets[0].resetAndDestroy() : answer(INFO)(stream),
    );
    expect((await clientOf(node).getInfo()).nodeId).toBe(NODE_ID);
    expect(calls).toBe(2);
  });

  test("is not tried once for each of many failing calls", async () => {
    const server = await listen(createServer((socket) => socket.destroy()));
    const client = clientOf(server);
    const startMs = performance.now();
    const caller = async () => {
      for (let call = 0; call < 4; call++)
        await expect(client.getInfo()).rejects.toMatchObject({ reason: "NODE_UNAVAILABLE" });
    };
    await Promise.all(Array.from({ length: 25 }, caller));
    expect(server.sockets.length).toBeLessThanOrEqual(2 + (performance.now() - startMs) / REDIAL_GAP_MS);
  });
});

describe("ending", () => {
  test("an abort rejects with its reason: before, while connecting and while waiting", async () => {
    const reason = new Error("gone");
    const onStream = vi.fn();
    const client = clientOf(await rawNode(onStream));
    await expect(client.getInfo(AbortSignal.abort(reason))).rejects.toBe(reason);
    for (const wait of [async () => {}, () => vi.waitUntil(() => onStream.mock.calls.length === 2, 20_000)]) {
      const stop = new AbortController();
      const call = client.getInfo(stop.signal);
      await wait();
      stop.abort(reason);
      await expect(call).rejects.toBe(reason);
    }
  });

  test.each([
    ["connecting", () => listen(createServer())],
    ["waiting", () => rawNode(() => {})],
  ])("close fails the calls that are %s, and later ones", async (_, start) => {
    const server = await start();
    const client = clientOf(server);
    const calls = Promise.allSettled([client.getInfo(), client.watchEvents(() => {}, forever())]);
    await vi.waitUntil(() => server.sockets.length === 1, 20_000);
    client.close();
    const closed = failure("NODE_UNAVAILABLE", /is closed/);
    expect(await calls).toMatchObject([{ reason: closed }, { reason: closed }]);
    await expect(client.getInfo()).rejects.toMatchObject(closed);
    expect(server.sockets).toHaveLength(1);
  });

  test("an event stream that ends with OK resolves, and one that ends with a shutdown rejects", async () => {
    const ending = async (status) =>
      clientOf(await rawNode((stream) => sendBody(stream, FRAME, { "grpc-status": status }))).watchEvents(
        () => {},
        forever(),
      );
    await expect(ending("0")).resolves.toBeUndefined();
    await expect(ending("14")).rejects.toMatchObject({ reason: "NODE_UNAVAILABLE" });
  });
});
