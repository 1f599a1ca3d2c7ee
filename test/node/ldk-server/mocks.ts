// Servers on loopback that misbehave on request. Each closes when its test ends.
import { once } from "node:events";
import { createSecureServer } from "node:http2";
import { connect, createServer } from "node:net";
import { BinaryWriter, WireType } from "@bufbuild/protobuf/wire";
import { expect, onTestFinished } from "vitest";
import { LdkServerClient } from "../../../src/node/ldk-server/client.js";
import { toFrame } from "../../../src/node/ldk-server/frames.js";
import { createNodeCertificate } from "../../support/certificates.js";

export const certificate = await createNodeCertificate();
export const NODE_ID = `02${"ab".repeat(32)}`;
export const PEER_ID = `03${"cd".repeat(32)}`;
export const CHANNEL_ID = "ef".repeat(32);
export const GRPC_HEADERS = { ":status": 200, "content-type": "application/grpc+proto" };
/** For tests that wait a timeout out. The others have one that a busy machine cannot reach. */
export const SHORT_TIMEOUT_MS = 300;

/** Protobuf from ldk-server's field numbers, so that our own proto is not its own witness. */
export function wire(...fields) {
  const writer = new BinaryWriter();
  for (const [number, value] of fields) {
    if (typeof value === "string") writer.tag(number, WireType.LengthDelimited).string(value);
    else if (value instanceof Uint8Array) writer.tag(number, WireType.LengthDelimited).bytes(value);
    else writer.tag(number, WireType.Varint).uint64(BigInt(value));
  }
  return writer.finish();
}

/** `wire` for a message with no repeated field. */
export const message = (fields) =>
  wire(...Object.entries(fields).map(([number, value]) => [Number(number), value]));

export const INFO = message({ 1: NODE_ID, 3: message({ 1: "00".repeat(32), 2: 840_000 }) });

export function sendBody(stream, body, trailers = { "grpc-status": "0" }) {
  stream.respond(GRPC_HEADERS, { waitForTrailers: true });
  stream.once("wantTrailers", () => stream.sendTrailers(trailers));
  stream.end(body);
}

export const answer = (bytes) => (stream) => sendBody(stream, toFrame(bytes));

export async function listen(server, host = "127.0.0.1") {
  const sockets = [];
  server.on("connection", (socket) => sockets.push(socket.on("error", () => {})));
  await once(server.listen(0, host), "listening");
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  const { port } = server.address();
  return { port, address: host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`, sockets };
}

export function rawNode(onStream, { identity = certificate, host = "127.0.0.1" } = {}) {
  const server = createSecureServer({ cert: identity.certPem, key: identity.keyPem });
  server.on("stream", (stream, headers) => {
    stream.on("error", () => {}).on("end", () => onStream(stream, headers));
    stream.resume();
  });
  return listen(server, host);
}

/** Passes bytes on until `freeze`, which silences the connections made so far without closing them. */
export async function relayTo(port) {
  const pairs = [];
  const relay = await listen(
    createServer((near) => {
      const far = connect(port, "127.0.0.1").on("error", () => {});
      near.pipe(far).pipe(near);
      pairs.push([near, far]);
    }),
  );
  const freeze = () => {
    for (const [near, far] of pairs) {
      near.unpipe(far).resume();
      far.unpipe(near);
    }
  };
  return { ...relay, freeze };
}

export function clientOf(access, overrides = {}) {
  const defaults = { tlsCertPem: certificate.certPem, apiKeyHex: "00".repeat(32), timeoutMs: 20_000 };
  const client = new LdkServerClient({ ...defaults, ...access, ...overrides });
  onTestFinished(() => client.close());
  return client;
}

export const failure = (reason, pattern) => ({ reason, message: expect.stringMatching(pattern) });
