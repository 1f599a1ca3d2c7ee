/** Changes what LDK's bindings cannot choose in a BOLT 11 invoice, and signs it again. */
import { createHash } from "node:crypto";
import { secp256k1 } from "@noble/curves/secp256k1.js";
import { bech32 } from "@scure/base";
import { fromHex } from "./runtime.js";

const TIMESTAMP_WORDS = 7;
const SIGNATURE_WORDS = 104;
const ROUTE_HINT_TAG = 3;
const FEATURES_TAG = 5;
/** Variable-length onions (bit 8) and payment secrets (bit 14), without multi-part (bit 17). */
const SINGLE_PART_FEATURE_WORDS = [16, 8, 0];

export interface HintHop {
  /** The node that forwards over the channel. */
  readonly nodeId: string;
  readonly shortChannelId: bigint;
  readonly baseFeeMsat: number;
  readonly feePpm: number;
  readonly cltvDelta: number;
}

export interface InvoiceEdit {
  readonly singlePart: boolean;
  /** Absent: the invoice keeps its own. */
  readonly hints?: readonly (readonly HintHop[])[];
}

export function editInvoice(
  invoice: string,
  { singlePart, hints }: InvoiceEdit,
  secretKey: Uint8Array,
): string {
  const { prefix, words } = bech32.decode(invoice as `${string}1${string}`, false);
  const data = words.slice(0, TIMESTAMP_WORDS);
  const addField = (tag: number, value: number[]): void => {
    data.push(tag, value.length >> 5, value.length & 31, ...value);
  };
  for (let at = TIMESTAMP_WORDS; at < words.length - SIGNATURE_WORDS; ) {
    const tag = words[at];
    const end = at + 3 + words[at + 1] * 32 + words[at + 2];
    if (tag === FEATURES_TAG && singlePart) addField(tag, SINGLE_PART_FEATURE_WORDS);
    else if (tag !== ROUTE_HINT_TAG || hints === undefined) addField(tag, words.slice(at + 3, end));
    at = end;
  }
  for (const hint of hints ?? [])
    addField(ROUTE_HINT_TAG, bech32.toWords(Buffer.concat(hint.map(encodeHop))));

  const digest = createHash("sha256").update(prefix).update(paddedBytes(data)).digest();
  const signed = secp256k1.sign(digest, secretKey, { prehash: false, format: "recovered" });
  // The library puts the recovery id first, BOLT 11 last.
  const signature = Uint8Array.of(...signed.subarray(1), signed[0]);
  return bech32.encode(prefix, [...data, ...bech32.toWords(signature)], false);
}

function encodeHop(hop: HintHop): Buffer {
  const bytes = Buffer.alloc(51);
  bytes.set(fromHex(hop.nodeId));
  bytes.writeBigUInt64BE(hop.shortChannelId, 33);
  bytes.writeUInt32BE(hop.baseFeeMsat, 41);
  bytes.writeUInt32BE(hop.feePpm, 45);
  bytes.writeUInt16BE(hop.cltvDelta, 49);
  return bytes;
}

/** Five-bit words as bytes, the last one filled with zeros. */
function paddedBytes(words: number[]): Uint8Array {
  const wholeGroups = [...words, ...new Array<number>((8 - (words.length % 8)) % 8).fill(0)];
  return bech32.fromWords(wholeGroups).subarray(0, Math.ceil((words.length * 5) / 8));
}
