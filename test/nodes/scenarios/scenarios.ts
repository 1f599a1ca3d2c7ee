// What must hold on every kind of node: the answers are paid as given, and the service follows the node.
import { afterAll, beforeAll, expect, test } from "vitest";
import { ClaimKind, DestinationKind, Limit, Method } from "../../../src/client/index.js";
import type { NetworkSpec, RealNetwork, StartNetwork } from "./network.js";
import { serveRoutes } from "./service.js";
import { until } from "./until.js";

const funded = (wallet: string, capacitySat: number) => ({
  from: wallet,
  to: "lsp",
  capacitySat,
  isPrivate: true,
});
/** The reserve is 1% of the capacity, and comes on top. */
const granted = (wallet: string, sendableSat: number) => ({
  from: "lsp",
  to: wallet,
  capacitySat: 1_000_000,
  pushSat: sendableSat + 10_000,
  isPrivate: true,
});

/** Each scenario has a wallet of its own, so that one's failure is no other's. */
const SPEC: NetworkSpec = {
  fees: {
    lsp: { baseMsat: 1000, ppm: 1000 },
    router: { baseMsat: 1000, ppm: 500 },
    // Too dear to be anyone's way round.
    far: { baseMsat: 1000, ppm: 40_000 },
  },
  channels: [
    { from: "lsp", to: "router", capacitySat: 16_000_000 },
    { from: "router", to: "payee", capacitySat: 16_000_000 },
    { from: "router", to: "far", capacitySat: 4_000_000 },
    // The cheap way to `far` has all its money on the wrong side.
    { from: "far", to: "lsp", capacitySat: 4_000_000 },
    { from: "router", to: "hidden", capacitySat: 2_000_000, isPrivate: true },
    funded("one", 600_000),
    ...[70_000, 30_000].map((sat) => granted("two", sat)),
    ...[300_000, 200_000, 100_000].map((sat) => granted("three", sat)),
    ...[180_000, 9000].map((sat) => granted("sliver", sat)),
    ...[300_000, 120_000].map((sat) => funded("funder", sat)),
    ...[50_000, 20_000].map((sat) => granted("spontaneous", sat)),
    granted("unlucky", 100_000),
    funded("blind", 200_000),
    granted("blind", 45_000),
    funded("steady", 500_000),
  ],
};

const sumOf = (amountsMsat: bigint[]) => amountsMsat.reduce((a, b) => a + b, 0n);

