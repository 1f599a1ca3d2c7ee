// What real ldk-servers do with the service's answers. The cases share one network, and run in order.
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { DestinationKind } from "../../../src/gen/sendable/v1/estimate_pb.js";
import { ClaimKind } from "../../../src/gen/sendable/v1/funds_pb.js";
import { decodeScores } from "../../../src/node/ldk-server/scores/decode.js";
import { startService } from "../../support/running-service.js";
import { until } from "../scenarios/until.js";
import { type LdkNetwork, startLdkNetwork } from "./network.js";
import { holdInvoiceOf, offerOf, send } from "./payments.js";
import { LDK_SERVER_BIN } from "./server.js";

/** A private channel that the LSP funded, over which its peer can send `limitSat`. */
const fromLsp = (to, limitSat, capacitySat = 1_000_000) => ({
  from: "lsp",
  to,
  capacitySat,
  pushSat: limitSat + capacitySat / 100,
  isPrivate: true,
});

const SPEC = {
  channels: [
    { from: "lsp", to: "payee", capacitySat: 16_000_000 },
    // A public channel takes a quarter of its capacity at once, so over 125,000 sat come here in two parts.
    { from: "lsp", to: "narrow", capacitySat: 500_000 },
    { from: "lsp", to: "narrow", capacitySat: 500_000 },
    // The cheap way to the shop is empty, and the other costs 1.2%.
    { from: "lsp", to: "cheap", capacitySat: 8_000_000 },
    { from: "shop", to: "cheap", capacitySat: 8_000_000 },
    { from: "payee", to: "shop", capacitySat: 8_000_000 },
    { from: "lsp", to: "hidden", capacitySat: 200_000, pushSat: 136_600, isPrivate: true },
    fromLsp("uneven", 180_000),
    fromLsp("uneven", 9000, 100_000),
    fromLsp("twin", 70_000),
    fromLsp("twin", 30_000),
    fromLsp("small", 100_000),
    { from: "funder", to: "lsp", capacitySat: 200_000, isPrivate: true },
    { from: "rich", to: "lsp", capacitySat: 2_000_000, isPrivate: true },
  ],
  fees: {
    lsp: { baseMsat: 1000, ppm: 100 },
    cheap: { baseMsat: 0, ppm: 10 },
    payee: { baseMsat: 0, ppm: 12_000 },
  },
};

