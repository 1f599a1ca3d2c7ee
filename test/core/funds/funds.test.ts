import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { computeBalance } from "../../../src/core/balance.js";
import { FIGURE_OF_KIND } from "../../../src/core/funds/claim.js";
import { computeFunds } from "../../../src/core/funds/funds.js";
import { sum } from "../../../src/core/money.js";

const HEIGHT = 1000;
const msat = (sat) => BigInt(sat) * 1000n;
const NOT_ROUNDED = { roundedPaymentsMsat: 0n, roundedForwardsMsat: 0n, roundedIncomingMsat: 0n };

const open = (capacitySat, more) => ({
  channelId: "a",
  peerNodeId: "lsp",
  isUsable: true,
  outboundCapacityMsat: msat(capacitySat),
  nextOutboundHtlcLimitMsat: msat(capacitySat),
  nextOutboundHtlcMinimumMsat: 1n,
  reserveMsat: msat(1000),
  ...more,
});
const claim = (type, sat, more) => ({ type, channelId: "a", amountMsat: msat(sat), ...more });
const side = (sat, feeSat = 0, more = {}) =>
  claim("onClose", sat, { ...NOT_ROUNDED, feeMsat: msat(feeSat), ...more });
const htlc = (sat, isOwnPayment = true) => claim("outgoingHtlc", sat, { height: 1100, isOwnPayment });
const maturing = (sat, close) =>
  claim("maturing", sat, { isMutualClose: close === "mutualClose", height: HEIGHT });
const sweep = (sat, stage) => ({ amountMsat: msat(sat), stage });

const fundsOf = (channels, holdings) => computeFunds(channels, holdings, computeBalance(channels));

/** The rows by kind, and the total, in sat. */
function report({ channels = [], claims = [], sweeps = [], spendable = 0, wallet = spendable, anchors = 0 }) {
  const onchain = {
    onchainTotalMsat: msat(wallet),
    onchainSpendableMsat: msat(spendable),
    anchorReserveMsat: msat(anchors),
  };
  const funds = fundsOf(channels, { claims, sweeps, ...onchain });
  const byKind = { total: Number(funds.totalSat) };
  for (const { kind, amountSat } of funds.claims) byKind[kind] = (byKind[kind] ?? 0) + Number(amountSat);
  return byKind;
}

describe("an open channel", () => {
  const whole = { total: 51_000, channelReserve: 1000 };
  test.each([
    ["is not counted again as a claim", open(50_000), [side(51_000)], whole],
    ["has its commitment fee in the balance already", open(50_000), [side(50_817, 183)], whole],
    ["holds less than its reserve", open(0), [side(600)], { total: 600, channelReserve: 600 }],
    ["has a payment out", open(40_000), [side(41_000), htlc(10_000)], { ...whole, paymentInFlight: 10_000 }],
    [
      "has a forward out",
      open(40_000),
      [side(41_000), htlc(10_000, false)],
      { ...whole, forwardInFlight: 10_000 },
    ],
    ["has a payment queued", open(40_000), [side(51_000)], { ...whole, uncommitted: 10_000 }],
    ["has all it can send queued", open(0), [side(51_000)], { ...whole, uncommitted: 50_000 }],
    [
      "has a dust payment out",
      open(49_900),
      [side(50_900, 0, { roundedPaymentsMsat: msat(100) })],
      { ...whole, paymentInFlight: 100 },
    ],
    [
      "has a dust payment out, inside a funder's fee",
      open(49_900),
      [side(50_717, 283, { roundedPaymentsMsat: msat(100) })],
      { ...whole, paymentInFlight: 100 },
    ],
    [
      "has the peer's dust payment inside a funder's fee",
      open(50_000),
      [side(50_817, 283, { roundedIncomingMsat: msat(100) })],
      whole,
    ],
    [
      "has an anchor inside a funder's fee",
      open(50_000),
      [side(50_716, 614)],
      { ...whole, total: 51_330, commitmentCost: 330 },
    ],
    ["was listed just before a payment", open(50_000), [side(41_000), htlc(10_000)], whole],
    ["was listed just before its close confirmed", open(50_000), [maturing(51_000, "forceClose")], whole],
  ])("that %s", (_, channel, claims, expected) => {
    expect(report({ channels: [channel], claims })).toEqual(expected);
  });
});

