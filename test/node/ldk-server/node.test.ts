import { describe, expect, onTestFinished, test, vi } from "vitest";
import { SettingsError } from "../../../src/config/errors.js";
import { channelCount } from "../../../src/core/graph/graph.js";
import { ldkServerNode } from "../../../src/node/ldk-server/node.js";
import { startLdkServer } from "../../../src/sandbox/ldk-server/server.js";
import { Metrics } from "../../../src/telemetry/metrics.js";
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

const metrics = new Metrics();

function open(access, { lspNodeIds = [], reread } = {}) {
  metrics.registry.removeSingleMetric("sendable_scored_channels");
  metrics.registry.resetMetrics();
  const logger = { debug() {}, info() {}, warn: vi.fn() };
  const node = ldkServerNode({
    connect: () => clientOf(access),
    reread,
    settings: { lspNodeIds, graphRefreshIntervalMs: 600_000 },
    logger,
    metrics,
  });
  onTestFinished(() => node.close());
  return { node, warnings: () => logger.warn.mock.calls.map(([fields]) => fields) };
}

const skipCounts = async () =>
  Object.fromEntries(
    (await metrics.nodeItemsSkipped.get()).values.map(({ labels, value }) => [labels.item, value]),
  );

/** A node that gives these bytes, or those that a function returns, for each method. */
async function answering(answers, options?) {
  const all = { GetNodeInfo: INFO, ListChannels: message({}), GetBalances: message({}), ...answers };
  const access = await rawNode((stream, headers) => {
    const bytes = all[headers[":path"].split("/").at(-1)];
    answer(typeof bytes === "function" ? bytes() : bytes)(stream);
  });
  return open(access, options);
}

describe("a garbled or unknown item", () => {
  const OTHER_ID = "aa".repeat(32);
  const claim = (kind, fields = {}) => [
    5,
    message({ [kind]: message({ 1: CHANNEL_ID, 3: 700, ...fields }) }),
  ];
  const channel = (fields = {}) => [1, message({ 1: CHANNEL_ID, 2: PEER_ID, 8: 5000, 14: 1, ...fields })];

  test.each([
    ["claim", "of an unknown kind", claim(7)],
    ["claim", "of more bitcoin than there is", claim(2, { 3: 2n ** 60n })],
    ["claim", "with text for its amount", claim(2, { 3: "700" })],
    ["sweep", "of an unknown kind", [6, message({ 4: message({}) })]],
  ])("a %s %s is left out, counted each time and logged once", async (item, _, garbled) => {
    const { node, warnings } = await answering({
      ListChannels: wire(channel()),
      GetBalances: wire([1, 90], garbled, claim(1)),
    });
    await node.readSnapshot();
    expect(await node.readSnapshot()).toMatchObject({
      channels: [{ outboundCapacityMsat: 5000n }],
      holdings: { onchainTotalMsat: 90_000n, claims: [{ type: "onClose" }], sweeps: [], incomplete: true },
    });
    expect([await skipCounts(), warnings()]).toMatchObject([{ [item]: 2 }, [{ item }]]);
  });

  test.each([
    ["is not usable", { 14: 0 }, []],
    ["is not with the LSP", { 2: NODE_ID }, [PEER_ID]],
  ])("a channel of ours that %s is left out with its claims", async (_, fields, lspNodeIds) => {
    const ListChannels = wire(channel({ 1: OTHER_ID, 8: 2n ** 63n, ...fields }), channel());
    const GetBalances = wire(claim(1), claim(1, { 1: OTHER_ID }), claim(4, { 1: OTHER_ID }));
    const { node } = await answering({ ListChannels, GetBalances }, { lspNodeIds });
    expect(await node.readSnapshot()).toMatchObject({
      channels: [{ channelId: CHANNEL_ID }],
      holdings: { claims: [{ channelId: CHANNEL_ID }], incomplete: true },
    });
    expect(await skipCounts()).toEqual({ channel: 1 });
  });

  test.each([
    ["is usable, with no LSP named", { 8: 2n ** 63n }, []],
    ["is with the LSP", { 8: 2n ** 63n }, [PEER_ID]],
    ["has a garbled peer", { 2: "lsp" }, [PEER_ID]],
    ["cannot be decoded at all", { 8: "5000", 14: 0 }, [PEER_ID]],
  ])("a channel of ours that %s may count, so the read fails", async (_, fields, lspNodeIds) => {
    const { node } = await answering(
      { ListChannels: wire(channel({ 1: OTHER_ID, ...fields }), channel()) },
      { lspNodeIds },
    );
    await expect(node.readSnapshot()).rejects.toMatchObject({ reason: "NODE_BAD_RESPONSE" });
  });

  test.each([
    ["a garbled node id", { 1: "zz" }],
    ["a number for a node id", { 1: 5 }],
    ["a policy without fees", { 4: message({ 2: 1 }) }],
  ])("a graph channel with %s is left out of the graph", async (_, fields) => {
    let reads = 0;
    const { node, warnings } = await answering({
      GraphListChannels: wire([1, 7], [1, 8]),
      GraphGetChannel: () => message({ 1: message({ 1: NODE_ID, 2: PEER_ID, ...(reads++ > 0 && fields) }) }),
    });
    await node.graph.refreshNow();
    expect(channelCount(node.graph.current().graph)).toBe(1);
    expect((await skipCounts()).graph_channel).toBeGreaterThan(0);
    expect(warnings()).toMatchObject([
      { item: "graph_channel", detail: expect.stringMatching(/^channel [78]: /) },
    ]);
  });

  test("a garbled announcement leaves keysend unknown", async () => {
    const { node } = await answering({ GraphGetNode: message({ 1: message({ 2: 5 }) }) });
    expect([await node.takesKeysend(PEER_ID), await skipCounts()]).toEqual([undefined, { graph_node: 1 }]);
  });
});

