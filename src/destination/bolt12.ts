import { bech32, hex } from "@scure/base";
import type { DestinationTrait, EntryNode, HiddenPayee } from "../core/destination.js";
import type { Network } from "../core/network.js";
import { quote } from "../core/text.js";
import { BECH32_LETTERS, requireOneCase } from "./bech32.js";
import { ByteReader, setBits } from "./bytes.js";
import { invalid, unsupported } from "./errors.js";
import { expiryDate } from "./expiry.js";
import { MAX_AMOUNT_MSAT } from "./limits.js";

/** What a BOLT 12 offer says that bears on the amount. */
export interface Offer {
  /** The chains that it accepts, named as `Network` names them. */
  readonly chains: readonly string[];
  readonly payee: HiddenPayee;
  /** The nodes known to be the payee itself: the issuer, and the start of any path of one hop. */
  readonly payeeIds: readonly string[];
  readonly traits: readonly DestinationTrait[];
  /** The price of one item. */
  readonly amountMsat?: bigint;
  readonly expiresAt?: Date;
}

interface BlindedPath {
  readonly entry: EntryNode;
  readonly hopCount: number;
}

const FIELD = {
  chains: 2,
  metadata: 4,
  currency: 6,
  amount: 8,
  description: 10,
  features: 12,
  expiry: 14,
  paths: 16,
  issuer: 18,
  quantityMax: 20,
  issuerId: 22,
} as const;
const KNOWN_TYPES = new Set<number>(Object.values(FIELD));

const NETWORK_BY_GENESIS_HASH = new Map<string, Network>([
  ["6fe28c0ab6f1b372c1a6a246ae63f74f931e8365e15a089c68d6190000000000", "bitcoin"],
  ["43497fd7f826957108f4a30fd9cec3aeba79972084e90ead01ea330900000000", "testnet"],
  ["43f08bdab050e35b567c864b91f47f50ae725ae2de53bcfbbaf284da00000000", "testnet4"],
  ["f61eee3b63a380a477a063af32b2bbc97c9ff9f01f2c4225e973988108000000", "signet"],
  ["06226e46111a0b59caaf126043eb5bbf28c34f3a5e332a1fc7b2b73cf188910f", "regtest"],
]);

const UTF8 = new TextDecoder("utf-8", { fatal: true });

/** Reads an offer from which white space has been removed. */
export function parseOffer(text: string): Offer {
  const fields = readFields(decodeOfferText(text));
  const field = <T>(type: number, read: (bytes: Uint8Array) => T): T | undefined => {
    const bytes = fields.get(type);
    return bytes && read(bytes);
  };
  const chains = field(FIELD.chains, readChains) ?? ["bitcoin"];
  const currency = field(FIELD.currency, readText);
  const amount = field(FIELD.amount, readTruncatedUint);
  const description = field(FIELD.description, readText);
  const expirySeconds = field(FIELD.expiry, readTruncatedUint);
  const paths = field(FIELD.paths, readPaths) ?? [];
  const issuerId = field(FIELD.issuerId, readIssuerId);
  // These two do not change the answer, but the payer refuses an offer in which they are damaged.
  field(FIELD.issuer, readText);
  field(FIELD.quantityMax, readTruncatedUint);

  if (amount !== undefined && (amount === 0n || amount > MAX_AMOUNT_MSAT)) {
    throw malformed("its amount is out of range");
  }
  if (amount !== undefined && description === undefined) throw malformed("its amount has no description");
  if (currency !== undefined && amount === undefined) throw malformed("its currency has no amount");
  const issuerIds = issuerId === undefined ? [] : [issuerId];
  const entries = paths.length > 0 ? distinctEntries(paths) : issuerIds.map((nodeId) => ({ nodeId }));
  if (entries.length === 0) throw malformed("it names neither an issuer nor a path");
  field(FIELD.features, requireKnownFeatures);
  if (currency !== undefined) {
    throw unsupported(
      `The offer is priced in ${quote(currency, 3)}, so its amount in bitcoin is learnt only by paying. ` +
        "Ask for an invoice, or for an offer in bitcoin.",
    );
  }

  const pathEnds = paths.flatMap(({ entry, hopCount }) =>
    hopCount === 1 && "nodeId" in entry ? [entry.nodeId] : [],
  );
  return {
    chains,
    payee: { kind: "hidden", entries, issuerId },
    payeeIds: [...issuerIds, ...pathEnds],
    traits: ["OFFER"],
    amountMsat: amount,
    expiresAt: expirySeconds === undefined ? undefined : expiryDate(expirySeconds),
  };
}

