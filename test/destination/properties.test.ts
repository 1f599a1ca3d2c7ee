import { ECDH } from "node:crypto";
import { secp256k1 } from "@noble/curves/secp256k1.js";
import { bech32, hex } from "@scure/base";
import fc from "fast-check";
import { afterEach, describe, expect, it, vi } from "vitest";
import { SendableError } from "../../src/core/errors.js";
import { parseBitcoinUri } from "../../src/destination/bip321.js";
import { parseInvoice } from "../../src/destination/bolt11.js";
import { parseOffer } from "../../src/destination/bolt12.js";
import { ByteReader } from "../../src/destination/bytes.js";
import {
  parseBech32Lnurl,
  parseLightningAddress,
  parseLnurlScheme,
} from "../../src/destination/lnurl/link.js";
import { readPayRequest, readSampleInvoice } from "../../src/destination/lnurl/replies.js";
import { parseNodeId } from "../../src/destination/node-id.js";
import { parseDestination } from "../../src/destination/parse.js";
import { isPublicKey } from "../../src/destination/public-key.js";
import {
  blindedPathWords,
  buildBlindedInvoice,
  buildInvoice,
  buildLnurl,
  buildOffer,
  hintWords,
  keyOf,
  PAYEE,
  pathHex,
} from "./builders.js";
import { outcomeOf } from "./outcomes.js";

const SEED = 20_260_203;
const hop = { nodeId: keyOf(3), shortChannelId: 1n, baseFeeMsat: 1n, feePpm: 1, cltvDelta: 1 };
const invoice = buildInvoice({ prefix: "lnbc10n", fields: { r: hintWords([hop]) } });
const offer = buildOffer({ 8: "01", 10: "61", 16: pathHex(PAYEE) });

const piece = fc.oneof(
  fc.string({ unit: "binary", maxLength: 6 }),
  fc.constantFrom(
    ..."@:/?&=%+#.[]<>\\ \n01q₿\ud800",
    "%ff",
    "req-",
    "lightning:",
    "app:",
    "%3A",
    "&amp;",
    "⚡",
    "$",
    "constructor",
    "",
  ),
);
/** Sound texts with up to three stretches replaced, and noise. */
const damaged = (...sound: string[]) =>
  fc.oneof(
    { weight: 1, arbitrary: fc.array(piece).map((pieces) => pieces.join("")) },
    {
      weight: 5,
      arbitrary: fc
        .tuple(fc.constantFrom(...sound), fc.array(fc.tuple(fc.nat(), fc.nat(4), piece), { maxLength: 3 }))
        .map(([text, edits]) =>
          edits.reduce((now, [at, cut, put]) => {
            const start = at % (now.length + 1);
            return now.slice(0, start) + put + now.slice(start + cut);
          }, text),
        ),
    },
  );

// Damage behind a sound checksum or alphabet, which alone reaches the fields.
const invoicesLike = (sound: string) => {
  const { prefix, words } = bech32.decode(sound, false);
  return fc
    .array(fc.tuple(fc.nat(words.length - 1), fc.nat(3), fc.array(fc.nat(31), { maxLength: 3 })), {
      maxLength: 2,
    })
    .map((edits) => edits.reduce((now, [at, cut, put]) => now.toSpliced(at, cut, ...put), words))
    .map((changed) => bech32.encode(prefix, changed, false));
};
const invoices = invoicesLike(invoice);
const fieldHex = fc.oneof(
  fc.uint8Array({ maxLength: 40 }).map(hex.encode),
  fc.constantFrom(PAYEE, pathHex(PAYEE)),
);
const offers = fc.dictionary(fc.nat(25).map(String), fieldHex, { maxKeys: 3 }).map(buildOffer);
const lnurls = damaged("https://pay.example:8443/a?b=c").map(buildLnurl);
const uris = damaged(`bitcoin:?amount=0.1&label=a%20b&lno=${offer}`);
const addresses = damaged("alice+tips@pay.example:8443", "$Alice@pay.example", "alice@[::1]");
const schemes = damaged("lnurlp://pay.example/a?tag=payRequest");
const nodeIds = damaged(PAYEE, `${PAYEE}@node.example:9735`);

const replies = (sound) => {
  const changes = fc.dictionary(
    fc.constantFrom("status", "reason", ...Object.keys(sound)),
    fc.jsonValue({ maxDepth: 1 }),
    { maxKeys: 2 },
  );
  return fc.oneof(
    damaged(JSON.stringify(sound)),
    changes.map((changed) => JSON.stringify({ ...sound, ...changed })),
  );
};
const replyOf = (body: string) => ({ host: "pay.example", status: 200, body });
const payRequest = {
  tag: "payRequest",
  callback: "https://pay.example/",
  minSendable: 1,
  maxSendable: "9000",
  metadata: "[]",
};

