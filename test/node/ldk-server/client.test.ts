import { inspect } from "node:util";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { LightningNodeService } from "../../../src/gen/ldkserver/v1/node_pb.js";
import { Status, StatusError, startLdkServer } from "../../../src/sandbox/ldk-server/server.js";
import {
  answer,
  CHANNEL_ID,
  certificate,
  clientOf,
  failure,
  INFO,
  message,
  NODE_ID,
  PEER_ID,
  rawNode,
  wire,
} from "./mocks.js";

const answering = async (bytes) => clientOf(await rawNode(answer(bytes)));
const channel = (fields = {}) => message({ 1: CHANNEL_ID, 2: PEER_ID, ...fields });
const balance = (variant, fields = {}) => [
  5,
  message({ [variant]: message({ 1: CHANNEL_ID, 2: PEER_ID, 3: 700, ...fields }) }),
];

async function serving(handlers) {
  const server = await startLdkServer(handlers, { certificate });
  onTestFinished(() => server.close());
  return server;
}

test("the proto describes no call that could spend", () => {
  for (const { name } of LightningNodeService.methods)
    expect(name).toMatch(/^(Graph)?(Get|List)|^(SubscribeEvents|ExportPathfindingScores)$/);
});

describe("reads ldk-server's field numbers", () => {
  test("node info, where an absent network is mainnet", async () => {
    expect(await (await answering(INFO)).getInfo()).toEqual({
      nodeId: NODE_ID,
      network: "bitcoin",
      blockHeight: 840_000,
    });
  });

  test.each([
    [1, "testnet"],
    [2, "testnet4"],
    [3, "signet"],
    [4, "regtest"],
  ])("network %i", async (number, network) => {
    const client = await answering(Buffer.concat([INFO, message({ 13: number })]));
    expect((await client.getInfo()).network).toBe(network);
  });

  test("channels, one of them overdrawn", async () => {
    const usable = channel({
      5: 1000,
      6: 99,
      7: 253,
      8: 50_000_001,
      9: 7,
      12: 1,
      14: 1,
      17: 40_000_000,
      18: 3,
      22: 5,
    });
    const client = await answering(
      wire([1, usable], [1, channel({ 1: "00".repeat(32), 18: 2n ** 64n - 1n })]),
    );
    expect(await client.listChannels()).toMatchObject([
      {
        channelId: CHANNEL_ID,
        peerNodeId: PEER_ID,
        isUsable: true,
        reserveMsat: 1_000_000n,
        outboundCapacityMsat: 50_000_001n,
        nextOutboundHtlcLimitMsat: 40_000_000n,
        nextOutboundHtlcMinimumMsat: 3n,
        commitment: { isFunder: true, feeratePerKw: 253, inboundCapacityMsat: 7n },
      },
      { isUsable: false, reserveMsat: 0n, nextOutboundHtlcMinimumMsat: 2n ** 64n - 1n },
    ]);
  });

  test("every kind of balance and sweep, and no preimage", async () => {
    const preimage = "5e".repeat(32);
    const client = await answering(
      wire(
        [1, 90],
        [2, 50],
        [3, 25],
        [4, 12_345],
        balance(1, { 4: 183, 5: 1, 6: 2, 7: 4, 8: 8 }),
        balance(2, { 4: 900, 5: 2 }),
        balance(3, { 4: 901, 5: "11".repeat(32), 6: preimage }),
        balance(4, { 4: 902, 6: 1 }),
        balance(5, { 4: 903 }),
        balance(6),
        [6, message({ 1: message({ 2: 11 }) })],
        [6, message({ 2: message({ 1: CHANNEL_ID, 2: 904, 3: "aa", 4: 12 }) })],
        [6, message({ 3: message({ 1: CHANNEL_ID, 2: "aa", 3: "bb", 4: 905, 5: 13 }) })],
      ),
    );
    const holdings = await client.getHoldings();
    const claim = { channelId: CHANNEL_ID, amountMsat: 700_000n };
    expect(holdings).toEqual({
      onchainTotalMsat: 90_000n,
      onchainSpendableMsat: 50_000n,
      anchorReserveMsat: 25_000n,
      claims: [
        {
          ...claim,
          type: "onClose",
          feeMsat: 183_000n,
          roundedPaymentsMsat: 1n,
          roundedForwardsMsat: 2n,
          roundedIncomingMsat: 12n,
        },
        { ...claim, type: "maturing", height: 900, isMutualClose: true },
        { ...claim, type: "contested" },
        { ...claim, type: "outgoingHtlc", height: 902, isOwnPayment: true },
        { ...claim, type: "penalty" },
      ],
      sweeps: [
        { stage: "waiting", amountMsat: 11_000n },
        { stage: "broadcast", amountMsat: 12_000n, channelId: CHANNEL_ID },
        { stage: "confirmed", amountMsat: 13_000n, channelId: CHANNEL_ID },
      ],
    });
    expect(inspect(holdings, { depth: null, showHidden: true })).not.toContain(preimage);
  });

  test("a half-announced graph channel", async () => {
    const update = message({
      1: 1_700_000_000,
      2: 1,
      3: 144,
      4: 1000,
      5: 990_000,
      6: message({ 1: 5, 2: 250 }),
    });
    const client = await answering(message({ 1: message({ 1: NODE_ID, 2: PEER_ID, 3: 1000, 5: update }) }));
    expect(await client.getGraphChannel(7n)).toEqual({
      shortChannelId: 7n,
      nodeOne: NODE_ID,
      nodeTwo: PEER_ID,
      capacityMsat: 1_000_000n,
      twoToOne: {
        enabled: true,
        cltvDelta: 144,
        htlcMinimumMsat: 1000n,
        htlcMaximumMsat: 990_000n,
        baseFeeMsat: 5n,
        feePpm: 250,
      },
    });
  });

  test.each([
    [54, true],
    [55, true],
    [17, false],
  ])("a node's channels, and feature bit %i: takes keysend is %s", async (bit, takesKeysend) => {
    const feature = message({ 1: bit, 2: message({ 1: "name" }) });
    const client = await answering(message({ 1: message({ 1: 7, 2: message({ 2: "alias", 5: feature }) }) }));
    expect(await client.getGraphNode(PEER_ID)).toEqual({ shortChannelIds: [7n], takesKeysend });
  });

  test.each([
    ["no announcement", { 1: 7 }],
    ["one without features, as rapid gossip sync makes", { 1: 7, 2: message({ 4: "127.0.0.1:9735" }) }],
  ])("%s leaves keysend unknown", async (_, node) => {
    const client = await answering(message({ 1: message(node) }));
    expect(await client.getGraphNode(PEER_ID)).toEqual({ shortChannelIds: [7n] });
  });

  test("scores", async () => {
    const client = await answering(message({ 1: Uint8Array.of(4, 0, 2, 0, 0) }));
    expect([...(await client.exportScores())]).toEqual([4, 0, 2, 0, 0]);
  });
});

