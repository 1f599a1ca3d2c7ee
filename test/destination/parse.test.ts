import { describe, expect, it } from "vitest";
import { MAX_DESTINATION_LENGTH } from "../../src/destination/limits.js";
import { parseDestination } from "../../src/destination/parse.js";
import { buildInvoice, buildLnurl, buildOffer, OFF_CURVE, PAYEE } from "./builders.js";
import { failure, outcomeOf } from "./outcomes.js";

const parse = (text: string) => outcomeOf(() => parseDestination(text));
const wrap = (text: string, width: number, joint: string) =>
  text.match(new RegExp(`.{1,${width}}`, "g")).join(joint);

const invoice = buildInvoice();
const offer = buildOffer();
const lnurl = buildLnurl("https://pay.example/Pay?id=Ab");
const ON_CHAIN = "bc1qw508d6qejxtdg4y5r3zarvary0c5xw7kv8f3t4";

describe.each([
  ["invoice", invoice],
  ["offer", offer],
  ["lnurl", lnurl],
  ["node", PAYEE],
])("one %s", (kind, text) => {
  it.each([
    ["in upper case", text.toUpperCase()],
    ["after lightning:", `lightning:${text}`],
    ["after LIGHTNING://", `LIGHTNING://${text}`],
    ["all in upper case", `lightning:${text}`.toUpperCase()],
    ["with white space around it", ` \t\u00a0Lightning: ${text}\r\n`],
    ["with white space in it", wrap(`lightning://${text}`, 3, " ")],
    ["wrapped by mail", wrap(text, 40, "\r\n")],
    ["quoted in a reply", `> > ${wrap(text, 40, " \n> > ")}`],
    ["with invisible characters", `\ufeff${wrap(text, 20, "\u200b\u00ad")}\u202c`],
    ["in angle brackets", `<lightning:${text}>`],
    ["in quotes", `"${text}"`],
    ["in a web link", `https://shop.example/?a=1&LIGHTNING=${text}#top`],
  ])("reads the same %s", (_how, variant) => {
    expect(parse(variant)).toEqual({ ...parse(text), kind });
  });
});

describe("a bitcoin: URI", () => {
  it.each([
    [`bitcoin:${ON_CHAIN}?lightning=${invoice}`, invoice],
    [`bitcoin:${ON_CHAIN}?label=x&lightning=${invoice}&message=y`.toUpperCase(), invoice],
    [`bitcoin://?label=50% off, R%E9my&lightning=lightning%3A${invoice}`, invoice],
    [`bitcoin:?req-lightning=${invoice}&amount=0`, invoice],
    [wrap(`bitcoin:?amount=&lightning=${invoice}`, 30, "\n"), invoice],
    [`bitcoin:?sp=sp1q&lno=${wrap(offer, 20, "+")}`, offer],
    [`BITCOIN:?LNO=${wrap(offer, 20, "%2B%20")}`, offer],
    [`bitcoin:?lightning=lnbc1damaged&lno=${offer}`, offer],
    ["bitcoin:?lightning=alice%40pay.example", "alice@pay.example"],
  ])("yields its Lightning instruction (%#)", (uri, inner) => {
    expect(parse(uri)).toEqual({ kind: "uri", instructions: [parse(inner)] });
  });

  it("puts the most exact instruction first", () => {
    const { instructions } = parse(`bitcoin:?lno=${offer}&lightning=${lnurl}&lightning=${invoice}`);
    expect(instructions.map(({ kind }) => kind)).toEqual(["invoice", "lnurl", "offer"]);
  });

  it.each([
    ["20.3", 2_030_000_000_000n],
    [".00000001", 1000n],
    ["1.", 100_000_000_000n],
    ["0.000000000010", 1n],
    ["20999999.99999999999", 2_099_999_999_999_999_999n],
  ])("reads the amount %s exactly", (amount, amountMsat) => {
    expect(parse(`bitcoin:?amount=${amount}&lno=${offer}`).amountMsat).toBe(amountMsat);
  });

  it.each(["1,5", "1e-3", "-1", ".", "0x1", "0.000000000001", "21000001", "1&AMOUNT=1", "1&req-amount=1"])(
    "refuses the amount %s",
    (amount) => {
      expect(parse(`bitcoin:?amount=${amount}&lno=${offer}`)).toEqual(
        failure("INVALID_DESTINATION", "amount"),
      );
    },
  );

  it("gives the instruction's own error when none is usable, and reads no more than four", () => {
    expect(parse(`bitcoin:?lightning=${invoice.slice(0, -1)}`)).toEqual(
      failure("INVALID_DESTINATION", "checksum"),
    );
    expect(parse(`bitcoin:?${`lno=${offer}&`.repeat(4)}`).instructions).toHaveLength(4);
    expect(parse(`bitcoin:?${`lno=${offer}&`.repeat(5)}`)).toEqual(failure("INVALID_DESTINATION", "over 4"));
  });
});

