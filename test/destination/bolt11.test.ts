import { secp256k1 } from "@noble/curves/secp256k1.js";
import { hex } from "@scure/base";
import { describe, expect, it } from "vitest";
import { parseInvoice } from "../../src/destination/bolt11.js";
import {
  bigEndian,
  blindedPathWords,
  buildInvoice,
  CREATED_AT,
  featureWords,
  hexWords,
  hintWords,
  keyOf,
  numberWords,
  OFF_CURVE,
  PAYEE,
} from "./builders.js";
import { failure, outcomeOf } from "./outcomes.js";

const read = (options) => outcomeOf(() => parseInvoice(buildInvoice(options)));
const hop = {
  nodeId: keyOf(3),
  shortChannelId: 2n ** 64n - 1n,
  baseFeeMsat: 2n ** 32n - 1n,
  feePpm: 2 ** 32 - 1,
  cltvDelta: 65_535,
};

/** The other valid signature of the same message, which anyone can work out. */
function withHighS(signature: Uint8Array) {
  const s = secp256k1.Point.Fn.ORDER - BigInt(`0x${hex.encode(signature.slice(32, 64))}`);
  return Uint8Array.of(...signature.slice(0, 32), ...hex.decode(bigEndian(s, 32)), signature[64] ^ 1);
}

describe("a BOLT 11 invoice", () => {
  it("has an hour's life and 18 blocks unless it says otherwise", () => {
    expect(read({})).toEqual({
      chains: ["bitcoin"],
      expiresAt: new Date((CREATED_AT + 3600) * 1000),
      payee: { kind: "known", nodeId: PAYEE, routeHints: [], acceptsParts: true, finalCltvDelta: 18 },
      payeeIds: [PAYEE],
      traits: [],
    });
    expect(read({ fields: { x: numberWords(60), c: numberWords(144) } })).toMatchObject({
      expiresAt: new Date((CREATED_AT + 60) * 1000),
      payee: { finalCltvDelta: 144 },
    });
  });

  it.each([0, 1, 2, 3, 4, 5, 6, 7])("yields its signer with %i words more to pad", (length) => {
    expect(read({ fields: { v: new Array(length).fill(31) } }).payee.nodeId).toBe(PAYEE);
  });

  it.each([
    ["lnbc2", 200_000_000_000n],
    ["lnbcrt2m", 200_000_000n],
    ["lntb2u", 200_000n],
    ["lntbs11n", 1100n],
    ["lnbc10p", 1n],
    ["lnbc20999999999999999990p", 2_099_999_999_999_999_999n],
  ])("reads the amount of %s exactly", (prefix, amountMsat) => {
    expect(read({ prefix }).amountMsat).toBe(amountMsat);
  });

  it("keeps every hint, in order, and drops an empty one", () => {
    const hints = [[hop, { ...hop, nodeId: keyOf(4) }], [], [{ ...hop, feePpm: 0 }]];
    expect(read({ extra: hints.map((hint) => ["r", hintWords(hint)]) }).payee.routeHints).toEqual([
      hints[0],
      hints[2],
    ]);
  });

  it.each([
    [[8, 14], false],
    [[8, 14, 16], true],
    [[9, 15, 17, 48, 99], true],
  ])("with features %j takes parts: %s", (bits, acceptsParts) => {
    expect(read({ fields: { 9: featureWords(...bits) } }).payee.acceptsParts).toBe(acceptsParts);
  });

  it("is unsupported with an unknown required feature, or for another coin", () => {
    expect(read({ fields: { 9: featureWords(8, 14, 262) } })).toEqual(
      failure("UNSUPPORTED_DESTINATION", "feature 262"),
    );
    expect(read({ prefix: "lnltc" })).toEqual(
      failure("UNSUPPORTED_DESTINATION", "not for a Bitcoin network"),
    );
  });

  it("survives the largest expiry and timelock", () => {
    const largest = numberWords(2n ** 64n - 1n);
    expect(read({ fields: { x: largest, c: largest } })).toMatchObject({
      expiresAt: undefined,
      payee: { finalCltvDelta: 65_535 },
    });
  });

  it("holds a stated payee to a low-S signature of its own", () => {
    const fields = { n: hexWords(PAYEE) };
    const refused = failure("INVALID_DESTINATION", "not the payee's");
    expect(read({ fields }).payee.nodeId).toBe(PAYEE);
    expect(read({ fields, signer: 3 })).toEqual(refused);
    expect(read({ fields: { n: hexWords(OFF_CURVE) } })).toEqual(refused);
    expect(read({ fields, alterSignature: withHighS })).toEqual(refused);
    expect(read({ alterSignature: withHighS }).payee.nodeId).toBe(PAYEE);
  });

  it.each([
    ["out of range", { prefix: "lnbc0n" }],
    ["out of range", { prefix: "lnbc21000001" }],
    ["whole millisatoshi", { prefix: "lnbc11p" }],
    ["cannot be read", { prefix: "lnbc1k" }],
    ["one payment hash", { fields: { p: undefined } }],
    ["one payment hash", { extra: [["p", hexWords("03".repeat(32))]] }],
    ["one payment secret", { fields: { s: undefined } }],
    ["one description", { fields: { d: undefined } }],
    ["one description", { fields: { h: hexWords("03".repeat(32)) } }],
    ["n field has the wrong length", { fields: { n: [1] } }],
    ["too large", { fields: { x: numberWords(2n ** 64n) } }],
    ["too large", { fields: { c: numberWords(2n ** 70n) } }],
    ["too large", { fields: { x: [1] }, extra: [["x", numberWords(2n ** 64n)]] }],
    ["invalid public key", { fields: { n: hexWords(PAYEE) }, extra: [["n", hexWords(OFF_CURVE)]] }],
    ["both route hints and blinded paths", { fields: { r: hintWords([hop]), 5: blindedPathWords(PAYEE) } }],
    ["has no hops", { fields: { 5: blindedPathWords(PAYEE, 0) } }],
    ["above its maximum", { fields: { 5: blindedPathWords(PAYEE, 2, [2, 1]) } }],
    ["cut short", { fields: { 5: blindedPathWords(PAYEE).slice(0, -2) } }],
    ["cut short", { trailingWords: [3] }],
    ["cut short", { trailingWords: [3, 0, 2, 0] }],
    ["cut short", { fields: { r: hintWords([hop]).slice(0, -2) } }],
    ["invalid public key", { fields: { r: hintWords([{ ...hop, nodeId: OFF_CURVE }]) } }],
    ["signature is invalid", { alterSignature: () => new Uint8Array(65) }],
    ["signature is invalid", { alterSignature: (signature) => signature.with(64, 4) }],
  ])("is refused: %s (%#)", (message, options) => {
    expect(read(options)).toEqual(failure("INVALID_DESTINATION", message));
  });
});
