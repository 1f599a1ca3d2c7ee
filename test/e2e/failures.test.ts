import { expect, test } from "vitest";
import { Limit } from "../../src/client/index.js";
import { walletChannel } from "../support/ldk-network.js";
import { startPayouts } from "../support/payouts.js";

const WALLET = walletChannel(100_000_000n);
/** Two cheap ways, both empty, and one for 1.2%. */
const ONE_DEAR_WAY = [
  WALLET,
  ...["a", "b", "c"].map((to) => ({ from: "lsp", to, capacitySat: 16_000_000n })),
  ...["a", "b"].map((from) => ({ from, to: "payee", capacitySat: 16_000_000n, spendableMsat: 0n })),
  { from: "c", to: "payee", capacitySat: 16_000_000n, feePpm: 12_000 },
];

test("a hinted channel that is too small is admitted as unknown, and is paid less once it has failed", async () => {
  const { net, ask, pay } = await startPayouts([
    WALLET,
    { from: "lsp", to: "payee", private: true, spendableMsat: 60_000_000n },
  ]);
  const first = await ask({ destination: net.createInvoice("payee") });
  expect(first.amountSat).toBe(99_989n);
  expect(first.successProbability).toBeLessThan(0.97);
  expect(first.explanation).toContain("unknown");
  expect(pay(first).status).toBe("failed");

  const second = await ask({ destination: net.createInvoice("payee"), failedAttempts: [first] });
  expect(second.limitedBy).toBe(Limit.LIQUIDITY);
  expect(second.amountSat).toBeGreaterThan(30_000n);
  expect(pay(second).status).toBe("paid");
});

test.each([
  ["the failure is reported", true],
  ["only the node's scorer knows", false],
])("where the cheap ways are empty, the next answer affords the dear one when %s", async (_, isReported) => {
  const { net, ask, pay, leftMsat, scoresRead } = await startPayouts(ONE_DEAR_WAY);
  const first = await ask({ destination: net.createInvoice("payee") });
  expect(pay(first).status).toBe("failed");

  if (!isReported) await scoresRead();
  const second = await ask({
    destination: net.createInvoice("payee"),
    failedAttempts: isReported ? [first] : [],
  });
  expect(second.successProbability).toBeGreaterThan(0.75);
  expect(pay(second).status).toBe("paid");
  expect(leftMsat()).toBeLessThan(1_000_000n);
});

test("a payee whose one channel is half our balance gets what is as likely as not", async () => {
  const { net, ask, pay } = await startPayouts([
    walletChannel(400_000_000n),
    { from: "lsp", to: "payee", capacitySat: 200_000n },
  ]);
  const answer = await ask({ destination: net.createInvoice("payee") });
  expect(answer).toMatchObject({ limitedBy: Limit.LIQUIDITY, ceilingMsat: 180_000_000n });
  expect(answer.successProbability).toBeCloseTo(0.51, 1);
  expect(answer.amountSat).toBeGreaterThan(75_000n);
  expect(answer.amountSat).toBeLessThan(100_000n);
  expect(pay(answer).status).toBe("paid");
});
