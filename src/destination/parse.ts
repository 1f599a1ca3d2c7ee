import { SendableError } from "../core/errors.js";
import { parseBitcoinUri } from "./bip321.js";
import { type Invoice, parseInvoice } from "./bolt11.js";
import { type Offer, parseOffer } from "./bolt12.js";
import { ACCEPTED_FORMS, invalid, unsupported } from "./errors.js";
import { MAX_DESTINATION_LENGTH, MAX_URI_INSTRUCTIONS } from "./limits.js";
import { type PayLink, parseBech32Lnurl, parseLightningAddress, parseLnurlScheme } from "./lnurl/link.js";
import { looksLikeNodeId, parseNodeId } from "./node-id.js";
import { nameOtherForm, unrecognised } from "./other-forms.js";
import { tidy, withoutLightningPrefix, withoutSpace } from "./pasted-text.js";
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

/** Reads what a person pasted. Needs no network or clock; throws `SendableError`. */
export function parseDestination(text: string): ParsedDestination {
  if (text.length > MAX_DESTINATION_LENGTH) {
    throw invalid(
      `The destination has ${text.length} characters, and the limit is ${MAX_DESTINATION_LENGTH}. ` +
        "Give one destination, with nothing around it.",
    );
  }
  const bare = withoutLightningPrefix(tidy(text));
  const compact = withoutSpace(bare);
  if (/^bitcoin:/i.test(compact)) return parsePaymentUri(compact);
  if (/^https?:\/\//i.test(compact)) return parseEmbedded(lightningParameterOf(compact));
  return parseInstruction(bare);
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

/** An instruction inside a link. It cannot be another link, so nothing nests. */
function parseEmbedded(value: string): Instruction {
  return parseInstruction(withoutLightningPrefix(value.trim()));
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

function parsePaymentUri(text: string): PaymentUri {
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
  // The instructions are alternatives, so one that cannot be used does not spoil the others.
  const instructions: Instruction[] = [];
  let firstError: SendableError | undefined;
  for (const [, value] of values) {
    try {
      instructions.push(parseEmbedded(value));
    } catch (error) {
      if (!(error instanceof SendableError)) throw error;
      firstError ??= error;
    }
  }
  if (instructions.length === 0) throw firstError;
  instructions.sort((a, b) => PREFERENCE.indexOf(a.kind) - PREFERENCE.indexOf(b.kind));
  return { kind: "uri", instructions, amountMsat };
}
