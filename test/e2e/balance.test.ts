import { afterAll, beforeEach, expect, test } from "vitest";
import { Limit, Network, Payee } from "../../src/client/index.js";
import { startService } from "../support/running-service.js";

const { client, close } = await startService();
const { sandbox } = client;
afterAll(close);
beforeEach(async () => void (await sandbox.reset({ empty: true })));

test("from no channel, through a JIT open, to paying the maximum and dust", async () => {
  const empty = await client.getBalance();
  expect(empty).toMatchObject({ balanceSat: 0n, network: Network.REGTEST, sandbox: true });
  expect(empty.maxWithdrawableSat).toBeUndefined();

  expect(await sandbox.receive({ amountMsat: 100_000_000n })).toMatchObject({ openedChannel: true });
  let { balanceSat, estimate } = await client.getBalance();
  expect(estimate.amountSat).toBeGreaterThan(0n);
  expect(estimate.amountSat).toBe((balanceSat * 99n) / 100n);

  // Each payout leaves its unspent buffer behind, so it takes a few to reach dust.
  for (let payout = 0; payout < 4 && estimate.amountSat > 0n; payout++) {
    const { invoice } = await sandbox.createInvoice();
    const amountMsat = estimate.amountSat * 1000n;
    const payment = await sandbox.pay({
      destination: invoice,
      amountMsat,
      routeParameters: estimate.routeParameters,
    });
    expect(payment).toMatchObject({ paid: true, amountMsat });
    ({ estimate } = await client.getBalance());
  }
  const drained = await client.getBalance();
  expect(drained.maxWithdrawableSat).toBe(0n);
  expect(drained.balanceSat).toBeLessThanOrEqual(10n);
  expect(drained.estimate.limitedBy).toBe(Limit.DUST);
});

test("with the LSP offline the maximum is absent and the money unavailable, live", async () => {
  await sandbox.receive({ amountMsat: 100_000_000n });
  const stream = client.watchBalance();
  const { value: online } = await stream.next();
  const until = async (isDone) => {
    for (;;) {
      const { value } = await stream.next();
      if (isDone(value)) return value;
    }
  };

  await sandbox.setLspOnline({ online: false });
  for (const offline of [await client.getBalance(), await until(({ balanceSat }) => balanceSat === 0n)]) {
    expect(offline).toMatchObject({
      balanceSat: 0n,
      unavailableSat: online.balanceSat,
      funds: { totalSat: online.funds.totalSat },
    });
    expect(offline.maxWithdrawableSat).toBeUndefined();
  }
  await expect(client.estimateMaxSendable()).rejects.toMatchObject({ reason: "NO_USABLE_CHANNEL" });

  await sandbox.setLspOnline({ online: true });
  expect((await until(({ balanceSat }) => balanceSat > 0n)).maxWithdrawableSat).toBe(
    online.maxWithdrawableSat,
  );
  await stream.return();
});

test.each(["PUBLIC", "PRIVATE"])(
  "the default estimate to the %s payee is paid, and beats the buffer",
  async (payee) => {
    await sandbox.receive({ amountMsat: 100_000_000n });
    const { invoice: destination, payeeNodeId } = await sandbox.createInvoice({ payee: Payee[payee] });
    const { estimate } = await client.estimateMaxSendable({ destination });
    expect(estimate.payeeNodeId).toBe(payeeNodeId);
    expect(estimate.amountSat).toBeGreaterThan((await client.getBalance()).maxWithdrawableSat);
    const { amountMsat, routeParameters } = estimate;
    expect(await sandbox.pay({ destination, amountMsat, routeParameters })).toMatchObject({ paid: true });
  },
);

test("after a reset, answers rest on nothing that the wallet had learned before it", async () => {
  const ask = async (failedAttempts = []) => {
    const { invoice } = await sandbox.createInvoice();
    return (await client.estimateMaxSendable({ destination: invoice, failedAttempts })).estimate;
  };
  await sandbox.reset({});
  await sandbox.emptyChannel({});
  const { payTo, amountMsat, feeBudgetMsat, routeParameters } = await ask();
  const payment = await sandbox.pay({ destination: payTo.text, amountMsat, routeParameters });
  expect(payment.paid).toBe(false);
  await ask([{ amountMsat, feeBudgetMsat }]);
  expect((await ask()).amountMsat).toBeLessThan(amountMsat);

  await sandbox.reset({});

  expect((await ask()).amountMsat).toBe(amountMsat);
});
