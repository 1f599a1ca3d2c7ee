import { expect, test } from "vitest";
import { Strategy } from "../../src/client/index.js";
import { serveWallet, startNetwork, walletChannel } from "../support/ldk-network.js";

const BALANCE_MSAT = 100_000_000n;

/** The LSP reaches the payee cheaply through "a", or for 0.5% through "b". */
function twoPaths(cheap, dear) {
  return [
    walletChannel(BALANCE_MSAT),
    { from: "lsp", to: "a" },
    { from: "lsp", to: "b" },
    { from: "a", to: "payee", ...cheap },
    { from: "b", to: "payee", baseFeeMsat: 2000n, feePpm: 5000, ...dear },
  ];
}

/** Asks the service on a fresh network, and has the wallet pay the answer through its own router. */
async function withdraw(channels, request: (invoice: string) => object) {
  const net = await startNetwork(channels);
  const { client } = await serveWallet(net);
  const invoice = net.createInvoice("payee");
  const { estimate } = await client.estimateMaxSendable(request(invoice));
  const { status } = net.pay("wallet", invoice, estimate);
  const leftMsat = net.channels("wallet").reduce((sum, c) => sum + c.nextOutboundHtlcLimitMsat, 0n);
  return { estimate, status, leftMsat };
}

const byDefault = (destination) => ({ destination });
const byBuffer = () => ({});
const byTight = (destination) => ({ destination, strategy: Strategy.TIGHT });
const CHEAP_PATH_EMPTY = twoPaths({ spendableMsat: 0n }, {});

test.each([
  ["two narrow paths", twoPaths({ capacitySat: 70_000n }, { capacitySat: 70_000n })],
  ["two wider paths", twoPaths({ capacitySat: 150_000n }, {})],
  ["two paths, of which the cheaper is empty", CHEAP_PATH_EMPTY],
])("over %s, the default answer is paid and leaves less than the buffer", async (_, channels) => {
  const reliable = await withdraw(channels, byDefault);
  const buffer = await withdraw(channels, byBuffer);
  expect([reliable.status, buffer.status]).toEqual(["paid", "paid"]);
  expect(reliable.estimate.amountMsat).toBeGreaterThan(buffer.estimate.amountMsat);
  expect(reliable.leftMsat).toBeLessThan(buffer.leftMsat);
});

test("the tight amount fails where the cheaper path is empty", async () => {
  expect(await withdraw(CHEAP_PATH_EMPTY, byTight)).toMatchObject({
    status: "failed",
    leftMsat: BALANCE_MSAT,
  });
});

test("on the only route, less than a sat stays behind", async () => {
  const channels = [walletChannel(BALANCE_MSAT), { from: "lsp", to: "a" }, { from: "a", to: "payee" }];
  const { estimate, status, leftMsat } = await withdraw(channels, byDefault);
  expect(status).toBe("paid");
  expect(leftMsat).toBeLessThan(1000n);
  // Two hops that each carry a twentieth of their capacity: 95% by an even spread, 82% by LDK's prior, and 3% are dead.
  expect(estimate.successProbability).toBeCloseTo((0.97 * (0.4 * 0.95 + 0.6 * 0.82)) ** 2, 2);
});

test("a channel too small for LDK's default path count is drained too", async () => {
  const channels = [
    walletChannel(95_000_000n),
    walletChannel(5_000_000n),
    { from: "lsp", to: "payee", feePpm: 0 },
  ];
  const reliable = await withdraw(channels, byDefault);
  expect(reliable.status).toBe("paid");
  expect(reliable.leftMsat).toBeLessThan(2000n);
  expect((await withdraw(channels, byBuffer)).status).toBe("paid");
});
