import { describe, expect, it, onTestFinished, vi } from "vitest";
import { DestinationKind, Limit, Method } from "../../src/client/index.js";
import {
  blindedPathWords,
  buildBlindedInvoice,
  buildInvoice,
  buildLnurl,
  featureWords,
  hexWords,
  keyOf,
} from "../destination/builders.js";
import { serveWallet, startNetwork, walletChannel } from "../support/ldk-network.js";
import { CALLBACK_PATH, startLnurlServer } from "../support/lnurl-server.js";
import { serveStub } from "../support/serve-stub.js";
import { ownChannel, StubNode } from "../support/stub-node.js";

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

describe("on a stub node", () => {
  const FIRST_PATH = "/.well-known/lnurlp/alice";
  const invoiceOf = (amountMsat?: bigint, options = {}) =>
    buildInvoice({
      prefix: amountMsat ? `lnbcrt${amountMsat * 10n}p` : "lnbcrt",
      createdAt: Math.floor(Date.now() / 1000),
      ...options,
    });

  /** A wallet of 100,000 sat whose peer signs the invoices, and whose withdrawal destination may be the address. */
  async function serveAddress(behaviour = {}, { withdraws = false } = {}) {
    const server = await startLnurlServer({ invoice: invoiceOf, ...behaviour });
    onTestFinished(() => server.close());
    const node = new StubNode();
    node.channels = [ownChannel(BALANCE_MSAT, { peerNodeId: keyOf(1) })];
    const env = withdraws ? { WITHDRAWAL_DESTINATION: server.address } : {};
    const { client } = await serveStub({ env, resolverOptions: server.resolverOptions }, node);
    const estimate = async (destination = server.address, options = undefined) =>
      (await client.estimateMaxSendable({ destination }, options)).estimate;
    /** Polls until the balance is as expected: a poll does not wait for a look-up. */
    const expectBalance = (expected) =>
      vi.waitFor(async () => expect(await client.getBalance()).toMatchObject(expected), { timeout: 40_000 });
    return { server, client, estimate, expectBalance };
  }

  it("answers for pasted text as for the clean text, and refuses what the node would", async () => {
    const { estimate } = await serveAddress();
    const text = invoiceOf();
    expect(await estimate(`⚡ (wallet:LIGHTNING%3A${text.toUpperCase()}).`)).toMatchObject({
      amountMsat: BALANCE_MSAT,
      payTo: { kind: DestinationKind.BOLT11, text },
    });
    for (const [cause, refused] of [
      ["payment-secret feature", invoiceOf(undefined, { fields: { 9: featureWords(8) } })],
      ["not UTF-8", invoiceOf(undefined, { fields: { d: hexWords("ff") } })],
      ["leading zeros", invoiceOf(undefined, { fields: { c: [0, 18] } })],
      ["blinded paths", buildBlindedInvoice([blindedPathWords(keyOf(3))], { prefix: "lnbcrt" })],
    ]) {
      await expect(estimate(refused)).rejects.toMatchObject({
        reason: "UNSUPPORTED_DESTINATION",
        message: expect.stringMatching(`${cause}.*ldk-server`),
      });
    }
  });

  it("answers the retry of a caller who left while a phone was waking, and the balance meanwhile", async () => {
    let wake: () => void;
    const awake = new Promise<void>((resolve) => {
      wake = resolve;
    });
    const intercept = (url) => url.pathname === CALLBACK_PATH && awake;
    const { server, client, estimate } = await serveAddress({ intercept }, { withdraws: true });
    const caller = new AbortController();
    const left = estimate(server.address, { signal: caller.signal }).catch(() => "left");
    await vi.waitFor(() => expect(server.requests).toHaveLength(2), { timeout: 40_000 });
    caller.abort();
    expect(await left).toBe("left");
    expect((await client.getBalance()).estimate.method).toBe(Method.FEE_BUFFER);
    wake();
    expect(await estimate()).toMatchObject({ amountMsat: BALANCE_MSAT, method: Method.ROUTES });
    expect(server.requests).toHaveLength(2);
  });

  it("answers for a server with a hidden minimum, at the URL that knew the user", async () => {
    const { server, client, estimate } = await serveAddress({
      intercept(url, response) {
        if (url.pathname === FIRST_PATH) response.writeHead(404).end();
        if (Number(url.searchParams.get("amount") ?? Infinity) < 3_000_000)
          response.writeHead(400).end('{"message":"Too little"}');
      },
    });
    const destination = `$Alice@127.0.0.1:${server.port}`;
    expect(await estimate(destination)).toMatchObject({
      amountMsat: BALANCE_MSAT,
      minimumMsat: 10_000_000n,
      payTo: { kind: DestinationKind.LNURL_PAY, text: `${server.origin}/.well-known/lnurlp/Alice` },
    });
    expect((await client.quotePayout({ destination, amountMsat: 3_000_000n })).estimate.amountMsat).toBe(
      3_000_000n,
    );
  });

  it("gives the fee buffer within the bounds of a server that demands payer data", async () => {
    const payRequest = { maxSendable: 50_000_000, payerData: { email: { mandatory: true } } };
    const { server, estimate, expectBalance } = await serveAddress({ payRequest }, { withdraws: true });
    const expected = {
      amountMsat: 50_000_000n,
      method: Method.FEE_BUFFER,
      fallbackReason: expect.stringContaining("payerData"),
    };
    expect(await estimate()).toMatchObject(expected);
    await expectBalance({ maxWithdrawableSat: 50_000n, estimate: expected });
    expect(server.requests).toEqual([FIRST_PATH]);
  });

  it("rejects an address that gets a bare 404, while the balance keeps the fee buffer", async () => {
    const intercept = (_url, response) => response.writeHead(404).end("<h1>Not found</h1>");
    const { estimate, expectBalance } = await serveAddress({ intercept }, { withdraws: true });
    await expect(estimate()).rejects.toMatchObject({
      reason: "DESTINATION_REJECTED",
      retryable: false,
      message: expect.stringContaining("offer"),
    });
    await expectBalance({
      maxWithdrawableSat: 99_000n,
      estimate: { fallbackReason: expect.stringContaining("404") },
    });
  });
});
