import { create, toBinary } from "@bufbuild/protobuf";
import { status } from "@grpc/grpc-js";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { SettingsError } from "../../../src/config/errors.js";
import { computeBalance } from "../../../src/core/balance.js";
import { computeFunds } from "../../../src/core/funds/funds.js";
import { channelCount, findEdges } from "../../../src/core/graph/graph.js";
import { AnchorState, CommitmentType, Initiator } from "../../../src/gen/lnrpc/channels_pb.js";
import { ChannelEdgeSchema, ChannelGraphSchema } from "../../../src/gen/lnrpc/graph_pb.js";
import { Lightning } from "../../../src/gen/lnrpc/lightning_pb.js";
import { Router } from "../../../src/gen/routerrpc/router_pb.js";
import { lndNode } from "../../../src/node/lnd/node.js";
import { createLogger } from "../../../src/telemetry/logger.js";
import { Metrics } from "../../../src/telemetry/metrics.js";
import { createCertificates, createNodeCertificate } from "../../support/certificates.js";
import { MACAROON_HEX, Refusal, startLndServer } from "../../support/lnd-server.js";
import { keyOf, listedChannel, PEER, pointOf, US } from "./channels.js";

const [FAR, NEW] = [keyOf("33"), keyOf("44")];
const OWN_ID = listedChannel().chanId;
const POLICY = { timeLockDelta: 80, minHtlc: 1000n, feeBaseMsat: 1000n, maxHtlcMsat: 990_000_000n };
const edge = (channelId, node1Pub, node2Pub, policy = {}) => ({
  ...{ channelId, node1Pub, node2Pub, capacity: 1_000_000n },
  node1Policy: { ...POLICY, ...policy },
  node2Policy: POLICY,
});
const INFO = { identityPubkey: US, blockHeight: 500, syncedToChain: true, chains: [{ network: "mainnet" }] };
const until = (look) => vi.waitFor(look, { timeout: 30_000, interval: 10 });
const refuse = (details, code?) => () => {
  throw new Refusal(details, code);
};

async function connect(overrides = {}, { timeoutMs = 20_000, access = {}, identity = undefined } = {}) {
  const edges = new Map([edge(OWN_ID, US, PEER), edge(7n, PEER, FAR)].map((one) => [one.channelId, one]));
  const handlers = {
    getInfo: () => INFO,
    listChannels: () => ({ channels: [listedChannel()] }),
    describeGraph: () => ({
      edges: [...edges.values()].map((one) => toBinary(ChannelEdgeSchema, create(ChannelEdgeSchema, one))),
    }),
    getChanInfo: ({ chanId }) => edges.get(chanId) ?? refuse("edge not found", status.NOT_FOUND)(),
    ...overrides,
  };
  const server = await startLndServer(handlers, identity);
  const [metrics, log, reread] = [new Metrics(), [], vi.fn()];
  const node = lndNode({
    access: { ...server.access, ...access },
    reread,
    settings: { nodeTimeoutMs: timeoutMs, graphRefreshIntervalMs: 600_000 },
    logger: createLogger("warn", { write: (line) => log.push(line) }),
    metrics,
  });
  onTestFinished(async () => {
    await node.close();
    server.close();
  });
  const count = async (counter, label) =>
    (await metrics[counter].get()).values.find(({ labels }) => Object.values(labels).includes(label))
      ?.value ?? 0;
  const gossip = async (update) => {
    await until(() => expect(server.streams("subscribeChannelGraph")).toHaveLength(1));
    server.streams("subscribeChannelGraph")[0].write(update);
  };
  const baseFeeOf = (id: bigint) => {
    const { graph } = node.graph.current();
    const [forward] = findEdges(graph, id) ?? [];
    return graph.maximumMsat[forward] > 0 ? graph.baseFeeMsat[forward] : undefined;
  };
  return { node, server, handlers, edges, log, reread, count, gossip, baseFeeOf };
}

async function fundsOf(overrides) {
  const { channels, holdings } = await (await connect(overrides)).node.readSnapshot();
  const balance = computeBalance(channels);
  const funds = computeFunds(channels, holdings, balance);
  const rows = funds.claims.map(({ kind, amountSat, freeAtHeight }) =>
    [kind, amountSat, freeAtHeight].join(" ").trim(),
  );
  return { ...balance, ...funds, rows };
}

