import { expect, test } from "vitest";
import { Limit, Method } from "../../src/client/index.js";
import { walletChannel } from "../support/ldk-network.js";
import { startPayouts } from "../support/payouts.js";
import { serveStub } from "../support/serve-stub.js";
import { LSP, ownChannel, PAYEE, StubNode } from "../support/stub-node.js";

test("over one route, the least fee is what the nodes charge, and the budget is close to it", async () => {
  const { net, quote, pay } = await startPayouts([
    walletChannel(1_000_000_000n),
    { from: "lsp", to: "a", baseFeeMsat: 1000n, feePpm: 9350 },
    { from: "a", to: "payee", baseFeeMsat: 333n, feePpm: 77 },
  ]);
  const requests = [
    { destination: net.createInvoice("payee", { amountMsat: 10_000_000n }) },
    { destination: net.createInvoice("payee"), amountMsat: 1001n },
    { destination: net.nodeId("payee"), amountMsat: 765_432_109n },
  ];
  for (const request of requests) {
    const answer = await quote(request);
    const { leastFeeMsat, feeBudgetMsat, expectedFeeMsat } = answer;
    expect(pay(answer)).toMatchObject({
      status: "paid",
      amountMsat: request.amountMsat ?? 10_000_000n,
      feePaidMsat: leastFeeMsat,
    });
    expect(expectedFeeMsat).toBe(leastFeeMsat);
    expect(feeBudgetMsat).toBeLessThanOrEqual(leastFeeMsat + leastFeeMsat / 4n + 5000n);
  }

  const fixed = net.createInvoice("payee", { amountMsat: 10_000_000n });
  for (const request of [{ destination: fixed, amountMsat: 1n }, { destination: net.nodeId("payee") }, {}]) {
    await expect(quote(request)).rejects.toMatchObject({
      reason: "INVALID_REQUEST",
      message: expect.stringContaining("amount_msat"),
    });
  }
});

test("a request's bounds reach the answer, and one out of range is refused", async () => {
  const { client, graphReady } = await serveStub();
  await graphReady();
  expect((await client.quotePayout({ amountMsat: 9_900_000n })).estimate).toMatchObject({
    feeBudgetMsat: 100_000n,
    method: Method.FEE_BUFFER,
  });
  const request = { destination: PAYEE, amountMsat: 10_000_000n };
  expect((await client.quotePayout({ ...request, maxFeeMsat: 1999n })).estimate).toMatchObject({
    amountMsat: 0n,
    limitedBy: Limit.FEE_CAP,
  });
  expect(
    (await client.estimateMaxSendable({ destination: PAYEE, maxCltvDelta: 150 })).estimate,
  ).toMatchObject({
    limitedBy: Limit.NO_ROUTE,
    explanation: expect.stringContaining("max_cltv_delta"),
  });
  await expect(client.quotePayout({ ...request, maxParts: 0 })).rejects.toMatchObject({
    reason: "INVALID_REQUEST",
  });
  await expect(client.estimateMaxSendable({ minSuccessProbability: 1.5 })).rejects.toMatchObject({
    reason: "INVALID_REQUEST",
  });
});

test("a node with no gossip answers for its peer, has no graph for others, and withdraws by the buffer", async () => {
  const node = Object.assign(new StubNode(), { graph: [] });
  const { client, graphReady } = await serveStub({ env: { WITHDRAWAL_DESTINATION: PAYEE } }, node);
  await graphReady();
  expect((await client.estimateMaxSendable({ destination: LSP })).estimate.amountMsat).toBe(100_000_000n);
  await expect(client.estimateMaxSendable({ destination: PAYEE })).rejects.toMatchObject({
    reason: "GRAPH_NOT_READY",
    retryable: true,
  });
  expect((await client.getBalance()).estimate).toMatchObject({
    amountMsat: 99_000_000n,
    method: Method.FEE_BUFFER,
  });
});

test("having no usable channel is worth a retry only where there is one to wait for", async () => {
  const { client, node } = await serveStub({ lspNodeIds: [LSP] });
  const cases = [
    [[ownChannel(1000n, { isUsable: false })], true],
    [[ownChannel(1000n, { peerNodeId: PAYEE })], false],
    [[], false],
  ];
  for (const [channels, retryable] of cases) {
    node.channels = channels;
    await expect(client.estimateMaxSendable({})).rejects.toMatchObject({
      reason: "NO_USABLE_CHANNEL",
      retryable,
    });
  }
});
