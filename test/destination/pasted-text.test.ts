import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { SendableError } from "../../src/core/errors.js";
import { parseDestination } from "../../src/destination/parse.js";
import { buildInvoice, buildLnurl, buildOffer, PAYEE } from "./builders.js";
import { failure, outcomeOf } from "./outcomes.js";

const SEED = 20_261_223;
const parse = (text: string) => outcomeOf(() => parseDestination(text));

const invoice = buildInvoice();
const another = buildInvoice({ signer: 3 });
const offer = buildOffer();
const lnurl = buildLnurl("https://pay.example/Pay?id=Ab");
const uri = `bitcoin:?amount=0.001&label=a%26b&lightning=${invoice}`;
const CHECKSUMMED = [
  invoice,
  invoice.toUpperCase(),
  lnurl,
  `lightning:${invoice}`,
  uri,
  `https://shop.example/?a=1&lightning=${lnurl}`,
];
const UNCHECKED = [
  offer,
  PAYEE,
  `${PAYEE}@node.example`,
  "alice@pay.example",
  "lnurlp://pay.example/a",
  `bitcoin:?label=a&lno=${offer}`,
];

const SPELLINGS: [string, (text: string) => string][] = [
  ["before a full stop", (text) => `${text}.`],
  ["before an ellipsis and an emoji", (text) => `${text}… 🙏🏽`],
  ["in brackets", (text) => `(${text})`],
  ["in square brackets, before a comma", (text) => `[${text}],`],
  ["in curly quotes", (text) => `‘${text}’`],
  ["in guillemets", (text) => `« ${text} »`],
  ["in quotes, before a full stop", (text) => `“${text}”.`],
  ["in Markdown", (text) => `**\`\`\`\n${text}\n\`\`\`**`],
  ["after an emoji", (text) => `⚡️ ${text}`],
  ["after an emoji that is a letter", (text) => `ℹ️${text}`],
  ["after an emoji's name", (text) => `:zap: ${text}`],
  ["after an app's scheme", (text) => `phoenix:${text}`],
  ["after an app's scheme with slashes", (text) => `my-wallet.app://${text}`],
  ["escaped as a whole", (text) => encodeURIComponent(`wallet:${text}`)],
  ["with its colon escaped for a URL", (text) => text.replace(":", "%3A")],
  ["with its colon escaped for HTML", (text) => text.replace(":", "&#58;")],
  ["with its & escaped for HTML", (text) => text.replaceAll("&", "&amp;")],
  ["with its & escaped for JSON", (text) => text.replaceAll("&", "\\u0026")],
  ["with its & escaped for a URL", (text) => text.replaceAll("&", "%26")],
];

describe.each(SPELLINGS)("text %s", (_how, spell) => {
  it("reads as the clean text, where a checksum confirms it", () => {
    for (const text of CHECKSUMMED) {
      expect(parse(text)).not.toBeInstanceOf(SendableError);
      expect(parse(spell(text)), spell(text)).toEqual(parse(text));
    }
  });

  it("is refused where none does", () => {
    // A full stop is a sound end for a host name, and a path may hold nearly anything.
    for (const text of [offer, PAYEE, `bitcoin:?label=a&lno=${offer}`].filter(
      (text) => spell(text) !== text,
    )) {
      expect(parse(spell(text)), spell(text)).toBeInstanceOf(SendableError);
    }
  });
});

it.each([`${offer}.`, `(${PAYEE})`, `phoenix:${offer}`])("says why it does not guess (%#)", (text) =>
  expect(parse(text)).toEqual(failure("INVALID_DESTINATION", "no checksum")),
);

it.each([
  ["INVALID_DESTINATION", "checksum", `(${invoice.slice(0, -1)})`],
  ["INVALID_DESTINATION", "user@domain", "(alice@pay.example)"],
  ["INVALID_DESTINATION", "user@domain", "⚡alice@pay.example"],
  ["INVALID_DESTINATION", "", `${invoice}, ${another}`],
  ["INVALID_DESTINATION", "", `Do not pay ${invoice}`],
  [
    "UNSUPPORTED_DESTINATION",
    "LNURL-withdraw",
    `⚡${buildLnurl("https://pay.example/?tag=withdrawRequest")}`,
  ],
  ["UNSUPPORTED_DESTINATION", "LNURL-withdraw", `lnurlw://pay.example/?lightning=${invoice}`],
  ["UNSUPPORTED_DESTINATION", "req-", `bitcoin:?lightning=${invoice}&amp;req-escrow=1`],
])("still gives %s: %s (%#)", (reason, message, text) =>
  expect(parse(text)).toEqual(failure(reason, message)),
);

describe("a URI that can be read as it is", () => {
  it.each([
    [`bitcoin:?lightning=${invoice}&amp;amount=0.5`, `bitcoin:?lightning=${invoice}&amount=0.5`],
    [`bitcoin:?lno=${offer}&amp;amount=0.5`, `bitcoin:?lno=${offer}&amount=0.5`],
    [`bitcoin:?lno=${offer}&lightning=${invoice}.`, `bitcoin:?lno=${offer}&lightning=${invoice}`],
  ])("loses nothing to its spelling (%#)", (pasted, clean) => expect(parse(pasted)).toEqual(parse(clean)));

  it.each([
    [`bitcoin:?label=x%26lightning=${another}&lightning=${invoice}`, invoice],
    [`bitcoin%3A?label=x%26lightning=${another}&lightning=${invoice}.`, invoice],
    [`bitcoin:?label=x&amp;lightning=${another}&lightning=${invoice}`, invoice],
    [
      `bitcoin:?lightning=lnurlp://pay.example/?a%26lightning=${another}`,
      `lnurlp://pay.example/?a&lightning=${another}`,
    ],
  ])("takes no instruction out of a value (%#)", (pasted, meant) =>
    expect(parse(pasted).instructions).toEqual([parse(meant)]),
  );
});

describe("under any mix of spellings", () => {
  const dressed = (texts: string[]) =>
    fc
      .tuple(
        fc.constantFrom(...texts),
        fc.array(fc.constantFrom(...SPELLINGS), { minLength: 1, maxLength: 3 }),
      )
      .map(([text, spellings]) => ({ text, pasted: spellings.reduce((now, [, spell]) => spell(now), text) }));
  const payees = (parsed) =>
    (parsed.instructions ?? [parsed]).map(
      ({ text, nodeId, url }) => text ?? nodeId ?? new URL(url).hostname.replace(/\.$/, ""),
    );

  it.each([
    ["with a checksum", CHECKSUMMED],
    ["with none", UNCHECKED],
  ])("a destination %s is itself or is refused", (_kind, texts) => {
    let read = 0;
    const property = fc.property(dressed(texts), ({ text, pasted }) => {
      const outcome = parse(pasted);
      if (outcome instanceof SendableError) return;
      read++;
      expect(payees(outcome)).toEqual(payees(parse(text)));
      expect(outcome.amountMsat).toBe(parse(text).amountMsat);
    });
    fc.assert(property, { seed: SEED, numRuns: 300 });
    expect(read).toBeGreaterThan(20);
  });

  it("a mistyped letter is never read past", () => {
    const property = fc.property(dressed([invoice, lnurl]), fc.nat(), ({ text, pasted }, at) => {
      const index = 6 + (at % (text.length - 6));
      const mistyped = text.slice(0, index) + (text[index] === "q" ? "z" : "q") + text.slice(index + 1);
      expect(parse(pasted.replace(text, mistyped))).toBeInstanceOf(SendableError);
    });
    fc.assert(property, { seed: SEED, numRuns: 300 });
  });
});
