import { createHash } from "node:crypto";
import { secp256k1 } from "@noble/curves/secp256k1.js";
import { hex } from "@scure/base";
import type { DestinationTrait, HiddenPayee, HintHop, Payee } from "../core/destination.js";
import { max } from "../core/money.js";
import { BECH32_LETTERS, decodeBech32, wordsToBytes } from "./bech32.js";
import { ByteReader, setBits } from "./bytes.js";
import { invalid, unsupported } from "./errors.js";
import { expiryDate } from "./expiry.js";
import { MAX_AMOUNT_MSAT } from "./limits.js";
import { BLINDED_PATH, type InvoiceFields, invoiceTraits } from "./traits.js";

/** What a BOLT 11 invoice says that bears on the amount. */
export interface Invoice {
  /** The chains that its prefix stands for, named as `Network` names them. */
  readonly chains: readonly string[];
  /** Hidden if it has blinded paths. */
  readonly payee: Payee;
  /** The nodes known to be the payee itself: the signer, and the start of a blinded path of one hop. */
  readonly payeeIds: readonly string[];
  readonly traits: readonly DestinationTrait[];
  readonly amountMsat?: bigint;
  readonly expiresAt?: Date;
}

const CHAINS_BY_PREFIX = new Map([
  ["lnbc", ["bitcoin"]],
  ["lntb", ["testnet", "testnet4"]],
  ["lntbs", ["signet"]],
  ["lnbcrt", ["regtest"]],
  ["lnsb", ["simnet"]],
]);
const PICO_BTC_PER_UNIT = new Map([
  ["", 10n ** 12n],
  ["m", 10n ** 9n],
  ["u", 10n ** 6n],
  ["n", 10n ** 3n],
  ["p", 1n],
]);
const PICO_BTC_PER_MSAT = 10n;

/** A field's type is a 5-bit word, which the specification names by its bech32 letter. */
const FIXED_WORDS: Readonly<Record<string, number>> = { p: 52, s: 52, h: 52, n: 53 };
const TIMESTAMP_WORDS = 7;
const SIGNATURE_WORDS = 104;

const DEFAULT_EXPIRY_SECONDS = 3600n;
const DEFAULT_FINAL_CLTV_DELTA = 18n;
/** Far past what any payer allows, so that larger values need not be told apart. */
const UNPAYABLE_CLTV_DELTA = 65_535;

const MULTI_PART = 16;
/** What some node can honour: variable onions, payment secrets, parts, payment metadata and trampoline. */
const KNOWN_REQUIRED_FEATURES = new Set([8, 14, MULTI_PART, 48, 56]);
/** And beside blinded paths: route blinding, and the paths themselves. */
const BLINDING_FEATURES = new Set([24, 262]);

export function parseInvoice(text: string): Invoice {
  const { prefix, words } = decodeBech32(text, "invoice");
  // The currency is every letter before the amount: "lnbc" must not claim "lnbcrt".
  const amountStart = prefix.search(/\d|$/);
  const chains = CHAINS_BY_PREFIX.get(prefix.slice(0, amountStart));
  if (!chains) throw unsupported("This invoice is not for a Bitcoin network. Ask for one that is.");
  const amountMsat = readAmountMsat(prefix.slice(amountStart));
  if (words.length < TIMESTAMP_WORDS + SIGNATURE_WORDS) throw malformed("it is too short");

  const signed = words.slice(0, -SIGNATURE_WORDS);
  const fields = readFields(signed);
  const features = readFeatures(fields);
  const lifeSeconds = fields.get("x")?.map(readNumber)[0] ?? DEFAULT_EXPIRY_SECONDS;
  const finalCltvDelta = fields.get("c")?.map(readNumber)[0] ?? DEFAULT_FINAL_CLTV_DELTA;
  const routeHints = (fields.get("r") ?? []).map(readRouteHint).filter((hint) => hint.length > 0);
  const paths = (fields.get(BLINDED_PATH) ?? []).map(readBlindedPath);
  const signer = readSigner(prefix, signed, words.slice(-SIGNATURE_WORDS), fields.get("n")?.[0]);
  // A path of one hop starts at the payee, and a payer then uses no other.
  const direct = paths.filter(({ hopCount }) => hopCount === 1).slice(0, 1);
  return {
    chains,
    amountMsat,
    expiresAt: expiryDate(wordsToUint(signed.slice(0, TIMESTAMP_WORDS)) + lifeSeconds),
    payee:
      paths.length > 0
        ? behind(direct.length > 0 ? direct : paths)
        : {
            kind: "known",
            nodeId: signer,
            routeHints,
            acceptsParts: features.includes(MULTI_PART) || features.includes(MULTI_PART + 1),
            finalCltvDelta: Math.min(Number(finalCltvDelta), UNPAYABLE_CLTV_DELTA),
          },
    payeeIds: [signer, ...direct.map(({ entryId }) => entryId)],
    traits: invoiceTraits(text, fields, features),
  };
}

