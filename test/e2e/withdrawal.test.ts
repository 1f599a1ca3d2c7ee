import { expect, onTestFinished, test, vi } from "vitest";
import { Limit, Method } from "../../src/client/index.js";
import { buildInvoice } from "../destination/builders.js";
import { neverAnswer, startLnurlServer } from "../support/lnurl-server.js";
import { startService } from "../support/running-service.js";
import { serveStub } from "../support/serve-stub.js";
import { lastHop, ownChannel, PAYEE } from "../support/stub-node.js";

/** The first balance that is not a fallback: on a busy machine the search may be late at first. */
function settledBalance(client) {
  return vi.waitFor(
    async () => {
      const balance = await client.getBalance();
      expect(balance.estimate.fallbackReason).toBe("");
      return balance;
    },
    { timeout: 40_000 },
  );
}

async function serveWithLnurl(intercept) {
  const server = await startLnurlServer({ invoice: () => "", intercept });
  onTestFinished(() => server.close());
  return serveStub({
    env: { WITHDRAWAL_DESTINATION: server.address },
    resolverOptions: server.resolverOptions,
  });
}

test("polling searches again only when a channel or a fee has changed", async () => {
  const { client, node, metric } = await serveStub({ env: { WITHDRAWAL_DESTINATION: PAYEE } });
  expect(await settledBalance(client)).toMatchObject({
    maxWithdrawableSat: 99_989n,
    estimate: { method: Method.ROUTES },
  });
  const searches = await metric("sendable_searches_total");
  for (let poll = 0; poll < 5; poll++) await settledBalance(client);
  expect(await metric("sendable_searches_total")).toBe(searches);

  node.graph = [lastHop(20_000, 0n)];
  expect((await settledBalance(client)).maxWithdrawableSat).toBe(98_039n);
  node.channels = [ownChannel(51_000_000n)];
  expect((await settledBalance(client)).maxWithdrawableSat).toBe(50_000n);
  expect(await metric("sendable_searches_total")).toBe(searches + 2);

  node.channels = [];
  expect((await client.getBalance()).estimate).toBeUndefined();
});

test("a silent LNURL server gives the fee buffer, with the reason", async () => {
  const { client, httpUrl, metric } = await serveWithLnurl(neverAnswer);
  const fallbackReason = expect.stringMatching(/^DESTINATION_UNREACHABLE/);
  expect(await client.getBalance()).toMatchObject({
    maxWithdrawableSat: 99_000n,
    estimate: { method: Method.FEE_BUFFER, fallbackReason },
  });
  expect(await (await fetch(`${httpUrl}/getbalance`)).json()).toMatchObject({
    maxWithdrawableSat: 99_000,
    fallbackReason,
  });
  expect(await metric('sendable_fallbacks_total{reason="DESTINATION_UNREACHABLE"}')).toBeGreaterThanOrEqual(
    2,
  );
});

test("a server that says no gives 0, with its reason as one line of text", async () => {
  const { client } = await serveWithLnurl((_url, response) =>
    response.end('{"status":"ERROR","reason":"no\\r\\nsuch user"}'),
  );
  expect(await settledBalance(client)).toMatchObject({
    balanceSat: 100_000n,
    maxWithdrawableSat: 0n,
    estimate: { limitedBy: Limit.DESTINATION_UNPAYABLE, explanation: expect.stringMatching(/no +such user/) },
  });
});

test("an invoice for another network gives 0", async () => {
  const { client } = await serveStub({ env: { WITHDRAWAL_DESTINATION: buildInvoice({ prefix: "lnbc" }) } });
  expect((await settledBalance(client)).estimate).toMatchObject({
    amountMsat: 0n,
    limitedBy: Limit.DESTINATION_UNPAYABLE,
  });
});

test("on real nodes, the maximum to the configured destination is paid", async () => {
  // The sandbox's keys are fixed, so a first run tells the payee of the second.
  const first = await startService();
  const { payeeNodeId: destination } = await first.client.sandbox.createInvoice();
  await first.close();
  const { client, close } = await startService({ env: { WITHDRAWAL_DESTINATION: destination } });
  onTestFinished(close);
  const { balanceSat, maxWithdrawableSat, estimate } = await settledBalance(client);
  expect(maxWithdrawableSat).toBeGreaterThan((balanceSat * 99n) / 100n);
  const payment = { destination, amountMsat: estimate.amountMsat, routeParameters: estimate.routeParameters };
  expect(await client.sandbox.pay(payment)).toMatchObject({ paid: true });
});
