import { describe, expect, it } from "vitest";
import { Limit, Method, Strategy } from "../../src/client/index.js";
import { serveWallet, startNetwork, walletChannel } from "../support/ldk-network.js";

const BALANCE_MSAT = 100_000_000n;
const WALLET = walletChannel(BALANCE_MSAT);
const FREE = { baseFeeMsat: 0n, feePpm: 0 };

/** Channels from the LSP to the payee through these nodes. */
const through = (names: string[], terms = {}) =>
  ["lsp", ...names].map((from, i) => ({ from, to: names[i] ?? "payee", ...terms }));

/** On the wire, a hop without a channel id has an empty one. */
const fromMessage = (route) => ({
  ...route,
  hops: route.hops.map((hop) => ({ ...hop, channelId: hop.channelId || undefined })),
});

async function setUp({ channels, invoice = {}, request = {}, env, graphHasCapacities }) {
  const net = await startNetwork(channels, { graphHasCapacities });
  const { client } = await serveWallet(net, { env });
  const newInvoice = () => net.createInvoice("payee", invoice);
  const estimate = async (destination = newInvoice()) =>
    (await client.estimateMaxSendable({ destination, strategy: Strategy.TIGHT, ...request })).estimate;
  const pay = ({ amountMsat, routeParameters }) =>
    net.pay("wallet", newInvoice(), { amountMsat, routeParameters });
  const payRoutes = ({ routes }) => net.payRoutes("wallet", routes.map(fromMessage), newInvoice());
  return { net, estimate, pay, payRoutes };
}

// A usual hop costs 1 sat + 100 ppm.
const ONE_ROUTE = [
  {
    name: "the payee is the LSP",
    channels: [walletChannel(BALANCE_MSAT, { to: "payee" })],
    msat: BALANCE_MSAT,
  },
  { name: "one hop", channels: [WALLET, ...through([])], msat: 99_989_002n },
  {
    name: "three hops, capacities unknown",
    channels: [WALLET, ...through(["a", "b"])],
    graphHasCapacities: false,
    msat: 99_967_009n,
  },
  {
    name: "a route that costs 2%",
    channels: [WALLET, ...through([], { ...FREE, feePpm: 20_000 })],
    msat: 98_039_216n,
  },
  { name: "a balance of 20 sat", channels: [walletChannel(20_000n), ...through([])], msat: 18_999n },
  {
    name: "a narrow last hop",
    channels: [WALLET, ...through([], { htlcMaximumMsat: 45_000_000n })],
    msat: 45_000_000n,
    limitedBy: Limit.ROUTE_CAPACITY,
  },
  {
    name: "a high minimum",
    channels: [WALLET, ...through([], { ...FREE, htlcMinimumMsat: 10_000_000n })],
    msat: BALANCE_MSAT,
  },
  {
    name: "a hint of two hops",
    channels: [WALLET, ...through(["a"], { private: true, baseFeeMsat: 3000n, feePpm: 0 })],
    invoice: { hints: [["lsp", "a"]] },
    msat: 99_994_000n,
  },
  {
    name: "free channels that are disabled or half announced",
    channels: [
      WALLET,
      ...through(["a"], { ...FREE, enabled: false }),
      ...through(["b"], { ...FREE, back: { announced: false } }),
      ...through([]),
    ],
    msat: 99_989_002n,
  },
  {
    name: "a free path with too long a timelock",
    channels: [WALLET, ...through(["a"], { ...FREE, cltvDelta: 470 }), ...through([])],
    msat: 99_989_002n,
  },
  {
    // The payee is private: LDK would split for one whose node announcement allows it, whatever the invoice says.
    name: "two channels and a payee that takes no parts",
    channels: [
      walletChannel(31_398_000n),
      walletChannel(6_530_000n),
      ...through([], { ...FREE, private: true }),
    ],
    invoice: { multiPart: false },
    msat: 31_398_000n,
    limitedBy: Limit.ROUTE_CAPACITY,
  },
];

describe.each(ONE_ROUTE)("$name", ({ msat, limitedBy = Limit.BALANCE, ...network }) => {
  it("is paid by LDK's router, which fails at one sat more", async () => {
    const { estimate, pay } = await setUp(network);
    const answer = await estimate();
    expect(answer).toMatchObject({ amountMsat: msat, limitedBy, method: Method.ROUTES });
    const routeParameters = { ...answer.routeParameters, maxTotalRoutingFeeMsat: BALANCE_MSAT };
    expect(pay({ amountMsat: msat + 1000n, routeParameters }).status).toBe("failed");
    expect(pay(answer)).toMatchObject({ status: "paid", feePaidMsat: answer.routes[0].feeMsat });
  });

  it("settles on the route returned", async () => {
    const { estimate, payRoutes } = await setUp(network);
    expect(payRoutes(await estimate())).toMatchObject({ status: "paid", amountMsat: msat });
  });
});

const twoPaths = (aSat: bigint, bSat: bigint) => [
  WALLET,
  { from: "lsp", to: "a" },
  { from: "lsp", to: "b" },
  { from: "a", to: "payee", capacitySat: aSat },
  { from: "b", to: "payee", capacitySat: bSat, baseFeeMsat: 2000n, feePpm: 5000 },
];
const NARROW = { ...FREE, htlcMaximumMsat: 30_000_000n };

