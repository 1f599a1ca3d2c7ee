/** Reads what is to be paid. Whatever LDK would panic on is refused here. */
import { secp256k1 } from "@noble/curves/secp256k1.js";
import * as ldk from "lightningdevkit";
import { SendableError } from "../../core/errors.js";
import { formatMsat } from "../../core/money.js";
import { quote } from "../../core/text.js";
import { fromHex, nowSeconds, some, u64 } from "./runtime.js";

export type Payable =
  | { readonly kind: "invoice"; readonly invoice: ldk.Bolt11Invoice; readonly amountMsat: bigint }
  | { readonly kind: "offer"; readonly offer: ldk.Offer; readonly amountMsat: bigint }
  | { readonly kind: "node"; readonly key: Uint8Array; readonly amountMsat: bigint };

/** The longest invoice that LDK reads. */
const MAX_LENGTH = 7089;
/** All the bitcoin that there will ever be. */
const MAX_AMOUNT_MSAT = 2_100_000_000_000_000_000n;
const REGTEST_CHAIN_HASH = "06226e46111a0b59caaf126043eb5bbf28c34f3a5e332a1fc7b2b73cf188910f";

/** ldk-server hands the text to LDK's parsers as it is: it trims nothing, and knows no `lightning:`. */
export function readPayable(text: string, amountMsat: bigint | undefined): Payable {
  if (text.length <= MAX_LENGTH && /^[a-z0-9]+(\+[ \t\r\n]*[a-z0-9]+)*$/i.test(text)) {
    if (/^[0-9a-f]{66}$/i.test(text) && secp256k1.utils.isValidPublicKey(fromHex(text), true)) {
      return { kind: "node", key: fromHex(text), amountMsat: chooseAmount(amountMsat, undefined) };
    }
    const offer = ldk.Offer.constructor_from_str(text);
    if (offer instanceof ldk.Result_OfferBolt12ParseErrorZ_OK) return readOffer(offer.res, amountMsat);
    const invoice = ldk.Bolt11Invoice.constructor_from_str(text);
    if (invoice instanceof ldk.Result_Bolt11InvoiceParseOrSemanticErrorZ_OK) {
      return readInvoice(invoice.res, amountMsat);
    }
  }
  throw new SendableError(
    "INVALID_DESTINATION",
    `${quote(text, 40)} is not a BOLT 11 invoice, a BOLT 12 offer or a node id as ldk-server takes them: ` +
      "whole, in one case, and with nothing round it. Pay an estimate's pay_to.text.",
  );
}

function readInvoice(invoice: ldk.Bolt11Invoice, amountMsat: bigint | undefined): Payable {
  if (invoice.currency() !== ldk.Currency.LDKCurrency_Regtest) throw wrongNetwork("invoice");
  // LDK's WASM build has no clock to check this by.
  if (invoice.would_expire(BigInt(nowSeconds()))) throw expired("invoice");
  const fixedMsat = some<bigint>(invoice.amount_milli_satoshis());
  return { kind: "invoice", invoice, amountMsat: chooseAmount(amountMsat, fixedMsat) };
}

function readOffer(offer: ldk.Offer, amountMsat: bigint | undefined): Payable {
  if (!offer.supports_chain(fromHex(REGTEST_CHAIN_HASH))) throw wrongNetwork("offer");
  if (offer.is_expired_no_std(BigInt(nowSeconds()))) throw expired("offer");
  const price = some<ldk.Amount>(offer.amount());
  if (price instanceof ldk.Amount_Currency) {
    throw new SendableError(
      "UNSUPPORTED_DESTINATION",
      "The offer is priced in a currency. Use one in bitcoin.",
    );
  }
  const fixedMsat = price instanceof ldk.Amount_Bitcoin ? price.amount_msats : undefined;
  return { kind: "offer", offer, amountMsat: chooseAmount(amountMsat, fixedMsat) };
}

function chooseAmount(givenMsat: bigint | undefined, fixedMsat: bigint | undefined): bigint {
  const amountMsat = givenMsat ?? u64(fixedMsat ?? 0n);
  if (amountMsat < 1n || amountMsat >= MAX_AMOUNT_MSAT) {
    throw new SendableError(
      "INVALID_REQUEST",
      "Give an amount_msat of at least 1, and under 21 million bitcoin.",
    );
  }
  if (fixedMsat !== undefined && amountMsat < u64(fixedMsat)) {
    throw new SendableError(
      "INVALID_REQUEST",
      `The destination asks for ${formatMsat(u64(fixedMsat))}, not ${formatMsat(amountMsat)}. Leave amount_msat out.`,
    );
  }
  return amountMsat;
}

function wrongNetwork(what: string): SendableError {
  return new SendableError(
    "WRONG_NETWORK",
    `The ${what} is not for regtest. Pay one that the sandbox issued.`,
  );
}

function expired(what: string): SendableError {
  return new SendableError("DESTINATION_EXPIRED", `The ${what} has expired. Create a new one.`);
}