test("describes only calls that read", () => {
  const names = [...Lightning.methods, ...Router.methods].map(({ name }) => name);
  const reads = /^(Get|List|Describe|Subscribe|Query)|^(WalletBalance|PendingChannels)$/;
  expect(names.filter((name) => !reads.test(name))).toEqual([]);
});

describe("a snapshot", () => {
  test("has each channel's limits, with our own policy and the peer's inbound fee", async () => {
    const { node, edges } = await connect({
      listChannels: () => ({ channels: [listedChannel({ channelPoint: pointOf(258) })] }),
    });
    edges.set(OWN_ID, {
      ...edge(OWN_ID, US, PEER, { maxHtlcMsat: 400_000_000n, disabled: true }),
      node2Policy: { ...POLICY, inboundFeeBaseMsat: -300, inboundFeeRateMilliMsat: -237 },
    });
    expect(await node.readSnapshot()).toMatchObject({
      ...{ nodeId: US, network: "bitcoin", blockHeight: 500 },
      channels: [
        {
          channelId: `ff${"00".repeat(29)}0102`,
          shortChannelId: 2n ** 63n + 5n,
          isUsable: true,
          outboundCapacityMsat: 989_340_000n,
          nextOutboundHtlcLimitMsat: 400_000_000n,
          nextOutboundHtlcMinimumMsat: 1000n,
          peerInboundFee: { baseMsat: -300n, ppm: -237 },
          commitment: { isFunder: true, freeSlots: 483, balanceLimitMsat: 985_670_000n },
        },
      ],
    });
  });

  test("counts a channel only once the router has our policy, under whichever id", async () => {
    const zeroConf = listedChannel({ chanId: 1n, zeroConfConfirmedScid: 2n });
    const { node, edges } = await connect({ listChannels: () => ({ channels: [zeroConf] }) });
    expect((await node.readSnapshot()).channels).toMatchObject([{ isUsable: false }]);
    edges.set(2n, edge(2n, US, PEER));
    expect((await node.readSnapshot()).channels).toMatchObject([{ isUsable: true, shortChannelId: 2n }]);
  });

  test("reads our policy once, and again when the stream names the channel", async () => {
    const { node, edges, count, gossip } = await connect();
    await node.graph.refreshNow();
    await node.readSnapshot();
    await node.readSnapshot();
    expect(await count("nodeCalls", "getChanInfo")).toBe(1);
    edges.set(OWN_ID, edge(OWN_ID, US, PEER, { maxHtlcMsat: 5000n }));
    await gossip({ channelUpdates: [{ chanId: OWN_ID }] });
    await until(async () =>
      expect((await node.readSnapshot()).channels[0].nextOutboundHtlcLimitMsat).toBe(5000n),
    );
  });

  test("waits out the moment in which LND takes in a block", async () => {
    let calls = 0;
    const { node } = await connect({ getInfo: () => ({ ...INFO, syncedToChain: ++calls > 2 }) });
    expect((await node.readSnapshot()).channels).toHaveLength(1);
  });
});