describe("the routes returned settle", () => {
  it.each([
    {
      name: "two channels into a shared hop",
      channels: [walletChannel(60_000_000n), walletChannel(40_000_000n), ...through([])],
      sat: 99_988n,
      parts: 2,
    },
    { name: "two narrow paths", channels: twoPaths(70_000n, 70_000n), sat: 99_794n, parts: 2 },
    { name: "two wider paths", channels: twoPaths(150_000n, 2_000_000n), sat: 99_978n, parts: 1 },
    {
      name: "two peers",
      channels: [WALLET, walletChannel(20_000_000n, { to: "payee" }), ...through([])],
      sat: 119_989n,
      parts: 2,
    },
    {
      name: "a cheapest path that would block two others",
      channels: [
        WALLET,
        ...through(["a", "b"], NARROW),
        { from: "a", to: "payee", ...NARROW, baseFeeMsat: 1000n },
        { from: "lsp", to: "b", ...NARROW, baseFeeMsat: 1000n },
      ],
      sat: 59_999n,
      parts: 2,
    },
    {
      name: "twelve paths for ten parts",
      channels: [
        WALLET,
        ...["a", "b", "c"].flatMap((from) => [
          { from: "lsp", to: from },
          ...Array(4).fill({ from, to: "payee", htlcMaximumMsat: 5_000_000n }),
        ]),
      ],
      request: { maxParts: 10 },
      sat: 50_000n,
      parts: 10,
    },
  ])("on $name", async ({ sat, parts, ...network }) => {
    const { estimate, payRoutes } = await setUp(network);
    const answer = await estimate();
    expect(answer.amountSat).toBe(sat);
    expect(payRoutes(answer)).toMatchObject({ status: "paid", amountMsat: answer.amountMsat, parts });
  });
});

describe("LDK's router, given the route parameters", () => {
  it.each([
    { name: "a path that is more than a quarter full", channels: twoPaths(150_000n, 2_000_000n) },
    {
      name: "a part under a tenth of the amount",
      channels: [walletChannel(95_000_000n), walletChannel(5_000_000n), ...through([], FREE)],
    },
  ])("finds $name, which it does not by default", async (network) => {
    const { estimate, pay } = await setUp(network);
    const answer = await estimate();
    expect(pay({ amountMsat: answer.amountMsat }).status).toBe("failed");
    expect(pay(answer).status).toBe("paid");
  });

  it.each([
    {
      name: "the fee cap",
      channels: [WALLET, ...through([], { ...FREE, feePpm: 20_000 })],
      env: { SENDABLE_MAX_WITHDRAWABLE_MAX_FEE_BPS: "100" },
      msat: 5_000_049n,
      limitedBy: Limit.FEE_CAP,
    },
    {
      name: "the spending limit",
      channels: [WALLET, ...through([])],
      request: { maxSpendMsat: 10_002_000n },
      msat: 10_000_000n,
      limitedBy: Limit.MAX_SPEND,
    },
  ])("pays up to $name, and not ten sat more on that budget", async ({ msat, limitedBy, ...network }) => {
    const { estimate, pay } = await setUp(network);
    const answer = await estimate();
    expect(answer).toMatchObject({ amountMsat: msat, limitedBy });
    expect(pay({ ...answer, amountMsat: msat + 10_000n }).status).toBe("failed");
    expect(pay(answer).status).toBe("paid");
  });
});

describe("the answer", () => {
  it("is 0 under a hop's minimum, where LDK cannot pay either", async () => {
    const channels = [walletChannel(500_000n), ...through([], { htlcMinimumMsat: 1_000_000n })];
    const { estimate, pay } = await setUp({ channels });
    expect(await estimate()).toMatchObject({ amountMsat: 0n, limitedBy: Limit.HTLC_MINIMUM });
    expect(pay({ amountMsat: 490_000n }).status).toBe("failed");
  });

  it("to a bare node id is paid by keysend, and is then 0", async () => {
    const { net, estimate } = await setUp({ channels: [WALLET, ...through([])] });
    const answer = await estimate(net.nodeId("payee"));
    expect(net.pay("wallet", net.nodeId("payee"), answer)).toMatchObject({
      status: "paid",
      amountMsat: 99_989_002n,
    });
    expect((await estimate(net.nodeId("payee"))).amountMsat).toBe(0n);
  });

  it("has a fee that was raised a moment ago, and turns from a channel just disabled", async () => {
    const { net, estimate, pay } = await setUp({
      channels: [WALLET, ...through([]), ...through(["a"], { baseFeeMsat: 20_000n, feePpm: 0 })],
    });
    expect((await estimate()).amountMsat).toBe(99_989_002n);
    net.setTerms("lsp", "payee", { baseFeeMsat: 30_000n, feePpm: 0 });
    expect((await estimate()).amountMsat).toBe(99_970_000n);
    net.setTerms("lsp", "payee", { enabled: false });
    const answer = await estimate();
    expect(answer.amountMsat).toBe(99_960_000n);
    expect(pay(answer).status).toBe("paid");
  });
});
