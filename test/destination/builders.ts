/** Writers of invoices, offers and LNURLs, well-formed or not. They share no code with the readers. */

import { createHash } from "node:crypto";
import { secp256k1 } from "@noble/curves/secp256k1.js";
import { bech32, hex } from "@scure/base";

const LETTERS = "qpzry9x8gf2tvdw0s3jn54khce6mua7l";

const secretOf = (seed: number) => createHash("sha256").update(`key ${seed}`).digest();
export const keyOf = (seed: number) => hex.encode(secp256k1.getPublicKey(secretOf(seed)));
export const PAYEE = keyOf(1);
export const OWN = keyOf(2);
/** No point on the curve has x = 5. */
export const OFF_CURVE = `02${"5".padStart(64, "0")}`;
export const CREATED_AT = 1_800_000_000;

export const bigEndian = (value: bigint | number, bytes: number) =>
  value.toString(16).padStart(bytes * 2, "0");
export const hexWords = (digits: string) => bech32.toWords(hex.decode(digits));
export const numberWords = (value: bigint | number, length = 0) =>
  Array.from(value.toString(32).padStart(length, "0"), (digit) => Number.parseInt(digit, 32));
export const featureWords = (...bits: number[]) =>
  numberWords(bits.reduce((all, bit) => all | (1n << BigInt(bit)), 0n));

export const hintWords = (hops) =>
  hexWords(
    hops
      .map(
        (hop) =>
          hop.nodeId +
          bigEndian(hop.shortChannelId, 8) +
          bigEndian(hop.baseFeeMsat, 4) +
          bigEndian(hop.feePpm, 4) +
          bigEndian(hop.cltvDelta, 2),
      )
      .join(""),
  );

/** `fields` replaces the usual ones by letter (undefined drops one); `extra` follows them. */
export function buildInvoice({
  prefix = "lnbc",
  signer = 1,
  createdAt = CREATED_AT,
  fields = {},
  extra = [],
  trailingWords = [],
  alterSignature = (signature) => signature,
} = {}) {
  const usual = {
    p: hexWords("01".repeat(32)),
    s: hexWords("02".repeat(32)),
    d: hexWords("6869"),
    9: featureWords(8, 14, 17),
  };
  const tagged = [...Object.entries({ ...usual, ...fields }), ...extra]
    .filter(([, data]) => data !== undefined)
    .flatMap(([letter, data]) => [LETTERS.indexOf(letter), ...numberWords(data.length, 2), ...data]);
  const words = [...numberWords(createdAt, 7), ...tagged, ...trailingWords];
  const bits = words.map((word) => word.toString(2).padStart(5, "0")).join("");
  const bytes = bits.match(/.{1,8}/g).map((byte) => Number.parseInt(byte.padEnd(8, "0"), 2));
  const message = Buffer.concat([Buffer.from(prefix), Buffer.from(bytes)]);
  const [recoveryId, ...compact] = secp256k1.sign(message, secretOf(signer), { format: "recovered" });
  const signature = alterSignature(Uint8Array.of(...compact, recoveryId));
  return bech32.encode(prefix, [...words, ...bech32.toWords(signature)], false);
}

export const textHex = (text: string) => Buffer.from(text).toString("hex");
const bigSize = (value: number) =>
  value < 0xfd
    ? bigEndian(value, 1)
    : value < 0x10000
      ? `fd${bigEndian(value, 2)}`
      : `fe${bigEndian(value, 4)}`;

export const offerOfBytes = (digits: string) =>
  `lno1${hexWords(digits)
    .map((word) => LETTERS[word])
    .join("")}`;

/** Values in hex, by type. The issuer is `PAYEE` unless type 22 is given; undefined drops it. */
export function buildOffer(fields = {}) {
  const records = Object.entries({ 22: PAYEE, ...fields })
    .filter(([, value]) => value !== undefined)
    .map(([type, value]) => bigSize(Number(type)) + bigSize(value.length / 2) + value);
  return offerOfBytes(records.join(""));
}

const PATH_KEY = keyOf(9);
export const pathHex = (entryHex: string, hopCount = 2) =>
  entryHex + PATH_KEY + bigEndian(hopCount, 1) + `${PATH_KEY}0000`.repeat(hopCount);

export const buildLnurl = (url: string) => bech32.encode("lnurl", bech32.toWords(Buffer.from(url)), false);

/** The field "5" of an invoice: a blinded path from `entryHex`. */
export const blindedPathWords = (entryHex: string, hopCount = 2, [minimumMsat, maximumMsat] = [1, 10 ** 9]) =>
  hexWords(
    [
      bigEndian(1000, 4),
      bigEndian(100, 4),
      bigEndian(144, 2),
      bigEndian(minimumMsat, 8),
      bigEndian(maximumMsat, 8),
      "0000",
      PATH_KEY,
      bigEndian(hopCount, 1),
      ...Array.from({ length: hopCount }, (_, hop) => `${hop === 0 ? entryHex : PATH_KEY}02abcd`),
    ].join(""),
  );

export const buildBlindedInvoice = (paths: number[][], options = {}) =>
  buildInvoice({
    fields: { s: undefined, 9: featureWords(8, 15, 17, 24, 262) },
    extra: paths.map((path) => ["5", path]),
    ...options,
  });