describe("a closed channel", () => {
  const close = [side(50_000)];
  const broadcast = [sweep(50_000, "broadcast")];
  test.each([
    [
      "not yet confirmed",
      { claims: [side(50_000, 183)] },
      { total: 50_183, closeUnconfirmed: 50_000, commitmentCost: 183 },
    ],
    [
      "beside an unrelated deposit",
      { claims: close, wallet: 20_000 },
      { total: 70_000, closeUnconfirmed: 50_000, onchainUnconfirmed: 20_000 },
    ],
    [
      "closed mutually, seen by the wallet",
      { claims: close, wallet: 50_000 },
      { total: 50_000, closeUnconfirmed: 50_000 },
    ],
    [
      "closed mutually and confirmed",
      { claims: [maturing(50_000, "mutualClose")], spendable: 50_000 },
      { total: 50_000 },
    ],
    [
      "closed mutually, before the wallet syncs",
      { claims: [maturing(50_000, "mutualClose")] },
      { total: 50_000, closeMaturing: 50_000 },
    ],
    [
      "closed by force, beside other coins",
      { claims: [maturing(50_000, "forceClose")], spendable: 60_000 },
      { total: 110_000, closeMaturing: 50_000 },
    ],
    [
      "with disputed outputs",
      { claims: [claim("contested", 7), claim("penalty", 9)] },
      { total: 16, contestedPayment: 7, penalty: 9 },
    ],
    [
      "waiting for its sweep",
      { sweeps: [sweep(50_000, "waiting")], spendable: 60_000 },
      { total: 110_000, sweep: 50_000 },
    ],
    ["swept, before the wallet syncs", { sweeps: broadcast }, { total: 50_000, sweep: 50_000 }],
    ["swept into unconfirmed coins", { sweeps: broadcast, wallet: 49_800 }, { total: 50_000, sweep: 50_000 }],
    ["swept to a change address", { sweeps: broadcast, spendable: 49_800 }, { total: 50_000, sweep: 200 }],
    ["swept long ago, and spent since", { sweeps: [sweep(50_000, "confirmed")] }, { total: 0 }],
  ])("%s", (_, state, expected) => {
    expect(report(state)).toEqual(expected);
  });
});

// What ldk-server 0.1.0 reported on regtest, as the funder of a 500,000 sat channel with anchors.
describe("figures from ldk-server", () => {
  const channel = (outboundCapacityMsat) => [open(0, { outboundCapacityMsat, reserveMsat: msat(5000) })];
  test.each([
    [
      "with an empty peer",
      { channels: channel(494_340_000n), claims: [side(498_778, 892)] },
      { total: 499_670, channelReserve: 5000, commitmentCost: 330 },
    ],
    [
      "with payments of 100.5 and 30,000.25 sat held",
      {
        channels: channel(464_239_250n),
        claims: [htlc(30_000), side(468_591, 749, { roundedPaymentsMsat: 100_750n })],
      },
      { total: 499_339, channelReserve: 5000, paymentInFlight: 30_100 },
    ],
    [
      "with a mutual close in the mempool",
      { claims: [side(458_777, 563)], spendable: 1_499_695, wallet: 1_958_357 },
      { total: 1_959_035, closeUnconfirmed: 458_777, commitmentCost: 563 },
    ],
    [
      "with a sweep in the mempool, which its wallet calls spendable",
      { sweeps: [sweep(398_778, "broadcast")], spendable: 1_856_589 },
      { total: 1_856_589 },
    ],
  ])("%s", (_, state, expected) => {
    expect(report(state)).toEqual(expected);
  });
});

