import { describe, expect, it } from "vitest";
import { parseOffer } from "../../src/destination/bolt12.js";
import {
  bigEndian,
  buildOffer,
  keyOf,
  OFF_CURVE,
  offerOfBytes,
  PAYEE,
  pathHex,
  textHex,
} from "./builders.js";
import { failure, outcomeOf } from "./outcomes.js";

const read = (text: string) => outcomeOf(() => parseOffer(text));
const priced = { 8: "2710", 10: textHex("tea") };

describe("a BOLT 12 offer", () => {
  it("leads to its issuer, on bitcoin, for any amount, unless it says otherwise", () => {
    expect(read(buildOffer())).toEqual({
      chains: ["bitcoin"],
      payee: { kind: "hidden", entries: [{ nodeId: PAYEE }], issuerId: PAYEE },
      payeeIds: [PAYEE],
      traits: ["OFFER"],
    });
  });

  it("leads to each introduction node once, and not to the issuer, when it has paths", () => {
    const paths = [keyOf(3), `01${bigEndian(77, 8)}`, keyOf(3), `00${bigEndian(77, 8)}`];
    expect(read(buildOffer({ 16: paths.map((entry) => pathHex(entry)).join("") })).payee.entries).toEqual([
      { nodeId: keyOf(3) },
      { shortChannelId: 77n, side: 1 },
      { shortChannelId: 77n, side: 0 },
    ]);
  });

  it("gives the price of one item, whatever quantity it allows", () => {
    for (const quantityMax of [undefined, "", "05"]) {
      expect(read(buildOffer({ ...priced, 20: quantityMax })).amountMsat).toBe(10_000n);
    }
  });

  it("takes an expiry past any date as none", () => {
    expect(read(buildOffer({ 14: "ff".repeat(8) }))).toMatchObject({ expiresAt: undefined });
  });

  it("is never read as any amount when priced in a currency", () => {
    expect(read(buildOffer({ ...priced, 6: textHex("EUR") }))).toEqual(
      failure("UNSUPPORTED_DESTINATION", 'priced in "EUR"'),
    );
  });

  it("ignores optional features and fields, and refuses a required feature", () => {
    expect(read(buildOffer({ 12: "0200", 79: "00", 1000000001: "00" }))).toEqual(read(buildOffer()));
    expect(read(buildOffer({ 12: "0100" }))).toEqual(failure("UNSUPPORTED_DESTINATION", "feature 8"));
  });

  it.each([
    ["neither an issuer nor a path", buildOffer({ 22: undefined, 16: "" })],
    ["invalid public key", buildOffer({ 22: OFF_CURVE })],
    ["invalid public key", buildOffer({ 16: pathHex(OFF_CURVE) })],
    ["invalid public key", buildOffer({ 16: `${pathHex(PAYEE).slice(0, -70)}${OFF_CURVE}0000` })],
    ["wrong length", buildOffer({ 22: `${PAYEE}00` })],
    ["no hops", buildOffer({ 16: pathHex(PAYEE, 0) })],
    ["cut short", buildOffer({ 2: "" })],
    ["cut short", offerOfBytes(`0aff${"ff".repeat(8)}`)],
    ["out of range", buildOffer({ ...priced, 8: "" })],
    ["out of range", buildOffer({ ...priced, 8: "ff".repeat(8) })],
    ["shortest form", buildOffer({ ...priced, 8: "0001" })],
    ["shortest form", offerOfBytes(`fd001621${PAYEE}`)],
    ["no description", buildOffer({ 8: "01" })],
    ["currency has no amount", buildOffer({ 6: textHex("USD") })],
    ["not UTF-8", buildOffer({ 18: "ff" })],
    ["field 24 is unknown", buildOffer({ 24: "" })],
    ["does not belong", buildOffer({ 81: "" })],
    ["out of order", offerOfBytes(`1621${PAYEE}1621${PAYEE}`)],
    ["does not join", `${buildOffer()}+`],
    ["a character", `${buildOffer()}b`],
    ["whole byte", `${buildOffer()}q`],
    ["upper and lower case", buildOffer().replace("lno", "LNO")],
  ])("is refused: %s (%#)", (message, text) => {
    expect(read(text)).toEqual(failure("INVALID_DESTINATION", message));
  });
});