function malformed(what: string): Error {
  return invalid(`The offer is malformed: ${what}. Copy all of it again, or ask for a new one.`);
}

/** Bech32's letters with no checksum, in pieces that `+` may join. */
function decodeOfferText(text: string): Uint8Array {
  requireOneCase(text, "offer");
  if (/^\+|\+\+|\+$/.test(text)) throw malformed("a + does not join two pieces");
  const data = /^lno1([02-9ac-hj-np-z]*)$/i.exec(text.replaceAll("+", ""))?.[1];
  if (data === undefined) throw malformed("it holds a character that no offer has");
  const bytes = bech32.fromWordsUnsafe(
    Array.from(data.toLowerCase(), (letter) => BECH32_LETTERS.indexOf(letter)),
  );
  if (!bytes) throw malformed("it does not end on a whole byte");
  return bytes;
}

function readFields(bytes: Uint8Array): Map<number, Uint8Array> {
  const reader = new ByteReader(bytes, malformed);
  const fields = new Map<number, Uint8Array>();
  let previous = 0;
  while (!reader.done) {
    const type = Number(reader.bigSize());
    const isOfferType = (type >= 1 && type <= 79) || (type >= 1_000_000_000 && type <= 1_999_999_999);
    if (!isOfferType) throw malformed("it holds a field that does not belong in an offer");
    if (type <= previous) throw malformed("its fields are out of order");
    if (type % 2 === 0 && !KNOWN_TYPES.has(type)) throw malformed(`its required field ${type} is unknown`);
    fields.set(type, reader.take(Number(reader.bigSize())));
    previous = type;
  }
  return fields;
}

function readChains(bytes: Uint8Array): string[] {
  const reader = new ByteReader(bytes, malformed);
  const chains = new Set<string>();
  do chains.add(NETWORK_BY_GENESIS_HASH.get(hex.encode(reader.take(32))) ?? "an unknown chain");
  while (!reader.done);
  return [...chains];
}

function readText(bytes: Uint8Array): string {
  try {
    return UTF8.decode(bytes);
  } catch {
    throw malformed("its text is not UTF-8");
  }
}

function readTruncatedUint(bytes: Uint8Array): bigint {
  if (bytes.length > 8 || bytes[0] === 0) throw malformed("a number is not in its shortest form");
  return new ByteReader(bytes, malformed).uint(bytes.length);
}

function readIssuerId(bytes: Uint8Array): string {
  if (bytes.length !== 33) throw malformed("its issuer id has the wrong length");
  return new ByteReader(bytes, malformed).publicKey();
}

/** No feature is defined for offers, so every required one is unknown. */
function requireKnownFeatures(bytes: Uint8Array): void {
  const required = setBits(bytes, 8).find((bit) => bit % 2 === 0);
  if (required !== undefined) {
    throw unsupported(
      `The offer requires feature ${required}, which the node cannot honour. Ask for an invoice.`,
    );
  }
}

function readPaths(bytes: Uint8Array): BlindedPath[] {
  const reader = new ByteReader(bytes, malformed);
  const paths: BlindedPath[] = [];
  while (!reader.done) {
    const entry = readEntry(reader);
    reader.publicKey();
    const hopCount = Number(reader.uint(1));
    if (hopCount === 0) throw malformed("a path has no hops");
    for (let hop = 0; hop < hopCount; hop++) {
      reader.publicKey();
      reader.take(Number(reader.uint(2)));
    }
    paths.push({ entry, hopCount });
  }
  return paths;
}

/** A key starts with 2 or 3. A 0 or 1 in its place names one side of a channel. */
function readEntry(reader: ByteReader): EntryNode {
  const side = reader.peek();
  if (side !== 0 && side !== 1) return { nodeId: reader.publicKey() };
  reader.take(1);
  return { shortChannelId: reader.uint(8), side };
}

function distinctEntries(paths: readonly BlindedPath[]): EntryNode[] {
  const keyOf = (entry: EntryNode): string =>
    "nodeId" in entry ? entry.nodeId : `${entry.shortChannelId}/${entry.side}`;
  return [...new Map(paths.map(({ entry }) => [keyOf(entry), entry])).values()];
}