/** `marginPpm` is what the node's planner may hold back of a drain, beyond 2 sat a channel. */
export function sharedScenarios(startNetwork: StartNetwork, { marginPpm = 0 } = {}) {
  let network: RealNetwork;
  beforeAll(async () => {
    network = await startNetwork(SPEC);
  }, 900_000);
  afterAll(() => network?.close());

  async function pay(wallet: string, estimate) {
    const outcome = await network.pay(wallet, estimate);
    if (!outcome.isPaid) throw new Error(`${estimate.amountMsat} msat was not paid: ${outcome.reason}`);
    expect(outcome.feeMsat).toBeLessThanOrEqual(estimate.feeBudgetMsat);
    return outcome.feeMsat;
  }

  async function payMost(wallet: string, destination: string) {
    const { client } = await serveRoutes(network.settings(wallet));
    const { estimate } = await client.estimateMaxSendable({ destination });
    expect(estimate.method).toBe(Method.ROUTES);
    return { estimate, feeMsat: await pay(wallet, estimate) };
  }

  test.each([
    ["one channel that we funded", "one", "payee", 1],
    ["two uneven channels that the peer funded", "two", "payee", 2],
    ["three uneven channels", "three", "payee", 3],
    ["a sliver beside a large channel", "sliver", "payee", 2],
    ["two channels that we funded, to a private payee", "funder", "hidden", 2],
  ])("drains %s, to within 2 sat a channel", async (_title, wallet, payee, channels) => {
    const sendableMsat = await network.sendableMsat(wallet);
    expect(sendableMsat).toHaveLength(channels);
    const { estimate, feeMsat } = await payMost(wallet, await network.invoice(payee));
    expect(estimate.payTo.kind).toBe(DestinationKind.BOLT11);
    const totalMsat = sumOf(sendableMsat);
    const allowedMsat = 2000n * BigInt(channels) + (totalMsat * BigInt(marginPpm)) / 1_000_000n;
    expect(totalMsat - estimate.amountMsat - feeMsat).toBeLessThanOrEqual(allowedMsat);
  });

  test("drains the larger channel by keysend, which takes one part", async () => {
    const { estimate } = await payMost("spontaneous", network.nodeId("payee"));
    expect(estimate.payTo.kind).toBe(DestinationKind.NODE_ID);
    const [least, most] = (await network.sendableMsat("spontaneous")).sort((a, b) => Number(a - b));
    expect(least).toBeLessThanOrEqual(2000n);
    expect(most).toBe(20_000_000n);
  });

  test("affords the dearer way when the cheap one is empty", async () => {
    const { estimate, feeMsat } = await payMost("unlucky", await network.invoice("far"));
    expect(feeMsat).toBeGreaterThan(estimate.leastFeeMsat);
    expect(estimate.amountMsat).toBeGreaterThan(99_500_000n);
  });

  test("pays the fee buffer's amount over uneven channels", async () => {
    const { client } = await serveRoutes(network.settings("blind"));
    const sendableMsat = sumOf(await network.sendableMsat("blind"));
    const { estimate } = await client.getBalance();
    expect(estimate.method).toBe(Method.FEE_BUFFER);
    expect(estimate.amountMsat).toBe(sendableMsat - sendableMsat / 100n);
    const text = await network.invoice("payee", estimate.amountMsat);
    await pay("blind", { ...estimate, payTo: { kind: DestinationKind.BOLT11, text } });
  });

  test("quotes an invoice at the fee that it then costs", async () => {
    const { client } = await serveRoutes(network.settings("steady"));
    const { estimate } = await client.quotePayout({
      destination: await network.invoice("payee", 100_000_000n),
    });
    // The router takes 1,000 + 50,000 msat, and the LSP 1,000 + 100,051.
    expect(estimate).toMatchObject({ amountMsat: 100_000_000n, leastFeeMsat: 152_051n });
    expect(estimate.feeBudgetMsat).toBeLessThanOrEqual((152_051n * 5n) / 4n + 5000n);
    expect(await pay("steady", estimate)).toBe(152_051n);

    const tooMuch = await client.quotePayout({ destination: await network.invoice("payee", 900_000_000n) });
    expect(tooMuch.estimate.amountMsat).toBe(0n);
    expect([Limit.BALANCE, Limit.HTLC_LIMIT]).toContain(tooMuch.estimate.limitedBy);
  });

  test("fails while the node is down, and answers again after its restart", async () => {
    const { client } = await serveRoutes(network.settings("steady"));
    const before = await client.getBalance();
    await network.stop("steady");
    try {
      await expect(client.getBalance()).rejects.toMatchObject({ reason: "NODE_UNAVAILABLE" });
    } finally {
      await network.start("steady");
    }
    const after = await until("the balance", () => client.getBalance());
    expect(after.balanceSat).toBe(before.balanceSat);
    const destination = await network.invoice("payee");
    const { estimate } = await client.estimateMaxSendable({ destination, maxSpendMsat: 50_000_000n });
    expect(estimate.amountMsat + estimate.feeBudgetMsat).toBe(50_000_000n);
    await pay("steady", estimate);
  });

  // Last, since it mines many blocks.
  test("follows the funds through a force close, into the wallet", async () => {
    const { client } = await serveRoutes(network.settings("steady"));
    const open = await client.getBalance();
    const claimOf = ({ funds }, kind: ClaimKind) => funds.claims.find((claim) => claim.kind === kind);
    /** Mines on until the funds are as wanted. It stays at a block for as long as any money counts twice. */
    const reach = (what: string, isReached: (balance) => unknown, blocks: number) =>
      until(what, async () => {
        const balance = await client.getBalance();
        expect(balance.funds.totalSat).toBeLessThanOrEqual(open.funds.totalSat + 1000n);
        if (isReached(balance)) return balance;
        if (blocks > 0) await network.mine(blocks);
      });
    const ownSat = open.balanceSat + open.funds.reserveSat;
    const MINERS_SAT = 30_000n;

    await network.forceClose("steady");
    const broadcast = await reach("the close", (balance) => claimOf(balance, ClaimKind.CLOSE_UNCONFIRMED), 0);
    expect(broadcast).toMatchObject({ balanceSat: 0n, funds: { reserveSat: 0n } });
    expect(broadcast.maxWithdrawableSat).toBeUndefined();
    expect(broadcast.funds.closingSat).toBeGreaterThan(ownSat - 5000n);
    expect(broadcast.funds.closingSat).toBeLessThanOrEqual(ownSat);

    const confirmed = await reach(
      "its confirmation",
      (balance) => claimOf(balance, ClaimKind.CLOSE_MATURING),
      1,
    );
    const { amountSat, freeAtHeight } = claimOf(confirmed, ClaimKind.CLOSE_MATURING);
    expect(amountSat).toBe(broadcast.funds.closingSat);
    await network.mine(freeAtHeight - confirmed.funds.blockHeight - 2);
    expect(claimOf(await client.getBalance(), ClaimKind.CLOSE_MATURING)).toMatchObject({
      amountSat,
      freeAtHeight,
    });

    const isSwept = ({ funds, onchainBalanceSat }) =>
      funds.closingSat === 0n && onchainBalanceSat > open.onchainBalanceSat + ownSat - MINERS_SAT;
    const swept = await reach("the sweep", isSwept, 1);
    expect(swept.funds.totalSat).toBeGreaterThan(open.funds.totalSat - MINERS_SAT);
  });
}