describe.skipIf(!LDK_SERVER_BIN)("real ldk-servers", () => {
  let net: LdkNetwork;
  beforeAll(async () => {
    net = await startLdkNetwork(SPEC);
  });
  afterAll(() => net?.close());

  async function serve(name) {
    const service = await startService({ node: net.node(name).access });
    onTestFinished(() => service.close());
    await service.graphReady();
    const { client } = service;
    return {
      ...service,
      balance: () => client.getBalance(),
      estimate: async (request) => (await client.estimateMaxSendable(request)).estimate,
    };
  }

  const read = (name) => net.node(name).reader;

  async function expectPaid(name, estimate) {
    const outcome = await net.pay(name, estimate);
    expect(outcome, estimate.explanation).toEqual({ isPaid: true, feeMsat: expect.anything() });
    expect(outcome.feeMsat).toBeLessThanOrEqual(estimate.feeBudgetMsat);
    return outcome;
  }

  const limitsOf = async (name) => (await net.sendableMsat(name)).sort((a, b) => Number(b - a));
  const asInvoice = (text) => ({ text, kind: DestinationKind.BOLT11 });
  /** A payment in one part, with 20 sat for fees. */
  const thinly = (invoice, amountMsat) => ({
    payTo: asInvoice(invoice),
    amountMsat,
    routeParameters: {
      maxTotalRoutingFeeMsat: 20_000n,
      maxTotalCltvExpiryDelta: 1008,
      maxPathCount: 1,
      maxChannelSaturationPowerOfHalf: 2,
    },
  });
  /** A node announces itself half a minute after it starts. */
  const announced = (client, name) =>
    until(
      `${name}'s announcement`,
      async () => (await client.getGraphNode(net.nodeId(name))).takesKeysend !== undefined,
    );

  test("pay the fee buffer's amount from two very uneven channels", async () => {
    expect(await limitsOf("uneven")).toEqual([180_000_000n, 9_000_000n]);
    const { estimate } = await (await serve("uneven")).balance();
    expect(estimate.amountMsat).toBe(187_110_000n);
    await expectPaid("uneven", { ...estimate, payTo: asInvoice(await net.invoice("payee")) });
  });

  test("pay two parts over a channel that we funded, the second of which costs its commitment fee", async () => {
    expect(await read("funder").listChannels()).toMatchObject([
      { nextOutboundHtlcLimitMsat: 196_606_000n, commitment: { isFunder: true, feeratePerKw: 500 } },
    ]);
    const estimate = await (await serve("funder")).estimate({ destination: await net.invoice("narrow") });
    expect(estimate.amountMsat).toBeGreaterThan(196_000_000n);
    const { feeMsat } = await expectPaid("funder", estimate);
    expect(estimate.amountMsat + feeMsat).toBeLessThanOrEqual(196_606_000n - 86_000n);
  });

  test("pay a node id in one part, from two channels", async () => {
    const estimate = await (await serve("twin")).estimate({ destination: net.nodeId("payee") });
    expect(estimate.routeParameters.maxPathCount).toBe(1);
    expect(estimate.amountMsat).toBeGreaterThan(69_900_000n);
    await expectPaid("twin", estimate);
  });

  test("pay a node id in one part, where more would have to be split further on", async () => {
    const estimate = await (await serve("rich")).estimate({
      destination: net.nodeId("narrow"),
      maxSpendMsat: 200_000_000n,
    });
    expect(estimate.routeParameters.maxPathCount).toBe(1);
    expect(estimate.amountMsat).toBeGreaterThan(100_000_000n);
    await expectPaid("rich", estimate);
  });

  test("pay a quote, at no less than its least fee", async () => {
    const { client } = await serve("rich");
    const { estimate } = await client.quotePayout({ destination: await net.invoice("payee", 50_000_000n) });
    expect(estimate).toMatchObject({ amountMsat: 50_000_000n, leastFeeMsat: 6000n });
    expect((await expectPaid("rich", estimate)).feeMsat).toBe(6000n);
  });

  test("fail where a hinted channel is too small, and pay a later answer", async () => {
    const { estimate: ask } = await serve("small");
    const failedAttempts = [];
    let estimate = await ask({ destination: await net.invoice("hidden") });
    expect(estimate.amountMsat).toBeGreaterThan(99_000_000n);
    expect(estimate.successProbability).toBeLessThan(0.97);
    while (!(await net.pay("small", estimate)).isPaid) {
      failedAttempts.push({ amountMsat: estimate.amountMsat, feeBudgetMsat: estimate.feeBudgetMsat });
      expect(failedAttempts.length).toBeLessThan(3);
      estimate = await ask({ destination: await net.invoice("hidden"), failedAttempts });
      expect(estimate.amountMsat).toBeLessThan(failedAttempts.at(-1).amountMsat);
    }
    expect(failedAttempts).not.toEqual([]);
    expect(estimate.amountMsat).toBeGreaterThan(20_000_000n);
  });

  test("store what a failure taught them before they report it, so the next first answer affords the other way", async () => {
    expect(await net.pay("rich", thinly(await net.invoice("shop"), 90_000_000n))).toEqual({
      isPaid: false,
      reason: "failed on the way",
    });

    const node = read("rich");
    const scores = decodeScores(await node.exportScores(), Date.now() / 1000);
    const [ofShop, ofCheap] = await Promise.all(
      ["shop", "cheap"].map((name) => node.getGraphNode(net.nodeId(name))),
    );
    const row = scores.shortChannelIds.indexOf(
      ofShop.shortChannelIds.find((id) => ofCheap.shortChannelIds.includes(id)),
    );
    const offsets = net.nodeId("cheap") < net.nodeId("shop") ? scores.maxOffsetMsat : scores.minOffsetMsat;
    expect([offsets[row], scores.isFresh[row]]).toEqual([8_000_000_000 - 90_000_000, 1]);

    const service = await serve("rich");
    await until("the service to read the scores", () => service.metric("sendable_scored_channels"));
    const estimate = await service.estimate({
      destination: await net.invoice("shop"),
      maxSpendMsat: 100_000_000n,
    });
    expect((await expectPaid("rich", estimate)).feeMsat).toBeGreaterThan(1_000_000n);
  });

  test("announce keysend", async () => {
    const node = read("rich");
    await announced(node, "payee");
    expect((await node.getGraphNode(net.nodeId("payee"))).takesKeysend).toBe(true);
  });

  test("pay an offer", async () => {
    for (const name of ["rich", "payee"])
      for (const other of ["lsp", "payee"]) await announced(read(name), other);
    const estimate = await (await serve("rich")).estimate({
      destination: await offerOf(net.node("payee")),
      maxSpendMsat: 100_000_000n,
    });
    expect(estimate.amountMsat).toBeGreaterThan(97_000_000n);
    await expectPaid("rich", estimate);
  });

  test("keep every sat in sight through a force close of a channel that we funded, with an HTLC pending", async () => {
    const { balance } = await serve("rich");
    const claimOf = ({ funds }, kind) => funds.claims.find((claim) => claim.kind === kind);
    const mineTo = async (height) => net.mine(height - (await net.node("rich").height()));
    const open = await balance();

    await send(net.node("rich"), thinly(await holdInvoiceOf(net.node("payee")), 40_000_000n));
    await until("the payee to hold the payment", async () =>
      (await net.node("payee").call("GetBalances")).list(5).some((claim) => claim.has(5)),
    );
    const pending = await balance();
    expect(pending).toMatchObject({
      balanceSat: open.balanceSat - 40_005n,
      funds: { inFlightSat: 40_005n, totalSat: open.funds.totalSat },
    });

    await net.forceClose("rich");
    // The other nodes have no more part in this, and would only slow the blocks down.
    await Promise.all(
      [...new Set(SPEC.channels.flatMap(({ from, to }) => [from, to]))]
        .filter((name) => name !== "rich")
        .map((name) => net.stop(name)),
    );
    const closed = await balance();
    expect(closed).toMatchObject({
      balanceSat: 0n,
      funds: { inFlightSat: 40_005n, totalSat: open.funds.totalSat, incomplete: false },
    });
    const { closingSat, commitmentCostSat } = closed.funds;
    // A commitment with anchors and one HTLC weighs 1,124 + 172, and parts of a sat go to the miners too.
    expect([648n, 649n]).toContain(commitmentCostSat);

    await net.mine(1);
    const confirmed = await balance();
    const maturing = claimOf(confirmed, ClaimKind.CLOSE_MATURING);
    expect([maturing.amountSat, confirmed.funds.totalSat]).toEqual([
      closingSat,
      open.funds.totalSat - commitmentCostSat,
    ]);

    // From here on, only the fees of two sweeps and of the HTLC's timeout are lost. Until the wallet has
    // seen a sweep the total may be low, but nothing is ever counted twice.
    const lossesSat = [];
    const seen = (what, isReached) =>
      until(what, async () => {
        const now = await balance();
        lossesSat.push(confirmed.funds.totalSat - now.funds.totalSat);
        if (isReached(now) && lossesSat.at(-1) < 1500n) return now;
        await net.mine(1);
      });
    await mineTo(maturing.freeAtHeight - 2);
    expect((await balance()).funds.closingSat).toBe(closingSat);
    const swept = await seen(
      "our side to be swept",
      ({ funds }) => funds.closingSat === 0n && funds.onchainUnspendableSat === 0n,
    );
    expect(swept.funds.inFlightSat).toBe(40_005n);

    await mineTo(claimOf(swept, ClaimKind.PAYMENT_IN_FLIGHT).freeAtHeight);
    const timedOut = await seen("the HTLC to time out", ({ funds }) => funds.inFlightSat === 0n);
    expect(timedOut.funds.closingSat).toBe(40_005n);
    await mineTo(claimOf(timedOut, ClaimKind.CLOSE_MATURING).freeAtHeight - 2);
    const done = await seen("the HTLC to be swept", ({ funds }) => funds.claims.length === 0);
    expect(done.onchainBalanceSat).toBe(done.funds.totalSat);
    expect(lossesSat.filter((sat) => sat < 0n)).toEqual([]);
  });
});