describe("funds", () => {
  const closed = { channelPoint: pointOf(9), capacity: 500_000n, commitmentType: CommitmentType.ANCHORS };
  const only = (pending, wallet = {}) => ({
    listChannels: () => ({}),
    pendingChannels: () => pending,
    walletBalance: () => wallet,
  });

  test("of a channel that we funded add up to its capacity, with a payment in flight", async () => {
    const channels = [listedChannel({ localBalance: 897_420n, pendingSat: [100_000, 300] })];
    expect(await fundsOf({ listChannels: () => ({ channels }) })).toMatchObject({
      totalSat: 1_000_000n,
      rows: [
        "channelReserve 10000",
        "paymentInFlight 100000 700",
        "paymentInFlight 300 700",
        "commitmentCost 660",
      ],
    });
  });

  test("of a channel that is opening are unavailable, and count once when it is in both lists", async () => {
    const channel = { ...closed, channelPoint: pointOf(0), remoteNodePub: PEER, initiator: Initiator.LOCAL };
    const opening = {
      channel: { ...channel, localBalance: 997_935n, localChanReserveSat: 10_000n },
      commitFee: 1405n,
    };
    const pending = { pendingOpenChannels: [opening] };
    expect(await fundsOf(only(pending))).toMatchObject({
      balanceSat: 0n,
      unavailableSat: 989_340n,
      totalSat: 1_000_000n,
    });
    expect(await fundsOf({ pendingChannels: () => pending })).toMatchObject({
      balanceSat: 989_340n,
      totalSat: 1_000_000n,
    });
  });

  test("of a close that waits are incomplete if it holds HTLCs, which LND does not list", async () => {
    const waiting = (localBalance) => {
      const channel = { ...closed, localBalance, initiator: Initiator.LOCAL };
      return fundsOf(
        only({ waitingCloseChannels: [{ channel, commitments: { localCommitFeeSat: 1405n } }] }),
      );
    };
    const whole = await waiting(497_935n);
    expect([whole.rows, whole.incomplete]).toEqual([
      ["closeUnconfirmed 497935", "commitmentCost 2065"],
      undefined,
    ]);
    expect((await waiting(400_000n)).incomplete).toBe(true);
  });

  test("of a force close are told apart by output", async () => {
    const pendingHtlcs = [
      { amount: 1000n, stage: 1, maturityHeight: 600 },
      { amount: 2000n, stage: 1, incoming: true },
      { amount: 4000n, stage: 2, maturityHeight: 650 },
    ];
    const forced = { channel: closed, limboBalance: 107_330n, maturityHeight: 644, pendingHtlcs };
    expect((await fundsOf(only({ pendingForceClosingChannels: [forced] }))).rows).toEqual([
      ...["paymentInFlight 1000 600", "closeMaturing 100000 644", "closeMaturing 4000 650"],
      ...["contestedPayment 2000", "commitmentCost 330"],
    ]);
  });

  test.each([0n, 99_000n])(
    "of a sweep count once, with %d sat of it unconfirmed in the wallet",
    async (sweptSat) => {
      const forced = {
        channel: closed,
        limboBalance: 100_000n,
        maturityHeight: 501,
        anchor: AnchorState.LOST,
      };
      const wallet = {
        confirmedBalance: 800_000n,
        totalBalance: 800_000n + sweptSat,
        reservedBalanceAnchorChan: 10_000n,
      };
      const transactions = [{ outputDetails: [{ amount: sweptSat, isOurAddress: true }] }];
      const handlers = only({ pendingForceClosingChannels: [forced] }, wallet);
      expect(await fundsOf({ ...handlers, getTransactions: () => ({ transactions }) })).toMatchObject({
        totalSat: 900_000n,
        rows: ["sweep 100000", "anchorReserve 10000"],
      });
    },
  );

  test("leave a garbled close out and say so, while a garbled open channel fails the read", async () => {
    const garbled = {
      pendingChannels: () => ({ waitingCloseChannels: [{ channel: { channelPoint: "?" } }] }),
    };
    expect(await fundsOf(garbled)).toMatchObject({ balanceSat: 989_340n, incomplete: true });
    const open = { listChannels: () => ({ channels: [listedChannel({ localBalance: -1n })] }) };
    await expect(fundsOf(open)).rejects.toMatchObject({ reason: "NODE_BAD_RESPONSE" });
  });
});