describe("reloading the credentials", () => {
  async function serving(height, beforeAnswer = () => {}) {
    const getNodeInfo = async () => {
      await beforeAnswer();
      return { nodeId: NODE_ID, currentBestBlock: { height } };
    };
    const server = await startLdkServer(
      { getNodeInfo, listChannels: () => ({}), getBalances: () => ({}) },
      { certificate },
    );
    onTestFinished(() => server.close());
    return server;
  }

  test("sends new calls and open streams over new connections, and lets those under way finish", async () => {
    const held = [];
    const [old, renewed] = [
      await serving(1, () => new Promise((resolve) => held.push(resolve))),
      await serving(2),
    ];
    const { node } = open(old.access, { reread: () => () => clientOf(renewed.access) });
    const [onChange, leave] = [vi.fn(), new AbortController()];
    const watching = node.watchChanges(onChange, leave.signal).catch((reason) => reason);
    const underWay = node.readSnapshot();
    await vi.waitUntil(() => held.length === 1 && old.subscriberCount() === 1, 20_000);

    node.reloadCredentials();
    expect((await node.readSnapshot()).blockHeight).toBe(2);
    held[0]();
    expect((await underWay).blockHeight).toBe(1);
    await vi.waitUntil(() => old.subscriberCount() === 0 && renewed.subscriberCount() === 1, 20_000);
    renewed.publishEvent();
    await vi.waitUntil(() => onChange.mock.calls.length === 2, 20_000);
    leave.abort("enough");
    expect(await watching).toBe("enough");
  });

  test("mends a wrong key, closes the old connections, and keeps the new when the next are unusable", async () => {
    const server = await serving(1);
    const mended = () => Array.from({ length: 3 }, () => clientOf(server.access));
    const [first, second] = [mended(), mended()];
    const closes = first.map((client) => vi.spyOn(client, "close"));
    const reread = vi.fn(() => {
      throw new SettingsError("empty");
    });
    reread.mockReturnValueOnce(() => first.pop()).mockReturnValueOnce(() => second.pop());
    const { node } = open({ ...server.access, apiKeyHex: "77".repeat(32) }, { reread });
    await expect(node.readSnapshot()).rejects.toMatchObject(failure("NODE_REJECTED_CREDENTIALS", /API key/));
    node.reloadCredentials();
    node.reloadCredentials();
    expect(closes.map((close) => close.mock.calls.length)).toEqual([1, 1, 1]);
    expect(() => node.reloadCredentials()).toThrow(SettingsError);
    expect((await node.readSnapshot()).blockHeight).toBe(1);
  });
});