test.each([
  ["getInfo", "nothing at all", message({}), /not a node id/],
  ["getInfo", "an unknown network", Buffer.concat([INFO, message({ 13: 9 })]), /network 9/],
  ["getInfo", "no best block", message({ 1: NODE_ID }), /best block/],
  ["getInfo", "an id with an escape code", message({ 1: "\u001b[2J" }), /" \[2J" is not a node id/],
  ["getInfo", "cut-off protobuf", INFO.subarray(0, 20), /not a GetNodeInfoResponse/],
  ["listChannels", "a short channel id", message({ 1: channel({ 1: "abcd" }) }), /not a channel id/],
  ["listChannels", "a peer that is no key", message({ 1: channel({ 2: "04".repeat(33) }) }), /not a node id/],
  ["listChannels", "an impossible amount", message({ 1: channel({ 8: 2n ** 63n }) }), /more bitcoin/],
  ["listChannels", "one channel twice", wire([1, channel()], [1, channel()]), /twice/],
  ["listChannels", "a number where the list belongs", message({ 1: 0 }), /cannot be used/],
  ["getHoldings", "text where an amount belongs", message({ 1: "" }), /cannot be used/],
  ["getHoldings", "more spendable than owned", message({ 1: 1, 2: 2 }), /spendable/],
  ["getHoldings", "an unknown kind of balance", wire(balance(7)), /unknown kind/],
  ["getHoldings", "an unknown kind of sweep", message({ 6: message({ 4: message({}) }) }), /unknown kind/],
])("%s refuses %s", async (method, _, bytes, pattern) => {
  await expect((await answering(bytes))[method]()).rejects.toMatchObject(
    failure("NODE_BAD_RESPONSE", pattern),
  );
});

