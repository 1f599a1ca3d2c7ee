// The figures of GetBalance, over gRPC, as real LDK nodes go through what ties money up.
import { describe, expect, onTestFinished, test } from "vitest";
import { ClaimKind } from "../../src/client/index.js";
import { sum } from "../../src/core/money.js";
import { serveNode } from "../../src/sandbox/ldk-server/serve-node.js";
import { TestLdkNetwork } from "../support/ldk/test-network.js";
import { startService } from "../support/running-service.js";

/** The LSP funded the wallet's channel, whose side is 100,000 sat and the reserve. */
const FUNDED_BY_LSP = { spendableMsat: 100_000_000n, capacitySat: 500_000n };
const FUNDED_BY_WALLET = { capacitySat: 500_000n, pushMsat: 100_000_000n };
const EITHER_FUNDER = [
  ["the LSP", FUNDED_BY_LSP],
  ["the wallet", FUNDED_BY_WALLET],
];

async function start(channel) {
  const net = await TestLdkNetwork.create({
    channels: [
      { from: "wallet", to: "lsp", private: true, ...channel },
      { from: "lsp", to: "payee", baseFeeMsat: 1000n, feePpm: 0 },
    ],
  });
  const node = await serveNode(net, "wallet");
  const service = await startService({ node: node.access, lspNodeIds: [net.nodeId("lsp")] });
  onTestFinished(async () => {
    await service.close();
    await node.close();
    net.close();
  });

  /** The balance and its funds as one object, checked to add up. */
  async function read() {
    const { funds, ...balance } = await service.client.getBalance();
    const rowsSat = sum(funds.claims, (claim) => claim.amountSat);
    expect(rowsSat).toBe(
      funds.reserveSat +
        funds.inFlightSat +
        funds.closingSat +
        funds.commitmentCostSat +
        funds.onchainUnspendableSat,
    );
    expect(funds.totalSat).toBe(
      balance.balanceSat + balance.unavailableSat + balance.onchainBalanceSat + rowsSat,
    );
    const row = (kind) => funds.claims.find((claim) => claim.kind === kind);
    return { ...balance, ...funds, maxWithdrawableSat: balance.maxWithdrawableSat, row };
  }
  /** Routing adds 1 sat. */
  const pay = (amountSat) => net.pay("wallet", net.createInvoice("payee"), { amountMsat: amountSat * 1000n });
  return { net, read, pay, before: await read() };
}

