/** What some nodes' parsers and routers refuse in a destination that we can read. */

import { isUtf8 } from "node:buffer";
import { bech32 } from "@scure/base";
import type { DestinationTrait } from "../core/destination.js";
import type { Payer } from "../core/payer/payer.js";
import { wordsToBytes } from "./bech32.js";
import { unsupported } from "./errors.js";

/** An invoice's fields by their letter, each as 5-bit words. */
export type InvoiceFields = ReadonlyMap<string, readonly number[][]>;

/** The field of one blinded path (bLIP 39). */
export const BLINDED_PATH = "5";

const MAX_INVOICE_LENGTH = 7089;
const MAX_NUMBER_WORDS = 13;
const BYTE_FIELDS = ["p", "s", "d", "h", "m", "n", "r", BLINDED_PATH];

/** Features go by their even bit, which means "required". */
const PAYMENT_SECRET = 14;
const AMP = 30;
const TRAMPOLINE = 56;
/** Each feature, and one that it depends on. */
const DEPENDENCIES = Object.entries({ 14: 8, 16: 14, 20: 12, 22: 12, 24: 8, 30: 14, 50: 46, 54: 8, 262: 24 });

/** By a fallback address's version: P2WPKH or P2WSH, Taproot, P2PKH and P2SH. */
const STANDARD_FALLBACK_BYTES = new Map([
  [0, [20, 32]],
  [1, [32]],
  [17, [20]],
  [18, [20]],
]);
const LAST_WITNESS_VERSION = 16;
const LAST_FALLBACK_VERSION = 18;

const WORDING: Readonly<Record<DestinationTrait, readonly [cause: string, askFor: string]>> = {
  OFFER: ["is of BOLT 12", "an invoice or a Lightning address"],
  BLINDED_INVOICE: ["has blinded paths (feature 262)", "an invoice without them"],
  NO_PAYMENT_SECRET_FEATURE: ["lacks the payment-secret feature", "an invoice from an up-to-date wallet"],
  DESCRIPTION_NOT_UTF8: ["has a description that is not UTF-8", "an invoice with another description"],
  OVERLONG_INVOICE: [`has over ${MAX_INVOICE_LENGTH} characters`, "an invoice with fewer route hints"],
  FALLBACK_OF_WRONG_LENGTH: [
    "has an on-chain fallback address of the wrong length",
    "an invoice without one",
  ],
  NONSTANDARD_FALLBACK: ["has an on-chain fallback address that is not standard", "an invoice without one"],
  EMPTY_ROUTE_HINT: ["has an empty route hint", "an invoice from another wallet"],
  LOOSE_ENCODING: ["has a field with stray padding", "an invoice from another wallet"],
  NOT_CANONICAL: ["has leading zeros or stray padding", "an invoice from another wallet"],
  AMP_FEATURE: ["is for AMP (feature 31)", "an invoice without AMP"],
  TRAMPOLINE_REQUIRED: ["requires trampoline routing (feature 56)", "a plain invoice"],
  FEATURE_WITHOUT_DEPENDENCY: [
    "sets a feature without one that it depends on",
    "an invoice from another wallet",
  ],
};

export function requirePayable(
  subject: string,
  traits: readonly DestinationTrait[],
  payer: Pick<Payer, "name" | "cannotPay">,
): void {
  const refused = traits.find((trait) => payer.cannotPay.has(trait));
  if (refused === undefined) return;
  const [cause, askFor] = WORDING[refused];
  throw unsupported(`${subject} ${cause}, so ${payer.name} cannot pay it. Ask the recipient for ${askFor}.`);
}

/** The most telling first. */
export function invoiceTraits(
  text: string,
  fields: InvoiceFields,
  features: readonly number[],
): DestinationTrait[] {
  const all = (...letters: string[]): number[][] => letters.flatMap((letter) => fields.get(letter) ?? []);
  const has = (feature: number): boolean => features.includes(feature) || features.includes(feature + 1);
  const isPadded = (words: number[]): boolean => !bech32.fromWordsUnsafe(words);
  const hasPadding = all(...BYTE_FIELDS).some(isPadded);
  const found: [DestinationTrait, boolean][] = [
    ["BLINDED_INVOICE", fields.has(BLINDED_PATH)],
    ["NO_PAYMENT_SECRET_FEATURE", fields.has("s") && !has(PAYMENT_SECRET)],
    ["DESCRIPTION_NOT_UTF8", all("d").some((words) => !isUtf8(wordsToBytes(words)))],
    ["OVERLONG_INVOICE", text.length > MAX_INVOICE_LENGTH],
    ["FALLBACK_OF_WRONG_LENGTH", all("f").some((words) => !hasPossibleLength(words))],
    ["NONSTANDARD_FALLBACK", hasNonstandardFallback(all("f"))],
    ["EMPTY_ROUTE_HINT", all("r").some((words) => words.length === 0)],
    ["LOOSE_ENCODING", hasPadding || all("x", "c").some((words) => words.length > MAX_NUMBER_WORDS)],
    // LDK checks the signature against the invoice as it would write it, and then finds another payee.
    [
      "NOT_CANONICAL",
      hasPadding ||
        /^[a-z]+0/i.test(text) ||
        all("x", "c", "9").some(([first]) => first === 0) ||
        all("f").some(([version, ...program]) => version <= LAST_FALLBACK_VERSION && isPadded(program)),
    ],
    ["AMP_FEATURE", has(AMP)],
    ["TRAMPOLINE_REQUIRED", features.includes(TRAMPOLINE)],
    [
      "FEATURE_WITHOUT_DEPENDENCY",
      DEPENDENCIES.some(([feature, needed]) => has(Number(feature)) && !has(needed)),
    ],
  ];
  return found.filter(([, isFound]) => isFound).map(([trait]) => trait);
}

function hasPossibleLength([version, ...program]: number[]): boolean {
  if (version === undefined) return false;
  const { length } = wordsToBytes(program);
  if (version <= LAST_WITNESS_VERSION) return length >= 2 && length <= 40;
  return STANDARD_FALLBACK_BYTES.get(version)?.includes(length) ?? true;
}

/** Only the first address of a known version is read. */
function hasNonstandardFallback(fallbacks: number[][]): boolean {
  const first = fallbacks.find((words) => words.length < 2 || STANDARD_FALLBACK_BYTES.has(words[0]));
  if (!first) return false;
  const program = bech32.fromWordsUnsafe(first.slice(1));
  return !(program && STANDARD_FALLBACK_BYTES.get(first[0])?.includes(program.length));
}