describe("against a server that checks the signature", () => {
  test("short ids above 2^53 survive both ways, in a list of mainnet's size", async () => {
    const ids = Array.from({ length: 50_000 }, (_, index) => 2n ** 63n + BigInt(index));
    const graphGetChannel = vi.fn(() => ({ channel: { nodeOne: NODE_ID, nodeTwo: PEER_ID } }));
    const client = clientOf(
      (await serving({ graphListChannels: () => ({ shortChannelIds: ids }), graphGetChannel })).access,
    );
    expect((await client.listGraphChannelIds()).join()).toBe(ids.join());
    await client.getGraphChannel(ids[1]);
    expect(graphGetChannel.mock.calls[0][0].shortChannelId).toBe(ids[1]);
  });

  test("an unknown channel or node is an answer, but the same status elsewhere is not", async () => {
    const refuse = () => {
      throw new StatusError(Status.INVALID_ARGUMENT, "not found");
    };
    const client = clientOf(
      (await serving({ graphGetChannel: refuse, graphGetNode: refuse, listChannels: refuse })).access,
    );
    expect(await client.getGraphChannel(1n)).toBeUndefined();
    expect(await client.getGraphNode(PEER_ID)).toBeUndefined();
    await expect(client.listChannels()).rejects.toMatchObject(failure("NODE_BAD_RESPONSE", /status 3/));
  });

  test("a node that has stored no scores has none", async () => {
    const exportPathfindingScores = () => {
      throw new StatusError(Status.INTERNAL, "Failed to persist data.");
    };
    expect(
      await clientOf((await serving({ exportPathfindingScores })).access).exportScores(),
    ).toBeUndefined();
  });

  test("a wrong key is named, and not shown", async () => {
    const client = clientOf((await serving({})).access, { apiKeyHex: "77".repeat(32) });
    for (const call of [
      () => client.getGraphChannel(1n),
      () => client.watchEvents(() => {}, new AbortController().signal),
    ]) {
      const error = await call().catch((thrown) => thrown);
      expect(error).toMatchObject(failure("NODE_REJECTED_CREDENTIALS", /node\.api_key_file/));
      expect(inspect(error)).not.toContain("7777");
    }
  });

  test("a signature is not reused once the clock has moved on", async () => {
    const client = clientOf((await serving({ listChannels: () => ({}) })).access);
    await client.listChannels();
    vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 3_600_000 });
    onTestFinished(() => vi.useRealTimers());
    expect(await client.listChannels()).toEqual([]);
  });

  test("more calls at once than the node allows streams, under one signal", async () => {
    const warn = vi.spyOn(process, "emitWarning");
    const client = clientOf((await serving({ listChannels: () => ({}) })).access);
    const { signal } = new AbortController();
    expect(await Promise.all(Array.from({ length: 500 }, () => client.listChannels(signal)))).toEqual(
      Array(500).fill([]),
    );
    expect(warn).not.toHaveBeenCalled();
  });

  test("events arrive until the abort, which ends the node's stream too", async () => {
    const server = await serving({});
    const [onEvent, stop] = [vi.fn(), new AbortController()];
    const watching = clientOf(server.access).watchEvents(onEvent, stop.signal);
    await vi.waitUntil(() => server.subscriberCount() === 1, 20_000);
    server.publishEvent();
    server.publishEvent("paymentFailed");
    await vi.waitFor(() => expect(onEvent.mock.calls).toEqual([[], []]), 20_000);
    stop.abort("enough");
    await expect(watching).rejects.toBe("enough");
    await vi.waitUntil(() => server.subscriberCount() === 0, 20_000);
  });

  test("a node that stops is unavailable, ends the events, and is read again once back", async () => {
    const handlers = { listChannels: () => ({}) };
    const server = await startLdkServer(handlers, { certificate });
    const client = clientOf(server.access);
    const watching = client.watchEvents(() => {}, new AbortController().signal).catch((error) => error);
    await vi.waitUntil(() => server.subscriberCount() === 1, 20_000);
    await server.close();
    expect(await watching).toMatchObject({ reason: "NODE_UNAVAILABLE" });
    await expect(client.listChannels()).rejects.toMatchObject(
      failure("NODE_UNAVAILABLE", /ECONNREFUSED.*is running/),
    );
    const again = await startLdkServer(handlers, server.options);
    onTestFinished(() => again.close());
    expect(await client.listChannels()).toEqual([]);
  });
});
