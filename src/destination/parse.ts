import { isDeepStrictEqual } from "node:util";
import { SendableError } from "../core/errors.js";
import { parseBitcoinUri } from "./bip321.js";
import { type Invoice, parseInvoice } from "./bolt11.js";
import { type Offer, parseOffer } from "./bolt12.js";
import { ACCEPTED_FORMS, invalid, unsupported } from "./errors.js";
import { MAX_DESTINATION_LENGTH, MAX_URI_INSTRUCTIONS } from "./limits.js";
import { type PayLink, parseBech32Lnurl, parseLightningAddress, parseLnurlScheme } from "./lnurl/link.js";
import { looksLikeNodeId, parseNodeId } from "./node-id.js";
import { nameOtherForm, unrecognised } from "./other-forms.js";
import { tidy, undressed, withAmpersands, withoutLightningPrefix, withoutSpace } from "./pasted-text.js";
import { parseUrl } from "./url.js";

/** One way to pay. `text` is as a node takes it. */
export type Instruction =
  | { readonly kind: "invoice"; readonly text: string; readonly invoice: Invoice }
  | { readonly kind: "offer"; readonly text: string; readonly offer: Offer }
  | ({ readonly kind: "lnurl" } & PayLink)
  | { readonly kind: "node"; readonly nodeId: string };

/** A `bitcoin:` URI: one or more ways to pay, the best first, and perhaps the amount asked for. */
export interface PaymentUri {
  readonly kind: "uri";
  readonly instructions: readonly Instruction[];
  readonly amountMsat?: bigint;
}

export type ParsedDestination = Instruction | PaymentUri;

/** The most exact answer first. */
const PREFERENCE: readonly Instruction["kind"][] = ["invoice", "lnurl", "offer", "node"];

/** An invoice or a bech32 LNURL, by its shape. Offers, node ids, addresses and plain links have no checksum. */
const HAS_CHECKSUM = /^ln[a-z]{2,6}\d[a-z\d]*$/i;

/** The instructions in a text, found but not yet read. */
interface Contents {
  readonly texts: readonly string[];
  /** Set for a `bitcoin:` URI. */
  readonly uri?: { readonly amountMsat?: bigint };
}

/** Reads what a person pasted. Needs no network or clock; throws `SendableError`. */
export function parseDestination(text: string): ParsedDestination {
  if (text.length > MAX_DESTINATION_LENGTH) {
    throw invalid(
      `The destination has ${text.length} characters, and the limit is ${MAX_DESTINATION_LENGTH}. ` +
        "Give one destination, with nothing around it.",
    );
  }
  const bare = withoutLightningPrefix(tidy(text));
  const written = attempt(() => contentsOf(bare));
  const asWritten = written instanceof SendableError ? written : attempt(() => read(written));
  // A URI can be read and yet have lost an instruction or its amount to the way that it was pasted.
  if (!(asWritten instanceof SendableError) && asWritten.kind !== "uri") return asWritten;
  const parsed =
    guess(bare, asWritten instanceof SendableError ? undefined : (written as Contents)) ?? asWritten;
  if (parsed instanceof SendableError) throw parsed;
  return parsed;
}

/**
 * The reading of the text without what has gathered round it. Of its instructions, only those stand
 * that a checksum confirms, or that are in `readable`, the contents of the text as it is written.
 */
function guess(bare: string, readable: Contents | undefined): ParsedDestination | undefined {
  const compact = withoutSpace(bare);
  // In a URI that can be read, %26 is part of a value.
  const clean = readable ? undressed(compact) : withAmpersands(undressed(compact), /%26/g);
  if (clean === compact) return undefined;
  const contents = contentsOf(clean);
  if (isDeepStrictEqual(contents, readable)) return undefined;
  const texts = contents.texts.filter((text) => HAS_CHECKSUM.test(text) || readable?.texts.includes(text));
  if (texts.length > 0) return read({ ...contents, texts });
  const isUnconfirmed = contents.texts.some((text) => /^lno1/i.test(text) || looksLikeNodeId(text));
  if (isUnconfirmed && !readable && !looksLikeNodeId(compact)) {
    throw invalid(
      "An offer or a node id has no checksum to show where it starts and ends. " +
        "Copy it again, with nothing around it and nothing escaped.",
    );
  }
  return undefined;
}