describe("a failure", () => {
  const [DOWN, REJECTED] = ["NODE_UNAVAILABLE", "NODE_REJECTED_CREDENTIALS"];
  test.each([
    [refuse("wallet locked, unlock it to enable full RPC access"), DOWN, "wallet is locked"],
    [refuse("wallet not created, create one to enable full RPC access"), DOWN, "no wallet"],
    [
      refuse("the RPC server is in the process of starting up, but not yet ready to accept calls"),
      DOWN,
      "starting up",
    ],
    [
      refuse("verification failed: signature mismatch after caveat verification"),
      REJECTED,
      "refused the macaroon",
    ],
    [refuse("cannot determine data format of binary-encoded macaroon"), REJECTED, "refused the macaroon"],
    [refuse("permission denied"), REJECTED, "does not allow /lnrpc.Lightning/GetInfo"],
    [refuse("unknown service", status.UNIMPLEMENTED), "NODE_BAD_RESPONSE", "node.kind"],
    [() => Buffer.from("ffffff", "hex"), "NODE_BAD_RESPONSE", "no GetInfoResponse"],
  ])("%# has its own message, and is counted", async (getInfo, reason, words) => {
    const { node, count } = await connect({ getInfo });
    await expect(node.readSnapshot()).rejects.toMatchObject({
      reason,
      message: expect.stringContaining(words),
    });
    expect(await count("nodeErrors", reason)).toBe(1);
  });

  test("to sync, to answer in time, or to be there at all is named", async () => {
    const { node, handlers, server } = await connect({}, { timeoutMs: 600 });
    const fails = (words) => until(() => expect(node.readSnapshot()).rejects.toThrow(words));
    handlers.getInfo = () => ({ ...INFO, syncedToChain: false });
    await fails("not synced to the chain: it is at block 500");
    handlers.getInfo = () => new Promise(() => undefined);
    await fails("within 600 ms (node.timeout_ms)");
    server.close();
    await fails("cannot be reached (ECONNREFUSED)");
  });

  test("of trust names the certificate, and the macaroon is never sent", async () => {
    const getInfo = vi.fn();
    const { node } = await connect(
      { getInfo },
      { access: { tlsCertPem: (await createNodeCertificate()).certPem } },
    );
    await expect(node.readSnapshot()).rejects.toThrow(/not trusted.*node\.tls_cert_file/);
    expect(getInfo).not.toHaveBeenCalled();
  });
});

test("a certificate that an authority signed is trusted by itself, and its issuer only for the names in it", async () => {
  const { ca, server: identity } = await createCertificates(["lnd.example"]);
  const { node } = await connect({}, { identity });
  expect((await node.readSnapshot()).nodeId).toBe(US);
  await node.graph.refreshNow();
  expect(channelCount(node.graph.current().graph)).toBe(1);

  const byIssuer = await connect({}, { identity, access: { tlsCertPem: ca.certPem } });
  await expect(byIssuer.node.readSnapshot()).rejects.toThrow(/is for another host/);
});

test("new credentials drop no call, and unusable ones leave the old in place", async () => {
  const seen = [];
  const { node, server, reread } = await connect({
    getInfo: (_request, macaroonHex) => seen.push(macaroonHex) && INFO,
  });
  const underWay = node.readSnapshot();
  reread.mockReturnValueOnce({ ...server.access, macaroonHex: `${MACAROON_HEX}00` });
  node.reloadCredentials();
  await underWay;
  reread.mockImplementationOnce(() => {
    throw new SettingsError("empty");
  });
  expect(() => node.reloadCredentials()).toThrow(SettingsError);
  await node.readSnapshot();
  expect(seen).toEqual([MACAROON_HEX, `${MACAROON_HEX}00`]);
});

