// The client's loop, the service and real LDK nodes together. test/client/drain.test.ts has the loop's own cases.
import { afterAll, beforeAll, expect, test } from "vitest";
import { drain, Payee } from "../../src/client/index.js";
import { serveWallet, startNetwork, walletChannel } from "../support/ldk-network.js";
import { startLnurlServer } from "../support/lnurl-server.js";
import { startService } from "../support/running-service.js";

let service: Awaited<ReturnType<typeof startService>>;
let lnurl: Awaited<ReturnType<typeof startLnurlServer>>;

const newInvoice = async (request = {}) => (await service.client.sandbox.createInvoice(request)).invoice;
const balanceSat = async () => (await service.client.getBalance()).balanceSat;
const statuses = ({ attempts }) => attempts.map(({ outcome }) => outcome.status);

async function pay({ payTo, amountMsat, routeParameters }) {
  const payment = await service.client.sandbox.pay({ destination: payTo.text, amountMsat, routeParameters });
  return payment.paid ? { status: "paid", feePaidMsat: payment.feePaidMsat } : { status: "failed" };
}

beforeAll(async () => {
  lnurl = await startLnurlServer({ invoice: (amountMsat) => newInvoice({ amountMsat }) });
  service = await startService({ resolverOptions: lnurl.resolverOptions });
});
afterAll(async () => {
  await service.close();
  await lnurl.close();
});

test.each([
  ["an offer", async () => (await service.client.sandbox.createOffer()).offer],
  ["a node id", async () => (await service.client.sandbox.createInvoice()).payeeNodeId],
  ["a Lightning address", () => lnurl.address],
])("a customer's share goes to %s, and no more than that leaves", async (_kind, getDestination) => {
  const beforeSat = await balanceSat();
  const result = await drain(service.client, {
    destination: await getDestination(),
    fetchInvoice: (_url, amountMsat) => newInvoice({ amountMsat }),
    pay,
    maxSpendMsat: 5_000_000n,
  });
  const spentMsat = result.sentMsat + result.feesPaidMsat;
  expect(result.stop).toBe("SPEND_LIMIT");
  expect(spentMsat).toBeLessThanOrEqual(5_000_000n);
  expect(spentMsat).toBeGreaterThan(4_980_000n);
  expect([0n, 1n]).toContain(beforeSat - (await balanceSat()) - spentMsat / 1000n);
});

test("an LNURL's invoice for another amount is not paid", async () => {
  const fetchInvoice = (_url, amountMsat) => newInvoice({ amountMsat: amountMsat + 1000n });
  expect(
    await drain(service.client, { destination: lnurl.address, fetchInvoice, pay, maxSpendMsat: 5_000_000n }),
  ).toMatchObject({
    stop: "ERROR",
    error: { reason: "INVALID_REQUEST" },
    attempts: [],
  });
});

test("a payee that cannot take it all gets smaller amounts, and the wallet is not called drained", async () => {
  await service.client.sandbox.emptyChannel({ from: "shop", to: "alice", leaveMsat: 60_000_000n });
  const result = await drain(service.client, {
    destination: () => newInvoice({ payee: Payee.PRIVATE }),
    pay,
    maxAttempts: 4,
  });
  expect(statuses(result)[0]).toBe("failed");
  expect(result.sentMsat).toBeGreaterThan(20_000_000n);
  expect(result).toMatchObject({ stop: "OUT_OF_ATTEMPTS", leftSat: await balanceSat() });
});

test("a wallet whose money is all in flight is drained only once that has come back and left", async () => {
  const net = await startNetwork([walletChannel(100_000_000n)]);
  const { client } = await serveWallet(net);
  net.holdPayments("lsp");
  net.pay("wallet", net.createInvoice("lsp"), { amountMsat: 100_000_000n });
  const options = {
    destination: () => net.createInvoice("lsp"),
    pay: ({ payTo, amountMsat, routeParameters }) =>
      net.pay("wallet", payTo.text, { amountMsat, routeParameters }),
    maxWaitMs: 10,
  };
  expect(await drain(client, options)).toMatchObject({ stop: "FUNDS_IN_FLIGHT", attempts: [] });
  net.releasePayments("lsp", "fail");
  expect(await drain(client, options)).toMatchObject({ stop: "DRAINED", sentMsat: 100_000_000n });
});

test("a wallet that funded its channel is drained but for the commitment fee, past an in-flight cap", async () => {
  const net = await startNetwork([
    walletChannel(100_000_000n, {
      funder: "from",
      anchors: true,
      feerateSatPerKw: 2500,
      htlcMaximumMsat: 60_000_000n,
    }),
    { from: "lsp", to: "payee" },
  ]);
  const { client } = await serveWallet(net);
  const options = {
    destination: () => net.createInvoice("payee"),
    pay: ({ payTo, amountMsat, routeParameters }) =>
      net.pay("wallet", payTo.text, { amountMsat, routeParameters }),
  };
  expect(await drain(client, { ...options, maxFeeMsat: 7000n })).toMatchObject({ stop: "CANNOT_SEND" });
  const { stop, explanation } = await drain(client, options);
  expect([stop, explanation]).toEqual([
    "DRAINED",
    expect.stringMatching(/but for 3,\d+ sat that cannot leave/),
  ]);
  expect(net.channels("wallet")[0].nextOutboundHtlcLimitMsat).toBeLessThan(3000n);
});
