import { createHash } from "node:crypto";
import { bech32 } from "@scure/base";
import { Bolt11Invoice } from "lightningdevkit";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { defaultRouteParameters } from "../../src/core/payer/ldk/parameters.js";
import { startNetwork, walletChannel } from "../support/ldk-network.js";

const oneHop = (terms = {}) => [walletChannel(100_000_000n), { from: "lsp", to: "payee", ...terms }];
const limitOf = (net) => net.channels("wallet")[0].nextOutboundHtlcLimitMsat;
const payPayee = (net, amountMsat, options = {}) =>
  net.pay("wallet", net.createInvoice("payee"), { amountMsat, ...options });

/** The route over one of the wallet's channels and the LSP, which is offered `feeMsat`. */
function route(net, channel, amountMsat, feeMsat, shortChannelId = net.channels("payee")[0].shortChannelId) {
  const { channelId } = net.channels("wallet")[channel];
  const hops = [
    { nodeId: net.nodeId("lsp"), shortChannelId: 0n, channelId, amountMsat: amountMsat + feeMsat },
    { nodeId: net.nodeId("payee"), shortChannelId, amountMsat },
  ];
  return { amountMsat, feeMsat, hops };
}

describe("LDK's router", () => {
  it("pays what fits the limit with its fee, and not one millisatoshi more", async () => {
    const net = await startNetwork(oneHop());
    expect(limitOf(net)).toBe(100_000_000n);
    expect(payPayee(net, 99_989_003n)).toMatchObject({ status: "failed", failure: "RouteNotFound" });
    expect(payPayee(net, 99_989_002n)).toMatchObject({ status: "paid", feePaidMsat: 10_998n, parts: 1 });
    expect(limitOf(net)).toBe(0n);
  });

  it("obeys the fee cap and the timelock limit for invoices, offers and keysend", async () => {
    const net = await startNetwork(oneHop({ cltvDelta: 500 }));
    for (const destination of [net.createInvoice("payee"), net.createOffer("payee"), net.nodeId("payee")]) {
      const pay = (routeParameters) =>
        net.pay("wallet", destination, { amountMsat: 1_000_000n, routeParameters });
      expect(pay(defaultRouteParameters(1099n)).status).toBe("failed");
      expect(pay({ ...defaultRouteParameters(1100n), maxTotalCltvExpiryDelta: 400 }).status).toBe("failed");
      expect(pay(defaultRouteParameters(1100n))).toMatchObject({ status: "paid", feePaidMsat: 1100n });
    }
  });

  it("splits a payment only if the invoice and the path count allow it", async () => {
    const net = await startNetwork([
      walletChannel(31_398_000n, { to: "payee" }),
      walletChannel(6_530_000n, { to: "payee" }),
    ]);
    const amountMsat = 37_928_000n;
    const onePath = { ...defaultRouteParameters(0n), maxPathCount: 1 };
    expect(net.pay("wallet", net.createInvoice("payee", { amountMsat, multiPart: false })).status).toBe(
      "failed",
    );
    expect(payPayee(net, amountMsat, { routeParameters: onePath }).status).toBe("failed");
    expect(payPayee(net, amountMsat)).toMatchObject({ status: "paid", parts: 2 });
  });

  it("takes a fee cap of 0 for none given: 1% + 50 sat, or for keysend no cap", async () => {
    const net = await startNetwork(oneHop({ baseFeeMsat: 60_000n, feePpm: 0 }));
    const status = (destination, amountMsat) =>
      net.pay("wallet", destination, { amountMsat, routeParameters: defaultRouteParameters(0n) }).status;
    for (const destination of [net.createInvoice("payee"), net.createOffer("payee")]) {
      expect([status(destination, 999_999n), status(destination, 1_000_000n)]).toEqual(["failed", "paid"]);
    }
    expect(status(net.nodeId("payee"), 1000n)).toBe("paid");
    expect(net.pay("wallet", net.nodeId("payee"), { amountMsat: 999_999n }).status).toBe("failed");
  });

  it("splits a keysend unless the path count is 1, and then cannot send it", async () => {
    const net = await startNetwork([
      walletChannel(100_000_000n),
      ...["a", "b"].flatMap((via) => [
        { from: "lsp", to: via, feePpm: 0 },
        { from: via, to: "payee", feePpm: 0, capacitySat: 100_000n },
      ]),
    ]);
    const keysend = (maxPathCount) =>
      net.pay("wallet", net.nodeId("payee"), {
        amountMsat: 40_000_000n,
        routeParameters: { ...defaultRouteParameters(10_000n), maxPathCount },
      });
    expect(keysend(10)).toMatchObject({ status: "failed", failure: "UnexpectedError" });
    expect(limitOf(net)).toBe(100_000_000n);
    expect(keysend(1)).toMatchObject({ status: "paid", parts: 1 });
  });

  it("retries round an empty channel", async () => {
    const net = await startNetwork([
      walletChannel(100_000_000n),
      { from: "lsp", to: "payee", spendableMsat: 0n },
      { from: "lsp", to: "detour", baseFeeMsat: 0n, feePpm: 0 },
      { from: "detour", to: "payee", baseFeeMsat: 20_000n, feePpm: 0 },
    ]);
    expect(payPayee(net, 1_000_000n)).toMatchObject({ status: "paid", feePaidMsat: 20_000n });
  });

  it("follows a hint of several hops", async () => {
    const net = await startNetwork([
      walletChannel(100_000_000n),
      { from: "lsp", to: "a" },
      { from: "a", to: "b", private: true, baseFeeMsat: 2000n, feePpm: 0 },
      { from: "b", to: "payee", private: true, baseFeeMsat: 4000n, feePpm: 0 },
    ]);
    expect(payPayee(net, 5000n).status).toBe("failed");
    const invoice = net.createInvoice("payee", { amountMsat: 5000n, hints: [["a", "b"]] });
    expect(net.pay("wallet", invoice)).toMatchObject({ status: "paid", feePaidMsat: 7001n });
  });
});

