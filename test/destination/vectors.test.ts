import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { SendableError } from "../../src/core/errors.js";
import { ldkPayer } from "../../src/core/payer/ldk/payer.js";
import { parseBitcoinUri } from "../../src/destination/bip321.js";
import { parseDestination } from "../../src/destination/parse.js";
import { sharedData } from "../support/shared-data.js";
import { failure, outcomeOf } from "./outcomes.js";

function vectors(name: string, check: (vector) => void, keep = (_vector) => true) {
  const all = load(name);
  describe(name, () => {
    if (!all) it.skip("is absent", () => {});
    for (const vector of all?.filter(keep) ?? []) {
      it(vector.label ?? vector.description ?? vector.comment ?? vector.url, () => check(vector));
    }
  });
}

function load(name: string) {
  const path = sharedData(`vectors/${name}`);
  return path ? JSON.parse(readFileSync(path, "utf8")) : undefined;
}

const parse = (text: string) => outcomeOf(() => parseDestination(text));

function checkInvoice({ valid, invoice, expected }) {
  if (!valid) return expect(parse(invoice)).toBeInstanceOf(SendableError);
  const hopOf = (hop) => {
    const [block, index, output] = hop.short_channel_id.split("x").map(BigInt);
    return {
      nodeId: hop.pubkey,
      shortChannelId: (block << 40n) | (index << 16n) | output,
      baseFeeMsat: BigInt(hop.fee_base_msat),
      feePpm: hop.fee_proportional_millionths,
      cltvDelta: hop.cltv_expiry_delta,
    };
  };
  expect(parse(invoice).invoice).toEqual({
    chains: expected.network === "mainnet" ? ["bitcoin"] : ["testnet", "testnet4"],
    amountMsat: expected.amount_msat === null ? undefined : BigInt(expected.amount_msat),
    expiresAt: new Date((expected.timestamp + (expected.expiry ?? 3600)) * 1000),
    payeeIds: [expected.payee],
    traits: expect.any(Array),
    payee: {
      kind: "known",
      nodeId: expected.payee,
      routeHints: expected.route_hints.map((hint) => hint.map(hopOf)),
      acceptsParts: expected.feature_bits.some((bit) => bit === 16 || bit === 17),
      finalCltvDelta: expected.min_final_cltv ?? 18,
    },
  });
  expect(parse(invoice).invoice.traits.filter((trait) => ldkPayer.cannotPay.has(trait))).toEqual([]);
}

const overridden = new Set(load("bolt11-later.json")?.map(({ label }) => label));
vectors("bolt11.json", checkInvoice, ({ label }) => !overridden.has(label));
vectors("bolt11-later.json", checkInvoice);

vectors("offers-test.json", ({ valid, bolt12, fields, description }) => {
  const outcome = parse(bolt12);
  if (!valid) {
    const isFeature = description.includes("unknown feature");
    return expect(outcome).toEqual(
      failure(isFeature ? "UNSUPPORTED_DESTINATION" : "INVALID_DESTINATION", "offer"),
    );
  }
  const field = (type: number) => fields.find((candidate) => candidate.type === type)?.hex;
  if (field(6)) return expect(outcome).toEqual(failure("UNSUPPORTED_DESTINATION", 'priced in "USD"'));
  const { payee, amountMsat, expiresAt, chains } = outcome.offer;
  expect(payee.issuerId).toBe(field(22));
  expect(amountMsat).toBe(field(8) && BigInt(`0x${field(8)}`));
  expect(expiresAt).toEqual(field(14) && new Date(Number(`0x${field(14)}`) * 1000));
  expect(chains.at(-1)).toBe(description === "for testnet" ? "testnet" : "bitcoin");
  const start = field(16) ?? field(22);
  const first = start.startsWith("00") ? { shortChannelId: 42n, side: 0 } : { nodeId: start.slice(0, 66) };
  const second = { shortChannelId: (1n << 40n) | (2n << 16n) | 3n, side: 1 };
  expect(payee.entries).toEqual(description.includes("second blinded path") ? [first, second] : [first]);
});

vectors("format-string-test.json", ({ valid, string }) => {
  if (valid) expect(parse(string).offer.amountMsat).toBe(1_000_000n);
  else expect(parse(string)).toEqual(failure("INVALID_DESTINATION"));
});

vectors("lud01.json", ({ url, lnurl }) => expect(parse(lnurl)).toEqual({ kind: "lnurl", url }));

vectors("bip321.json", ({ valid, uri, expected }) => {
  const outcome = outcomeOf(() => parseBitcoinUri(uri));
  if (!valid) return expect(outcome).toBeInstanceOf(SendableError);
  expect(outcome).toEqual({
    address: expected.address ?? undefined,
    amountMsat: expected.amount_sat === null ? undefined : BigInt(expected.amount_sat) * 1000n,
    parameters: expected.params,
  });
});