function attempt<T>(run: () => T): T | SendableError {
  try {
    return run();
  } catch (error) {
    if (error instanceof SendableError) return error;
    throw error;
  }
}

/** An instruction inside a link cannot be another link, so nothing nests. */
function contentsOf(text: string): Contents {
  const compact = withoutSpace(text);
  if (/^bitcoin:/i.test(compact)) return contentsOfUri(compact);
  return { texts: [/^https?:\/\//i.test(compact) ? embedded(lightningParameterOf(compact)) : text] };
}

function embedded(value: string): string {
  return withoutLightningPrefix(value.trim());
}

function read({ texts, uri }: Contents): ParsedDestination {
  if (!uri) return parseInstruction(texts[0]);
  // The instructions are alternatives, so one that cannot be used does not spoil the others.
  const outcomes = texts.map((text) => attempt(() => parseInstruction(text)));
  const instructions = outcomes.filter(
    (outcome): outcome is Instruction => !(outcome instanceof SendableError),
  );
  if (instructions.length === 0) throw outcomes[0];
  instructions.sort((a, b) => PREFERENCE.indexOf(a.kind) - PREFERENCE.indexOf(b.kind));
  return { kind: "uri", instructions, amountMsat: uri.amountMsat };
}

function parseInstruction(text: string): Instruction {
  const compact = withoutSpace(text);
  if (compact === "") throw invalid(`The destination is empty. Give ${ACCEPTED_FORMS}.`);
  if (looksLikeNodeId(compact)) return { kind: "node", nodeId: parseNodeId(compact) };
  if (/^(lnurl[pwc]|keyauth):\/\//i.test(compact)) return { kind: "lnurl", url: parseLnurlScheme(text) };
  // Before the prefixes, since a user may well be called "lnbc1" or "npub1…".
  if (/^(?!₿|%e2%82%bf)[^:@]*@/i.test(compact)) return { kind: "lnurl", ...parseLightningAddress(text) };
  if (/^lnurl1/i.test(compact)) return { kind: "lnurl", url: parseBech32Lnurl(compact) };
  const joined = compact.replaceAll("+", "");
  if (/^lno1/i.test(joined)) return { kind: "offer", text: joined.toLowerCase(), offer: parseOffer(compact) };
  const otherForm = nameOtherForm(compact);
  if (otherForm) throw otherForm;
  if (/^ln[a-z]{2,6}\d/i.test(compact)) {
    return { kind: "invoice", text: compact.toLowerCase(), invoice: parseInvoice(compact) };
  }
  throw unrecognised(text);
}

function lightningParameterOf(link: string): string {
  const query = [...(parseUrl(link)?.searchParams ?? [])];
  const value = query.find(([key]) => key.toLowerCase() === "lightning")?.[1];
  if (value !== undefined) return value;
  throw unsupported(
    `This is a web link with no lightning= parameter. Use ${ACCEPTED_FORMS}; ` +
      "if the link is an LNURL-pay endpoint, write it with lnurlp://.",
  );
}

function contentsOfUri(text: string): Contents {
  const { parameters, amountMsat } = parseBitcoinUri(text);
  const values = parameters.filter(([key, value]) => (key === "lightning" || key === "lno") && value !== "");
  if (values.length === 0) {
    throw unsupported(
      "This bitcoin: URI can be paid only on chain. " +
        `Use one with a lightning= or lno= parameter, or ${ACCEPTED_FORMS}.`,
    );
  }
  if (values.length > MAX_URI_INSTRUCTIONS) {
    throw invalid(
      `The bitcoin: URI has over ${MAX_URI_INSTRUCTIONS} Lightning instructions. Give one of them.`,
    );
  }
  return { texts: values.map(([, value]) => embedded(value)), uri: { amountMsat } };
}
