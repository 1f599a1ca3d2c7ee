import { describe, expect, it } from "vitest";
import { ldkPayer } from "../../src/core/payer/ldk/payer.js";
import { parseInvoice } from "../../src/destination/bolt11.js";
import { parseDestination } from "../../src/destination/parse.js";
import { DestinationResolver } from "../../src/destination/resolver.js";
import {
  blindedPathWords,
  buildBlindedInvoice,
  buildInvoice,
  buildOffer,
  CREATED_AT,
  featureWords,
  hexWords,
  keyOf,
  numberWords,
  OWN,
  PAYEE,
} from "./builders.js";
import { failure } from "./outcomes.js";

const payerWithout = (...traits) => ({ name: "the node", cannotPay: new Set(traits) });
const resolver = new DestinationResolver({
  allowPrivateHosts: false,
  now: () => new Date(CREATED_AT * 1000),
});
const resolve = (text: string, payer) =>
  resolver.resolveFor(parseDestination(text), {
    network: "bitcoin",
    ownNodeId: OWN,
    payer,
    takesKeysend: async () => true,
    aboutMsat: 1000n,
  });
const fallback = (version: number, bytes: number) => [version, ...hexWords("07".repeat(bytes))];
const withFeatures = (...bits: number[]) => buildInvoice({ fields: { 9: featureWords(...bits) } });
const ofLength = (length: number) => {
  const extra = new Array(6).fill(["v", new Array(1023).fill(0)]);
  const rest = length - buildInvoice({ extra }).length - 3;
  return buildInvoice({ extra: [...extra, ["v", new Array(rest).fill(0)]] });
};

it.each([
  [["NO_PAYMENT_SECRET_FEATURE"], "payment-secret feature", withFeatures(8)],
  [["NO_PAYMENT_SECRET_FEATURE"], "payment-secret feature", buildInvoice({ fields: { 9: undefined } })],
  [["DESCRIPTION_NOT_UTF8"], "not UTF-8", buildInvoice({ fields: { d: hexWords("52e96d79") } })],
  [["DESCRIPTION_NOT_UTF8"], "not UTF-8", buildInvoice({ fields: { d: hexWords("eda080") } })],
  [["OVERLONG_INVOICE"], "7089 characters", ofLength(7090)],
  [["FALLBACK_OF_WRONG_LENGTH"], "wrong length", buildInvoice({ fields: { f: fallback(2, 41) } })],
  [
    ["FALLBACK_OF_WRONG_LENGTH", "NONSTANDARD_FALLBACK"],
    "fallback",
    buildInvoice({ fields: { f: fallback(17, 21) } }),
  ],
  [["FALLBACK_OF_WRONG_LENGTH", "NONSTANDARD_FALLBACK"], "fallback", buildInvoice({ fields: { f: [] } })],
  [["NONSTANDARD_FALLBACK"], "not standard", buildInvoice({ fields: { f: fallback(1, 20) } })],
  [["EMPTY_ROUTE_HINT"], "empty route hint", buildInvoice({ fields: { r: [] } })],
  [["LOOSE_ENCODING", "NOT_CANONICAL"], "padding", buildInvoice({ fields: { d: [12, 5] } })],
  [["LOOSE_ENCODING", "NOT_CANONICAL"], "padding", buildInvoice({ fields: { x: numberWords(60, 14) } })],
  [["NOT_CANONICAL"], "leading zeros", buildInvoice({ fields: { x: numberWords(60, 13) } })],
  [["NOT_CANONICAL"], "leading zeros", buildInvoice({ fields: { 9: [0, ...featureWords(8, 14)] } })],
  [["NOT_CANONICAL"], "leading zeros", buildInvoice({ prefix: "lnbc010n" })],
  [["AMP_FEATURE"], "AMP", withFeatures(8, 14, 31)],
  [["TRAMPOLINE_REQUIRED"], "trampoline", withFeatures(8, 14, 56)],
  [["FEATURE_WITHOUT_DEPENDENCY"], "depends on", withFeatures(14, 17)],
])(
  "an invoice with %j is refused by a node that cannot pay it, and by no other (%#)",
  async (traits, cause, text) => {
    expect(parseInvoice(text).traits).toEqual(traits);
    for (const trait of traits) {
      await expect(resolve(text, payerWithout(trait))).rejects.toEqual(
        failure("UNSUPPORTED_DESTINATION", new RegExp(`${cause}.*the node cannot pay it\\. Ask`)),
      );
    }
    expect((await resolve(text, payerWithout("OFFER"))).destination.payee.nodeId).toBe(PAYEE);
  },
);

it.each([
  ofLength(7089),
  withFeatures(9, 15, 57),
  buildInvoice({ fields: { d: hexWords("e29aa1"), x: numberWords(2n ** 63n) } }),
  buildInvoice({ extra: [fallback(19, 5), fallback(0, 32), fallback(1, 20)].map((words) => ["f", words]) }),
])("an invoice at the edge of those has no trait (%#)", (text) =>
  expect(parseInvoice(text).traits).toEqual([]),
);

describe("an offer, where the node cannot pay one", () => {
  const payer = payerWithout("OFFER");

  it("is refused", () =>
    expect(resolve(buildOffer(), payer)).rejects.toEqual(
      failure("UNSUPPORTED_DESTINATION", /BOLT 12.*invoice/),
    ));

  it("gives way to another instruction of its URI", async () => {
    const { payTo } = await resolve(`bitcoin:?lno=${buildOffer()}&lightning=${PAYEE}`, {
      ...payer,
      keysendCltvDelta: 1,
    });
    expect(payTo).toEqual({ kind: "NODE_ID", text: PAYEE });
  });
});

describe("an invoice with blinded paths", () => {
  const [a, b] = [keyOf(3), keyOf(4)];
  const text = buildBlindedInvoice(
    [a, b, a].map((entry) => blindedPathWords(entry)),
    { prefix: "lnbc20n" },
  );

  it("is unsupported by LDK, which takes a URI's offer in its place", async () => {
    await expect(resolve(text, ldkPayer)).rejects.toEqual(
      failure("UNSUPPORTED_DESTINATION", "blinded paths"),
    );
    expect((await resolve(`bitcoin:?lightning=${text}&lno=${buildOffer()}`, ldkPayer)).payTo.kind).toBe(
      "BOLT12",
    );
  });

  it("is elsewhere a payee hidden behind its introduction nodes", async () => {
    expect(parseInvoice(text).traits).toEqual(["BLINDED_INVOICE"]);
    expect(await resolve(text, payerWithout())).toMatchObject({
      destination: {
        payee: {
          kind: "hidden",
          entries: [{ nodeId: a }, { nodeId: b }],
          statedTerms: { baseFeeMsat: 1000n, feePpm: 100, cltvDelta: 144 },
        },
        minimumMsat: 2000n,
        maximumMsat: 2000n,
      },
      payTo: { kind: "BOLT11", text },
    });
  });

  it("is paid at the start of a path of one hop, which may be our own node", async () => {
    const startingAt = (entry) =>
      resolve(buildBlindedInvoice([blindedPathWords(a), blindedPathWords(entry, 1)]), payerWithout());
    expect((await startingAt(b)).destination.payee.entries).toEqual([{ nodeId: b }]);
    await expect(startingAt(OWN)).rejects.toEqual(failure("DESTINATION_IS_SELF"));
  });
});