function malformed(what: string): Error {
  return invalid(`The invoice is malformed: ${what}. Ask the recipient for a new one.`);
}

function readAmountMsat(text: string): bigint | undefined {
  if (text === "") return undefined;
  const [, digits, unit] = /^(\d{1,21})([a-z]?)$/.exec(text) ?? [];
  const scale = PICO_BTC_PER_UNIT.get(unit);
  if (scale === undefined) throw malformed("its amount cannot be read");
  const picoBtc = BigInt(digits) * scale;
  if (picoBtc % PICO_BTC_PER_MSAT !== 0n) throw malformed("its amount is not a whole millisatoshi");
  const amountMsat = picoBtc / PICO_BTC_PER_MSAT;
  if (amountMsat === 0n || amountMsat > MAX_AMOUNT_MSAT) throw malformed("its amount is out of range");
  return amountMsat;
}

function readFields(words: number[]): InvoiceFields {
  const fields = new Map<string, number[][]>();
  for (let at = TIMESTAMP_WORDS; at < words.length; ) {
    const start = at + 3;
    const end = start + words[at + 1] * 32 + words[at + 2];
    if (start > words.length || end > words.length) throw malformed("a field is cut short");
    const letter = BECH32_LETTERS[words[at]];
    if (letter in FIXED_WORDS && end - start !== FIXED_WORDS[letter]) {
      throw malformed(`its ${letter} field has the wrong length`);
    }
    const values = fields.get(letter) ?? [];
    values.push(words.slice(start, end));
    fields.set(letter, values);
    at = end;
  }
  const count = (letter: string): number => fields.get(letter)?.length ?? 0;
  if (count("p") !== 1) throw malformed("it needs exactly one payment hash");
  // A blinded path holds a secret of its own.
  const isBlinded = count(BLINDED_PATH) > 0;
  if (count("s") > 1 || (count("s") === 0 && !isBlinded))
    throw malformed("it needs exactly one payment secret");
  if (isBlinded && count("r") > 0) throw malformed("it has both route hints and blinded paths");
  // Only the first is used, but a node refuses an invoice for any that it cannot read.
  for (const key of fields.get("n")?.slice(1) ?? []) new ByteReader(wordsToBytes(key), malformed).publicKey();
  if (count("d") + count("h") !== 1) throw malformed("it needs exactly one description");
  return fields;
}

function readFeatures(fields: InvoiceFields): number[] {
  const features = setBits(fields.get("9")?.[0] ?? [], 5);
  const isKnown = (bit: number): boolean =>
    KNOWN_REQUIRED_FEATURES.has(bit) || (fields.has(BLINDED_PATH) && BLINDING_FEATURES.has(bit));
  const unknown = features.find((bit) => bit % 2 === 0 && !isKnown(bit));
  if (unknown !== undefined) {
    throw unsupported(
      `The invoice requires feature ${unknown}, which the node cannot honour. Ask for a plain invoice.`,
    );
  }
  return features;
}