describe("given routes", () => {
  it("settle in parts over a shared hop, and come back whole if one underpays", async () => {
    const net = await startNetwork([walletChannel(60_000_000n), walletChannel(40_000_000n), oneHop()[1]]);
    const first = route(net, 0, 59_993_001n, 6999n);
    expect(net.payRoutes("wallet", [first, route(net, 1, 39_995_001n, 4998n)]).status).toBe("failed");
    expect(limitOf(net)).toBe(60_000_000n);
    expect(net.payRoutes("wallet", [first, route(net, 1, 39_995_001n, 4999n)])).toMatchObject({
      status: "paid",
      amountMsat: 99_988_002n,
      feePaidMsat: 11_998n,
    });
  });

  it("meet a hop's minimum and maximum exactly", async () => {
    const net = await startNetwork(
      oneHop({ baseFeeMsat: 0n, feePpm: 0, htlcMinimumMsat: 10_000_001n, htlcMaximumMsat: 45_000_001n }),
    );
    const statuses = [10_000_000n, 10_000_001n, 45_000_002n, 45_000_001n].map(
      (amountMsat) => net.payRoutes("wallet", [route(net, 0, amountMsat, 0n)]).status,
    );
    expect(statuses).toEqual(["failed", "paid", "failed", "paid"]);
  });

  it("are held to a new fee at once", async () => {
    const net = await startNetwork(oneHop({ feePpm: 0 }));
    net.setTerms("lsp", "payee", { baseFeeMsat: 5000n });
    expect(net.payRoutes("wallet", [route(net, 0, 50_000n, 4999n)]).status).toBe("failed");
    expect(net.payRoutes("wallet", [route(net, 0, 50_000n, 5000n)]).status).toBe("paid");
    expect(payPayee(net, 50_000n).feePaidMsat).toBe(5000n);
  });

  it("cross a private channel by the id in the invoice's hint", async () => {
    const net = await startNetwork(oneHop({ private: true }));
    const invoice = net.createInvoice("payee");
    const [hint] = Bolt11Invoice.constructor_from_str(invoice).res.route_hints();
    const hinted = route(net, 0, 10_000n, 1001n, hint.get_a()[0].get_short_channel_id());
    expect(net.payRoutes("wallet", [hinted], invoice).status).toBe("paid");
  });
});

describe("a payment in flight", () => {
  it.each([
    ["claim", "paid", 89_998_000n],
    ["fail", "failed", 100_000_000n],
  ])("stays pending at the payee until it is told to %s", async (outcome, status, limitMsat) => {
    const net = await startNetwork(oneHop());
    net.holdPayments("payee");
    const payment = payPayee(net, 10_000_000n);
    expect([payment.status, limitOf(net)]).toEqual(["pending", 89_998_000n]);
    net.releasePayments("payee", outcome);
    expect([payment.status, limitOf(net)]).toEqual([status, limitMsat]);
  });

  it("waits for its monitor update to be written", async () => {
    const net = await startNetwork(oneHop());
    net.stallPersistence("wallet");
    const payment = payPayee(net, 10_000_000n);
    expect([payment.status, limitOf(net)]).toEqual(["pending", 89_998_000n]);
    net.resumePersistence("wallet");
    expect(payment.status).toBe("paid");
  });
});

it("dates an invoice now, and keeps its fields when it is signed again", async () => {
  const net = await startNetwork(oneHop());
  const descriptionHash = createHash("sha256").update("metadata").digest();
  const before = BigInt(Math.floor(Date.now() / 1000));
  const text = net.createInvoice("payee", { descriptionHash, expirySeconds: 90, multiPart: false });
  const invoice = Bolt11Invoice.constructor_from_str(text).res;
  expect(invoice.duration_since_epoch()).toBeGreaterThanOrEqual(before);
  expect(invoice.duration_since_epoch()).toBeLessThanOrEqual(Date.now() / 1000);
  expect(invoice.expiry_time()).toBe(90n);
  expect(Buffer.from(invoice.recover_payee_pub_key()).toString("hex")).toBe(net.nodeId("payee"));
  expect(Boolean(invoice.features().supports_basic_mpp())).toBe(false);
  expect(text).toContain(`hp5${bech32.encode("x", bech32.toWords(descriptionHash)).slice(2, -6)}`);
});

it("keeps time without blocks: a day later, an old invoice has expired and new ones pay", async () => {
  const net = await startNetwork(oneHop());
  const old = net.createInvoice("payee", { amountMsat: 1000n });
  vi.setSystemTime(Date.now() + 86_400_000);
  onTestFinished(() => vi.useRealTimers());
  expect(() => net.pay("wallet", old)).toThrow(/expired/);
  expect(payPayee(net, 1000n).status).toBe("paid");
  expect(net.pay("wallet", net.createOffer("payee"), { amountMsat: 1000n }).status).toBe("paid");
});