test("the wallet's unspendable coins are the anchor reserve, then the unconfirmed", () => {
  expect(report({ wallet: 100_000, spendable: 70_000, anchors: 25_000 })).toEqual({
    total: 100_000,
    anchorReserve: 25_000,
    onchainUnconfirmed: 5000,
  });
});

describe("for any two reads, however inconsistent", () => {
  const amountMsat = fc.oneof(fc.constant(0n), fc.bigInt(0n, 2_000_000n), fc.bigInt(0n, 10n ** 12n));
  const channelId = fc.constantFrom("a", "b", "c");
  const channels = fc.array(
    fc
      .record({
        channelId,
        isUsable: fc.boolean(),
        outboundCapacityMsat: amountMsat,
        reserveMsat: amountMsat,
      })
      .map((fields) => open(0, fields)),
    { maxLength: 3 },
  );
  const anyClaim = fc.record({
    type: fc.constantFrom("onClose", "maturing", "outgoingHtlc", "contested", "penalty"),
    isMutualClose: fc.boolean(),
    height: fc.integer({ min: HEIGHT, max: HEIGHT + 10 }),
    isOwnPayment: fc.boolean(),
    channelId,
    amountMsat,
    feeMsat: amountMsat,
    roundedPaymentsMsat: amountMsat,
    roundedForwardsMsat: amountMsat,
    roundedIncomingMsat: amountMsat,
  });
  const holdings = fc.record({
    claims: fc.array(anyClaim, { maxLength: 6 }),
    sweeps: fc.array(fc.record({ amountMsat, stage: fc.constantFrom("waiting", "broadcast", "confirmed") }), {
      maxLength: 3,
    }),
    onchainTotalMsat: amountMsat,
    onchainSpendableMsat: amountMsat,
    anchorReserveMsat: amountMsat,
  });
  const check = (predicate) =>
    fc.assert(fc.property(channels, holdings, predicate), { seed: 7, numRuns: 500 });

  test("rows add up to their figure, figures to the total, and none is negative", () => {
    check((listed, held) => {
      const funds = fundsOf(listed, held);
      const { balanceSat, unavailableSat } = computeBalance(listed);
      const figures = [...new Set(Object.values(FIGURE_OF_KIND))];
      for (const figure of figures) {
        const rows = funds.claims.filter(({ kind }) => FIGURE_OF_KIND[kind] === figure);
        expect(sum(rows, (row) => row.amountSat)).toBe(funds[figure]);
      }
      expect(funds.totalSat).toBe(
        balanceSat +
          unavailableSat +
          held.onchainSpendableMsat / 1000n +
          sum(figures, (figure) => funds[figure]),
      );
      // Taking overlaps off never eats into what the channels and the wallet hold.
      expect(funds.totalSat).toBeGreaterThanOrEqual(
        balanceSat + unavailableSat + held.onchainTotalMsat / 1000n,
      );
    });
  });

  test("the order of the node's lists does not matter", () => {
    check((listed, held) => {
      const reversed = { ...held, claims: held.claims.toReversed(), sweeps: held.sweeps.toReversed() };
      expect(fundsOf(listed, reversed)).toEqual(fundsOf(listed, held));
    });
  });
});

test("whatever is in flight or queued, a channel's total is what our side owns", () => {
  const sat = (most) => fc.integer({ min: 0, max: most });
  const state = fc.record({
    free: sat(10 ** 7),
    sent: sat(10 ** 6),
    dust: sat(500),
    queued: sat(10 ** 6),
    theirDust: sat(500),
    fee: sat(900),
  });
  fc.assert(
    fc.property(state, ({ free, sent, dust, queued, theirDust, fee }) => {
      const rounded = { roundedPaymentsMsat: msat(dust), roundedIncomingMsat: msat(theirDust) };
      const ours = side(1000 + free + queued - fee, fee && fee + dust + theirDust, rounded);
      expect(report({ channels: [open(free)], claims: [ours, htlc(sent)] }).total).toBe(
        1000 + free + sent + dust + queued,
      );
    }),
    { seed: 7 },
  );
});
