import { once } from "node:events";
import { connect } from "node:http2";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { LdkServerClient } from "../../../src/node/ldk-server/client.js";
import { decodeScores } from "../../../src/node/ldk-server/scores/decode.js";
import { authenticate } from "../../../src/sandbox/ldk-server/protocol.js";
import { startLdkServer } from "../../../src/sandbox/ldk-server/server.js";
import { startNetwork, startNodeServer, walletChannel } from "../../support/ldk-network.js";

function clientOf(access) {
  const client = new LdkServerClient({ ...access, timeoutMs: 30_000 });
  onTestFinished(() => client.close());
  return client;
}

describe("authentication", () => {
  const keyHex = Buffer.from(Array.from({ length: 32 }, (_, byte) => byte)).toString("hex");
  const header = "HMAC 1700000000:8e910463113c7e859952ecd36e6e234bc14e8354daeec0dce79088e26c89e913";
  const check = (seconds, body = Buffer.alloc(5)) => authenticate(header, body, keyHex, seconds * 1000);

  it("takes a signature for 60 seconds either way", () => {
    for (const seconds of [1_699_999_940, 1_700_000_060]) expect(() => check(seconds)).not.toThrow();
    for (const seconds of [1_699_999_939, 1_700_000_061]) expect(() => check(seconds)).toThrow(/expired/);
  });

  it("covers the body", () => {
    expect(() => check(1_700_000_000, Buffer.alloc(6))).toThrow("Invalid credentials");
  });
});

it("puts an error in headers that do not end the stream, as ldk-server does", async () => {
  const server = await startLdkServer({});
  const session = connect(`https://${server.access.address}`, { ca: server.access.tlsCertPem });
  onTestFinished(async () => {
    session.destroy();
    await server.close();
  });
  const stream = session.request({
    ":method": "POST",
    ":path": "/api.LightningNode/GetNodeInfo",
    "content-type": "application/grpc",
  });
  const [headers, flags] = await once(stream.end(Buffer.alloc(5)), "response");
  expect(headers).toMatchObject({
    ":status": 200,
    "grpc-status": "16",
    "grpc-message": "Missing x-auth metadata",
  });
  const END_STREAM = 1;
  expect(flags & END_STREAM).toBe(0);
});

it("serves a real node's channels, graph and events to the production client", async () => {
  const net = await startNetwork([walletChannel(100_000_000n), { from: "lsp", to: "payee", feePpm: 7 }]);
  const server = await startNodeServer(net);
  const client = clientOf(server.access);
  const [channel] = net.graphChannels();

  expect(await client.listChannels()).toMatchObject([
    { nextOutboundHtlcLimitMsat: 100_000_000n, commitment: { isFunder: false, feeratePerKw: 253 } },
  ]);
  expect(await client.listGraphChannelIds()).toEqual([channel.shortChannelId]);
  expect(await client.getGraphChannel(channel.shortChannelId)).toEqual(channel);
  expect(await client.getGraphChannel(2n ** 64n - 1n)).toBeUndefined();
  expect(await client.getGraphNode(net.nodeId("payee"))).toEqual({
    shortChannelIds: [channel.shortChannelId],
    takesKeysend: true,
  });
  expect(await client.getGraphNode(net.nodeId("wallet"))).toBeUndefined();
  expect(decodeScores(await client.exportScores(), 0).shortChannelIds).toHaveLength(0);
  await expect(
    clientOf({ ...server.access, apiKeyHex: "00".repeat(32) }).listChannels(),
  ).rejects.toMatchObject({
    reason: "NODE_REJECTED_CREDENTIALS",
  });

  const onEvent = vi.fn();
  const leave = new AbortController();
  const watching = client.watchEvents(onEvent, leave.signal).catch(() => {});
  await vi.waitUntil(() => server.subscriberCount() === 1, { timeout: 30_000 });
  await client.getInfo();
  onEvent.mockClear();
  net.pay("wallet", net.nodeId("payee"), { amountMsat: 1000n });
  await vi.waitFor(() => expect(onEvent).toHaveBeenCalled(), { timeout: 30_000 });
  const scores = decodeScores(await client.exportScores(), Date.now() / 1000);
  expect([[...scores.shortChannelIds], [...scores.isFresh]]).toEqual([[channel.shortChannelId], [1]]);
  expect(scores.minOffsetMsat[0] + scores.maxOffsetMsat[0]).toBe(1000);
  leave.abort();
  await watching;
});
