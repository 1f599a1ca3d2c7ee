// This LDK release finds no parts that share a hop with a proportional fee, so split payments here pay flat
// fees. `npm run bench:paid` and `npm run test:nodes` cover the rest.
import { describe, expect, test } from "vitest";
import { DestinationKind, Strategy } from "../../src/client/index.js";
import { walletChannel } from "../support/ldk-network.js";
import { startPayouts } from "../support/payouts.js";
import { drawWallet } from "../support/wallets-random.js";

const FLAT = { baseFeeMsat: 1000n, feePpm: 0 };
const lastHop = (terms = {}) => ({ from: "lsp", to: "payee", capacitySat: 10_000_000n, ...FLAT, ...terms });
const UNEVEN = [walletChannel(180_000_000n), walletChannel(9_000_000n), lastHop()];
const TWELVE = [...Array(12).fill(walletChannel(100_000_000n)), lastHop()];

test.each([
  ["two uneven channels", UNEVEN, 187_110_000n],
  ["twelve channels", TWELVE, 1_188_000_000n],
])("the maximum in GetBalance of %s is paid", async (_, channels, amountMsat) => {
  const { client, pay } = await startPayouts(channels);
  const { estimate } = await client.getBalance();
  expect(estimate.payTo).toBeUndefined();
  expect(pay(estimate)).toMatchObject({ status: "paid", amountMsat });
});

test("twelve channels are drained to an invoice", async () => {
  const { net, ask, pay } = await startPayouts(TWELVE);
  const answer = await ask({ destination: net.createInvoice("payee") });
  expect(pay(answer)).toMatchObject({ status: "paid", amountMsat: 1_199_988_000n, parts: 12 });
});

test("a node id gets one part, and so does an invoice that takes no more", async () => {
  const { net, ask, pay } = await startPayouts(UNEVEN);
  const invoice = net.createInvoice("payee", { multiPart: false });
  expect((await ask({ destination: invoice, strategy: Strategy.TIGHT })).routeParameters.maxPathCount).toBe(
    1,
  );
  const answer = await ask({ destination: net.nodeId("payee").toUpperCase() });
  expect(answer).toMatchObject({
    payTo: { kind: DestinationKind.NODE_ID, text: net.nodeId("payee") },
    routeParameters: { maxPathCount: 1 },
  });
  expect(pay(answer)).toMatchObject({ status: "paid", amountMsat: 179_999_000n });
});

test("a second part on a channel that we funded costs its commitment fee", async () => {
  const way = lastHop({ baseFeeMsat: 0n, htlcMaximumMsat: 100_000_000n });
  const funded = walletChannel(196_606_000n, { funder: "from", feerateSatPerKw: 500, anchors: true });
  const { net, ask, pay } = await startPayouts([funded, way, way]);
  const answer = await ask({ destination: net.createInvoice("payee") });
  expect(pay({ ...answer, amountMsat: 196_520_001n }).status).toBe("failed");
  expect(pay(answer)).toMatchObject({ status: "paid", amountMsat: 196_520_000n, parts: 2 });
});

test("sixty narrow channels to the payee do not use up our HTLC slots", async () => {
  const wallet = walletChannel(7_880_000_000n, { capacitySat: 10_000_000n, htlcSlots: 30 });
  const { net, ask, pay } = await startPayouts([
    wallet,
    ...Array(60).fill(lastHop({ capacitySat: 1_000_000n })),
  ]);
  const answer = await ask({ destination: net.createInvoice("payee") });
  expect(answer.amountSat).toBeGreaterThan(7_800_000n);
  expect(pay(answer).status).toBe("paid");
});

test("a timelock past the default is allowed where the only route needs it", async () => {
  const slow = { cltvDelta: 500 };
  const { net, ask, pay } = await startPayouts([
    UNEVEN[0],
    lastHop({ to: "a", ...slow }),
    lastHop({ from: "a", ...slow }),
  ]);
  expect(pay(await ask({ destination: net.createInvoice("payee") })).status).toBe("paid");
});

test("a bitcoin: URI is answered for one instruction, and a budget of 0 still reaches the node", async () => {
  const { net, ask, pay } = await startPayouts([walletChannel(100_000_000n, { to: "payee" })]);
  const invoice = net.createInvoice("payee");
  const answer = await ask({
    destination: `bitcoin:?lightning=${invoice.toUpperCase()}&lno=${net.createOffer("payee")}`,
  });
  expect(answer).toMatchObject({
    payTo: { kind: DestinationKind.BOLT11, text: invoice },
    feeBudgetMsat: 0n,
    routeParameters: { maxTotalRoutingFeeMsat: 1n },
  });
  expect(pay(answer)).toMatchObject({ status: "paid", amountMsat: 100_000_000n });
});

describe("a drawn wallet pays its answer as given", () => {
  const first = Number(process.env.FIRST_DRAW ?? 0);
  test.each(Array.from({ length: 24 }, (_, index) => first + index))("seed %d", async (seed) => {
    const { channels, graphHasCapacities, destinationIn, leastShare } = drawWallet(seed);
    const { net, ask, pay } = await startPayouts(channels, { graphHasCapacities });
    const destination = destinationIn(net);
    const answer = await ask({ destination, minSuccessProbability: 0 });
    // Answering next to nothing would be paid too.
    const mostMsat = answer.ceilingMsat ?? (await ask()).amountMsat;
    expect(Number(answer.amountMsat)).toBeGreaterThan(leastShare * Number(mostMsat));
    expect(pay(answer), answer.explanation).toMatchObject({ status: "paid", amountMsat: answer.amountMsat });
  });
});