describe("any input gives a value or a typed error", () => {
  it.each([
    ["BOLT 11", parseInvoice, fc.oneof(damaged(invoice), invoices)],
    ["blinded BOLT 11", parseInvoice, invoicesLike(buildBlindedInvoice([blindedPathWords(PAYEE)]))],
    ["BOLT 12", parseOffer, fc.oneof(damaged(offer), offers)],
    ["BIP 321", parseBitcoinUri, uris],
    ["bech32 LNURL", parseBech32Lnurl, fc.oneof(damaged(buildLnurl("https://pay.example")), lnurls)],
    ["lnurlp://", parseLnurlScheme, schemes],
    ["Lightning address", parseLightningAddress, addresses],
    ["node id", parseNodeId, nodeIds],
    ["pay request", (body) => readPayRequest(replyOf(body)), replies(payRequest)],
    ["callback reply", (body) => readSampleInvoice(replyOf(body), 1000n), replies({ pr: invoice })],
    [
      "any destination",
      parseDestination,
      fc.oneof(
        invoices,
        offers,
        lnurls,
        uris,
        addresses,
        schemes,
        nodeIds,
        damaged(`⚡(wallet:lightning%3A${invoice}).`),
        damaged(`https://a.example/?lightning=${offer}`),
      ),
    ],
  ])("%s", (_name, parser, inputs) => {
    const seen = { values: 0, errors: 0 };
    const property = fc.property(inputs, (text) => {
      const outcome = outcomeOf(() => parser(text));
      if (outcome instanceof SendableError) {
        seen.errors++;
        expect(outcome.message).toMatch(/^\P{Cc}{20,400}$/u);
      } else {
        seen.values++;
        expect(outcome).toBeTruthy();
      }
    });
    fc.assert(property, { seed: SEED, numRuns: 600 });
    // Inputs that all failed at the first check would prove little.
    expect(Math.min(seen.values, seen.errors)).toBeGreaterThan(30);
  });
});

it("never repeats pasted text in an error", () => {
  const MARK = "zzsecretzz";
  const starts = [
    "",
    "lnbc1",
    "(app:lnbc1",
    "lno1",
    "lnurl1",
    "lnurlw://",
    "lnurlp://a b",
    "https://",
    "bitcoin:?req-",
    "bitcoin:?amount=",
    `${PAYEE}@/`,
  ];
  const property = fc.property(fc.constantFrom(...starts), piece, (start, end) => {
    expect(outcomeOf(() => parseDestination(start + MARK + end)).message ?? "").not.toContain(MARK);
  });
  fc.assert(property, { seed: SEED, numRuns: 300 });
});

it("judges public keys as @noble/curves does", () => {
  const property = fc.property(fc.nat(7), fc.uint8Array({ minLength: 32, maxLength: 32 }), (first, x) => {
    const key = Uint8Array.of(first, ...x);
    expect(isPublicKey(key)).toBe(secp256k1.utils.isValidPublicKey(key, true));
  });
  fc.assert(property, { seed: SEED, numRuns: 300, examples: [[2, new Uint8Array(32).fill(255)]] });
});

describe("the work grows no faster than the text", () => {
  afterEach(() => vi.restoreAllMocks());

  it.each([
    ["an offer's hops", (count) => buildOffer({ 16: pathHex(PAYEE, count) })],
    ["an offer's paths", (count) => buildOffer({ 16: pathHex(PAYEE, 1).repeat(Math.ceil(count / 3)) })],
    [
      "an invoice's hints",
      (count) => buildInvoice({ extra: new Array(count).fill(["r", hintWords([hop])]) }),
    ],
  ])("over %s", (_name, build) => {
    const keyChecks = vi.spyOn(ECDH, "convertKey");
    const reads = vi.spyOn(ByteReader.prototype, "take");
    const property = fc.property(fc.integer({ min: 1, max: 90 }), (count) => {
      const text = build(count);
      vi.clearAllMocks();
      parseDestination(text);
      const textBytes = (text.length * 5) / 8;
      expect(keyChecks.mock.calls.length).toBeGreaterThanOrEqual(count);
      expect(keyChecks.mock.calls.length).toBeLessThanOrEqual(textBytes / 33);
      // Each byte is read once as part of its field, and once within it.
      expect(reads.mock.calls.reduce((bytes, [length]) => bytes + length, 0)).toBeLessThanOrEqual(
        2 * textBytes,
      );
    });
    fc.assert(property, { seed: SEED, numRuns: 15 });
  });
});