describe("text with an @", () => {
  it.each(["203.0.113.5:9735", "[2001:db8::1]:9735", "abc.onion:9735", "node.example"])(
    "is a node id after 66 hex digits, at %s",
    (host) => expect(parse(`${PAYEE}@${host}`)).toEqual({ kind: "node", nodeId: PAYEE }),
  );

  it.each([
    ["alice@pay.example", "pay.example", "alice"],
    [" LIGHTNING:alice@PAY.example\n", "pay.example", "alice"],
    ["$alice@pay.example", "pay.example", "alice"],
    ["a.b-c_d+tips@pay.example:8443", "pay.example:8443", "a.b-c_d+tips"],
    ["alice@bücher.example", "xn--bcher-kva.example", "alice"],
    ["lnbc1@pay.example", "pay.example", "lnbc1"],
    ["npub1abc@pay.example", "pay.example", "npub1abc"],
    [`${PAYEE.slice(2)}@pay.example`, "pay.example", PAYEE.slice(2)],
    [`${PAYEE}0@pay.example`, "pay.example", `${PAYEE}0`],
  ])("is otherwise a Lightning address: %s", (text, host, user) => {
    expect(parse(text)).toEqual({ kind: "lnurl", url: `https://${host}/.well-known/lnurlp/${user}` });
  });

  it("keeps a user's capitals for a second try", () => {
    expect(parse("$Alice@PAY.example")).toEqual({
      kind: "lnurl",
      url: "https://pay.example/.well-known/lnurlp/alice",
      urlAsTyped: "https://pay.example/.well-known/lnurlp/Alice",
    });
  });

  it.each([
    "$$alice@pay.example",
    "al$ice@pay.example",
    "pay alice@pay.example",
    "Hello\nalice@pay.example",
    "alice@pay.example\nThanks",
    "@pay.example",
    "alice@",
    "a@b@pay.example",
    "..@pay.example",
    "a/b@pay.example",
    "alice@pay.example/x",
    "alice@pay.example:65536",
  ])("is never guessed at: %j", (text) => {
    expect(parse(text)).toEqual(failure("INVALID_DESTINATION", "user@domain"));
  });
});

it.each([
  "lnurlp://pay.example/Pay?id=Ab",
  "lightning:LNURLP://PAY.example/Pay?\r\nid=Ab#x",
  buildLnurl("lnurlp://pay.example/Pay?id=Ab"),
])("reads %j as https, and keeps the case of its path", (text) =>
  expect(parse(text)).toEqual({ kind: "lnurl", url: "https://pay.example/Pay?id=Ab" }),
);

describe("anything else", () => {
  it.each([
    ["on-chain address", ON_CHAIN],
    ["on-chain address", ON_CHAIN.toUpperCase()],
    ["on-chain address", "1RustyRX2oai4EYYDpQGWvEL62BBGqN9T"],
    ["silent payment", `sp1${"q".repeat(113)}`],
    ["only on chain", `bitcoin:${ON_CHAIN}?amount=1&lightning=`],
    ["req- parameter", `bitcoin:?lightning=${invoice}&REQ-escrow=1`],
    ["req- parameter", `bitcoin:?lightning=${invoice}&req-pop=app%3a`],
    ["LNURL-withdraw", "lnurlw://pay.example/k1"],
    ["LNURL-withdraw", buildLnurl("https://pay.example/?tag=withdrawRequest&k1=00")],
    ["LNURL-auth", "keyauth://pay.example/k1"],
    ["LNURL-auth", buildLnurl("https://pay.example/?tag=login&k1=00")],
    ["LNURL-channel", "LNURLC://pay.example/k1"],
    ["onion host", "alice@abc.onion"],
    ["onion host", "lnurlp://abc.ONION./pay"],
    ["onion host", buildLnurl("http://abc.onion/pay")],
    ["BIP 353", "₿alice@pay.example"],
    ["BIP 353", "alice.user._bitcoin-payment.pay.example"],
    ["BOLT 12 invoice", "lni1qqqq"],
    ["BOLT 12 refund", "LNR1QQQQ"],
    ["web link", "https://pay.example/alice"],
    ["Cashu", "cashuBo2FteA"],
    ["Nostr", "npub1qqqq"],
    ["another chain", `0x${"ab".repeat(20)}`],
    ["extended public key", `xpub${"A".repeat(107)}`],
  ])("is named, with what to use instead: %s (%#)", (name, text) => {
    expect(parse(text)).toEqual(
      failure("UNSUPPORTED_DESTINATION", new RegExp(`${name}.*\\. (Use|Ask for) `)),
    );
  });

  it.each([
    ["empty", " lightning: "],
    ["not a Lightning invoice", "hello"],
    ["checksum", invoice.slice(0, -9)],
    ["checksum", lnurl.slice(0, -1)],
    ["upper and lower case", invoice.replace("lnbc", "LNBC")],
    ["upper and lower case", lnurl.replace("lnurl", "LNURL")],
    ["valid public key", OFF_CURVE],
    ["valid public key", `04${PAYEE.slice(2)}@node.example`],
    ["66 hex digits", PAYEE.slice(0, -1)],
    ["@host:port", `${PAYEE}@`],
    ["does not use https", buildLnurl("http://pay.example/")],
    ["user name or password", "lnurlp://shop.example@pay.example/"],
    ["no valid host", "alice@pay..example"],
    ["web address", buildLnurl("file:///etc/hosts")],
    ["web address", "lnurlp://pay.example/alice thanks"],
  ])("is invalid: %s (%#)", (message, text) => {
    expect(parse(text)).toEqual(failure("INVALID_DESTINATION", message));
  });

  it.each([
    `${"zebra ".repeat(11)}zebra`,
    `xprv${"Z".repeat(107)}`,
    `K${"z".repeat(51)}`,
    "7e".repeat(32),
    `nsec1${"z".repeat(58)}`,
    "lndhub://zzzz:zzzz@hub.example",
  ])("is not repeated when it may be a secret (%#)", (secret) => {
    expect(parse(secret)).toEqual(failure("INVALID_DESTINATION", "keep it secret"));
    expect(parse(secret).message).not.toMatch(/zebra|zzz|7e7e/i);
  });

  it("is refused past the length limit, and not at it", () => {
    expect(parse(invoice.padEnd(MAX_DESTINATION_LENGTH)).kind).toBe("invoice");
    expect(parse(invoice.padEnd(MAX_DESTINATION_LENGTH + 1))).toEqual(
      failure("INVALID_DESTINATION", "limit is 8192"),
    );
  });
});