function readNumber(words: number[]): bigint {
  // Only the last 13 words can hold a 64-bit number, so no longer `bigint` is ever built.
  const value = wordsToUint(words.slice(-13));
  if (value >> 64n || words.slice(0, -13).some(Boolean)) throw malformed("a number is too large");
  return value;
}

function readRouteHint(words: number[]): HintHop[] {
  const reader = new ByteReader(wordsToBytes(words), malformed);
  const hops: HintHop[] = [];
  while (!reader.done) {
    hops.push({
      nodeId: reader.publicKey(),
      shortChannelId: reader.uint(8),
      baseFeeMsat: reader.uint(4),
      feePpm: Number(reader.uint(4)),
      cltvDelta: Number(reader.uint(2)),
    });
  }
  return hops;
}

interface BlindedPath extends Pick<HintHop, "baseFeeMsat" | "feePpm" | "cltvDelta"> {
  readonly entryId: string;
  readonly hopCount: number;
}

function behind(paths: readonly BlindedPath[]): HiddenPayee {
  return {
    kind: "hidden",
    entries: [...new Set(paths.map(({ entryId }) => entryId))].map((nodeId) => ({ nodeId })),
    statedTerms: {
      baseFeeMsat: paths.map((path) => path.baseFeeMsat).reduce(max),
      feePpm: Math.max(...paths.map((path) => path.feePpm)),
      cltvDelta: Math.max(...paths.map((path) => path.cltvDelta)),
    },
  };
}

/** As bLIP 39 has it. The first hop's key is not blinded: it is the introduction node. */
function readBlindedPath(words: number[]): BlindedPath {
  const reader = new ByteReader(wordsToBytes(words), malformed);
  const [baseFeeMsat, feePpm, cltvDelta] = [reader.uint(4), Number(reader.uint(4)), Number(reader.uint(2))];
  const [minimumMsat, maximumMsat] = [reader.uint(8), reader.uint(8)];
  if (minimumMsat > maximumMsat) throw malformed("a blinded path's minimum is above its maximum");
  // The features, and the first path key.
  reader.take(Number(reader.uint(2)));
  reader.publicKey();
  const hopIds = Array.from({ length: Number(reader.uint(1)) }, () => {
    const nodeId = reader.publicKey();
    reader.take(Number(reader.bigSize()));
    return nodeId;
  });
  if (hopIds.length === 0) throw malformed("a blinded path has no hops");
  return { entryId: hopIds[0], hopCount: hopIds.length, baseFeeMsat, feePpm, cltvDelta };
}

/** The payee: the stated key if the signature is its own, or else the key that the signature yields. */
function readSigner(prefix: string, signed: number[], signatureWords: number[], stated?: number[]): string {
  // Two more words of zeros complete the last byte, and the cut drops what is left of them.
  const padded = wordsToBytes([...signed, 0, 0]).subarray(0, Math.ceil((signed.length * 5) / 8));
  const digest = createHash("sha256").update(prefix).update(padded).digest();
  const bytes = wordsToBytes(signatureWords);
  const [signature, recoveryId] = [bytes.subarray(0, 64), bytes[64]];
  if (recoveryId > 3) throw malformed("its signature is invalid");
  if (stated) {
    const key = wordsToBytes(stated);
    if (secp256k1.verify(signature, digest, key, { prehash: false, lowS: true })) return hex.encode(key);
    throw malformed("its signature is not the payee's");
  }
  try {
    const recoverable = Uint8Array.of(recoveryId, ...signature);
    return hex.encode(secp256k1.recoverPublicKey(recoverable, digest, { prehash: false }));
  } catch {
    throw malformed("its signature is invalid");
  }
}

function wordsToUint(words: number[]): bigint {
  return words.reduce((value, word) => (value << 5n) | BigInt(word), 0n);
}