describe.each(EITHER_FUNDER)("on a channel funded by %s", (_, channel) => {
  test("a held payment is in flight and out of the maximum, until it fails or settles", async () => {
    const { net, read, pay, before } = await start(channel);
    expect(before).toMatchObject({
      totalSat: channel === FUNDED_BY_LSP ? 105_000n : 400_000n,
      reserveSat: 5000n,
    });

    net.holdPayments("payee");
    expect([pay(30_000n).status, pay(100n).status]).toEqual(["pending", "pending"]);
    const held = await read();
    expect(held).toMatchObject({
      inFlightSat: 30_102n,
      balanceSat: before.balanceSat - 30_102n,
      totalSat: before.totalSat,
    });
    expect(held.claims.find(({ amountSat }) => amountSat === 30_001n).freeAtHeight).toBeGreaterThan(
      held.blockHeight,
    );
    net.releasePayments("payee", "fail");
    expect(await read()).toMatchObject({
      inFlightSat: 0n,
      maxWithdrawableSat: before.maxWithdrawableSat,
      totalSat: before.totalSat,
    });

    net.holdPayments("payee");
    pay(30_000n);
    const { maxWithdrawableSat } = await read();
    expect(pay(before.maxWithdrawableSat).status).toBe("failed");
    const rest = pay(maxWithdrawableSat);
    net.releasePayments("payee");
    expect(rest.status).toBe("paid");
    expect(await read()).toMatchObject({
      inFlightSat: 0n,
      totalSat: before.totalSat - 30_002n - maxWithdrawableSat,
    });
  });

  test("payments stalled on an unpersisted monitor update are in flight and out of the maximum", async () => {
    const { net, read, pay, before } = await start(channel);
    net.stallPersistence("wallet");
    // The first waits for the write, and the second behind it in the holding cell.
    const payments = [pay(30_000n), pay(20_000n)];
    const stalled = await read();
    expect(stalled).toMatchObject({
      inFlightSat: 50_002n,
      balanceSat: before.balanceSat - 50_002n,
      totalSat: before.totalSat,
    });
    expect(stalled.row(ClaimKind.UNCOMMITTED).amountSat).toBe(50_002n);

    payments.push(pay(stalled.maxWithdrawableSat));
    expect(payments.map(({ status }) => status)).toEqual(["pending", "pending", "pending"]);
    net.resumePersistence("wallet");
    expect(payments.map(({ status }) => status)).toEqual(["paid", "paid", "paid"]);
    expect(await read()).toMatchObject({
      inFlightSat: 0n,
      totalSat: before.totalSat - 50_003n - stalled.maxWithdrawableSat,
    });
  });

  test.each([
    ["wallet", "lsp", 144],
    ["lsp", "wallet", 6],
  ])("a force close by the %s is followed from broadcast to the wallet", async (closer, peer, waitBlocks) => {
    const { net, read, before } = await start(channel);
    const nothingToSend = {
      maxWithdrawableSat: undefined,
      balanceSat: 0n,
      unavailableSat: 0n,
      reserveSat: 0n,
    };

    net.forceClose(closer, peer);
    const broadcast = await read();
    const { closingSat } = broadcast;
    expect(broadcast).toMatchObject({ ...nothingToSend, totalSat: before.totalSat });
    expect(broadcast.row(ClaimKind.CLOSE_UNCONFIRMED).amountSat).toBe(
      before.totalSat - broadcast.commitmentCostSat,
    );
    expect(broadcast.commitmentCostSat > 0n).toBe(channel === FUNDED_BY_WALLET);

    // From here on only miners take anything: the commitment's fee now, and the sweep's at the end.
    const onItsWay = { ...nothingToSend, closingSat, totalSat: closingSat, onchainBalanceSat: 0n };
    net.mine();
    const confirmed = await read();
    expect(confirmed).toMatchObject(onItsWay);
    expect(confirmed.row(ClaimKind.CLOSE_MATURING).freeAtHeight).toBe(confirmed.blockHeight + waitBlocks - 1);

    net.mine(waitBlocks - 2);
    for (const kind of [ClaimKind.CLOSE_MATURING, ClaimKind.SWEEP, ClaimKind.SWEEP]) {
      expect(await read()).toMatchObject({ ...onItsWay, claims: [{ kind }] });
      net.mine();
    }
    const sweptSat = net.onchainSat("wallet");
    expect(closingSat - sweptSat).toBeLessThan(1000n);
    expect(await read()).toMatchObject({ claims: [], onchainBalanceSat: sweptSat, totalSat: sweptSat });
  });

  test("a reorg of the funding takes the money out of the maximum, but not out of the report", async () => {
    const { net, read, pay, before } = await start(channel);
    net.reorgFunding("wallet", "lsp");
    const after = await read();
    expect(after).toMatchObject({ maxWithdrawableSat: undefined, balanceSat: 0n, totalSat: before.totalSat });
    expect(after.closingSat + after.commitmentCostSat).toBe(before.totalSat);
    expect(pay(1000n).status).toBe("failed");
  });
});

test("a payment held through a force close stays in the report until it is back in the wallet", async () => {
  const { net, read, pay, before } = await start(FUNDED_BY_LSP);
  net.holdPayments("payee");
  pay(30_000n);
  net.forceClose("wallet", "lsp");
  net.disconnect("wallet", "lsp");
  expect(await read()).toMatchObject({ inFlightSat: 30_001n, closingSat: before.totalSat - 30_001n });

  let last = before;
  for (let blocks = 0; last === before || last.claims.length > 0; blocks++) {
    expect(blocks).toBeLessThan(500);
    net.mine();
    const now = await read();
    // Only fees come off, and nothing is ever counted twice.
    expect(now.totalSat).toBeLessThanOrEqual(last.totalSat);
    expect(now.totalSat).toBeGreaterThan(before.totalSat - 2000n);
    last = now;
  }
  expect(last.totalSat).toBe(net.onchainSat("wallet"));
});

test("the anchor reserve and unconfirmed coins are owned, but not spendable", async () => {
  const { net, read, before } = await start({ ...FUNDED_BY_LSP, anchors: true });
  net.depositOnchain("wallet", 60_000n);
  net.mine();
  net.depositOnchain("wallet", 7000n);
  const after = await read();
  expect(after).toMatchObject({
    onchainBalanceSat: 35_000n,
    onchainUnspendableSat: 32_000n,
    totalSat: before.totalSat + 67_000n,
  });
  expect(after.row(ClaimKind.ONCHAIN_UNCONFIRMED).amountSat).toBe(7000n);
});