describe("the graph", () => {
  test("leaves out our own channels and garbled ones, and uses a channel with one policy", async () => {
    const { node, edges, count, log, baseFeeOf } = await connect();
    edges.set(8n, edge(8n, "junk", FAR)).set(9n, { ...edge(9n, FAR, NEW), node2Policy: undefined });
    await node.graph.refreshNow();
    expect(channelCount(node.graph.current().graph)).toBe(2);
    expect([baseFeeOf(7n), baseFeeOf(9n)]).toEqual([1000, 1000]);
    expect(await count("nodeItemsSkipped", "graph_channel")).toBe(1);
    expect(log.join()).toContain("junk");
  });

  test("is read across the chunks that it arrives in, past what a later LND may add", async () => {
    const { node, edges, handlers } = await connect();
    for (let id = 100n; id < 2100n; id++) edges.set(id, edge(id, FAR, NEW));
    const dump = toBinary(ChannelGraphSchema, create(ChannelGraphSchema, handlers.describeGraph()));
    handlers.describeGraph = () => Buffer.concat([Buffer.from("0a030102034801", "hex"), dump]);
    await node.graph.refreshNow();
    expect(channelCount(node.graph.current().graph)).toBe(2001);
  });

  test.each([
    [refuse("permission denied"), "does not allow /lnrpc.Lightning/DescribeGraph"],
    [() => Buffer.from("1205aa", "hex"), "cut short"],
    [() => Buffer.from("12ffffffff07", "hex"), "no list of items"],
  ])("is not loaded from a dump that fails (%#), and the log says why", async (describeGraph, words) => {
    const { node, log } = await connect({ describeGraph });
    node.start();
    await until(() => expect(log.join()).toContain(words));
    expect(node.graph.current()).toBeUndefined();
  });

  test("follows changed, new and closed channels with no second dump", async () => {
    const { node, edges, count, gossip, baseFeeOf } = await connect();
    await node.graph.refreshNow();
    edges.set(7n, edge(7n, PEER, FAR, { feeBaseMsat: 5n })).set(9n, edge(9n, FAR, NEW));
    await gossip({ channelUpdates: [{ chanId: 7n }, { chanId: 9n }] });
    await until(() => expect([baseFeeOf(7n), baseFeeOf(9n)]).toEqual([5, 1000]));
    edges.delete(7n);
    await gossip({ closedChans: [{ chanId: 7n }] });
    await until(() => expect(baseFeeOf(7n)).toBeUndefined());
    expect(await count("nodeCalls", "describeGraph")).toBe(1);
  });

  test("is mended when the stream breaks, and followed again", async () => {
    const { node, server, edges, gossip, baseFeeOf } = await connect();
    await node.graph.refreshNow();
    await gossip({});
    edges.set(7n, edge(7n, PEER, FAR, { feeBaseMsat: 5n }));
    server.streams("subscribeChannelGraph")[0].emit("error", new Refusal("shutting down"));
    await until(() => expect(baseFeeOf(7n)).toBe(5));
    edges.set(7n, edge(7n, PEER, FAR, { feeBaseMsat: 6n }));
    await gossip({ channelUpdates: [{ chanId: 7n }] });
    await until(() => expect(baseFeeOf(7n)).toBe(6));
  });

  test("loads though the stream is refused, and a recheck finds what has changed", async () => {
    const { node, edges, baseFeeOf } = await connect({ subscribeChannelGraph: refuse("permission denied") });
    await node.graph.refreshNow();
    const { graph } = node.graph.current();
    const doubts = { shortChannelIds: [7n], hardToReach: [] };
    expect(await node.graph.recheck(graph, doubts)).toBe(false);
    edges.set(7n, edge(7n, PEER, FAR, { disabled: true }));
    expect(await node.graph.recheck(graph, doubts)).toBe(true);
    expect(baseFeeOf(7n)).toBeUndefined();
  });
});

test("a node takes keysend as its announcement says, if it has one", async () => {
  const features = { [PEER]: { 55: {} }, [FAR]: { 17: {} }, [NEW]: {} };
  const getNodeInfo = ({ pubKey }) =>
    pubKey in features
      ? { node: { features: features[pubKey] } }
      : refuse("unable to find node", status.NOT_FOUND)();
  const { node } = await connect({ getNodeInfo });
  const answers = await Promise.all([PEER, FAR, NEW, US].map((nodeId) => node.takesKeysend(nodeId)));
  expect(answers).toEqual([true, false, undefined, undefined]);
});

test("mission control is read with its failures' age, and dropped when it cannot be", async () => {
  const [nodeFrom, nodeTo] = [PEER, FAR].map((key) => Buffer.from(key, "hex"));
  const history = {
    failTime: BigInt(Math.floor(Date.now() / 1000) - 3600),
    failAmtMsat: 9000n,
    successAmtMsat: 10n,
  };
  const pairs = [{ nodeFrom, nodeTo, history }, { nodeFrom: Buffer.alloc(3) }];
  const { node, handlers } = await connect({ queryMissionControl: () => ({ pairs }) });
  await node.learned.refreshNow();
  const learned = node.learned.current();
  expect(learned.pairs).toEqual([{ from: PEER, to: FAR, successMsat: 10, failMsat: 9000, recovery: 0.5 }]);
  await node.learned.refreshNow();
  expect(node.learned.current()).toBe(learned);
  handlers.queryMissionControl = refuse("permission denied");
  await node.learned.refreshNow();
  expect(node.learned.current()).toBeUndefined();
});
