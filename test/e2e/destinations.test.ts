import { describe, expect, it, onTestFinished } from "vitest";
import { Limit, Method } from "../../src/client/index.js";
import { buildLnurl } from "../destination/builders.js";
import { serveWallet, startNetwork, walletChannel } from "../support/ldk-network.js";
import { startLnurlServer } from "../support/lnurl-server.js";

const BALANCE_MSAT = 100_000_000n;

/** The wallet's service, and a Lightning address whose server hands out the invoices of "payee". */
async function setUp(channels, { payRequest = {}, firstHop = walletChannel(BALANCE_MSAT) } = {}) {
  const net = await startNetwork([firstHop, ...channels]);
  const invoice = (amountMsat: bigint) => net.createInvoice("payee", { amountMsat });
  const server = await startLnurlServer({ invoice, payRequest });
  onTestFinished(() => server.close());
  // The nodes share this thread with the server, and the machine may be busy.
  const resolverOptions = { ...server.resolverOptions, limits: { timeoutMs: 50_000 } };
  const { client } = await serveWallet(net, { resolverOptions });
  return {
    net,
    server,
    invoice,
    estimate: async (destination: string) => (await client.estimateMaxSendable({ destination })).estimate,
    pay: (destination: string, { amountMsat, routeParameters }) =>
      net.pay("wallet", destination, { amountMsat, routeParameters }),
  };
}

describe("a Lightning address", () => {
  it("is paid the answer through its private hint, and not one sat more", async () => {
    const { net, server, invoice, estimate, pay } = await setUp([
      { from: "lsp", to: "hub" },
      { from: "hub", to: "payee", private: true, feePpm: 20_000 },
    ]);
    const answer = await estimate(server.address);
    // 98,027 sat costs 1,961.54 sat at the hub and 10.998 at the LSP, which leaves 0.462.
    expect(answer).toMatchObject({
      amountMsat: 98_027_000n,
      method: Method.ROUTES,
      payeeNodeId: net.nodeId("payee"),
    });
    expect(answer.destinationExpiresAt).toBeUndefined();
    const tooMuch = answer.amountMsat + 1000n;
    const routeParameters = { ...answer.routeParameters, maxTotalRoutingFeeMsat: BALANCE_MSAT };
    expect(pay(invoice(tooMuch), { amountMsat: tooMuch, routeParameters }).status).toBe("failed");
    expect(pay(invoice(answer.amountMsat), answer).status).toBe("paid");
  });

  it("is paid its server's maximum in whole sats, under any spelling, from one sample", async () => {
    const payRequest = { minSendable: 100_500, maxSendable: 200_999 };
    const { server, invoice, estimate, pay } = await setUp([{ from: "lsp", to: "payee" }], { payRequest });
    const expected = { amountMsat: 200_000n, minimumMsat: 101_000n, limitedBy: Limit.DESTINATION_MAXIMUM };
    const answer = await estimate(server.address);
    expect(answer).toMatchObject(expected);
    expect(
      await estimate(buildLnurl(`${server.origin}/.well-known/lnurlp/alice`).toUpperCase()),
    ).toMatchObject(expected);
    expect(server.requests).toHaveLength(2);
    expect(pay(invoice(answer.amountMsat), answer).status).toBe("paid");
  });

  it("gets nothing when its maximum is below the channel's minimum", async () => {
    const { server, estimate } = await setUp([{ from: "lsp", to: "payee" }], {
      payRequest: { maxSendable: 10_000_000 },
      firstHop: walletChannel(289_258_101n, { htlcMinimumMsat: 21_196_000n }),
    });
    expect((await estimate(server.address)).amountMsat).toBe(0n);
  });
});

describe("an offer", () => {
  it.each([
    ["a public payee", [{ from: "lsp", to: "payee" }]],
    [
      "a private payee behind the LSP",
      [
        { from: "lsp", to: "payee", private: true },
        { from: "lsp", to: "a" },
      ],
    ],
    [
      "a private payee beyond a hop that costs more than the buffer",
      [
        { from: "lsp", to: "hub", feePpm: 20_000 },
        { from: "hub", to: "a" },
        { from: "hub", to: "b" },
        { from: "hub", to: "payee", private: true },
      ],
    ],
  ])("is paid the answer: %s", async (_name, channels) => {
    const { net, estimate, pay } = await setUp(channels);
    const offer = net.createOffer("payee");
    const answer = await estimate(`bitcoin:?lno=${offer}`.toUpperCase());
    expect(answer.method).toBe(Method.ROUTES_AND_BUFFER);
    expect(answer.amountMsat).toBeGreaterThan(96_000_000n);
    expect(pay(offer, answer).status).toBe("paid");
  });
});

it("knows the wallet's own invoice, as LDK writes it", async () => {
  const { net, estimate } = await setUp([]);
  await expect(estimate(net.createInvoice("wallet"))).rejects.toMatchObject({
    reason: "DESTINATION_IS_SELF",
  });
});
