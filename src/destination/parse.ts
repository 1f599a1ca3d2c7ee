import { type Invoice, parseInvoice } from "./bolt11.js";
import { looksLikeNodeId, parseNodeId } from "./node-id.js";

export type ParsedDestination =
  | { readonly kind: "invoice"; readonly invoice: Invoice }
  | { readonly kind: "node"; readonly nodeId: string };

/** Reads what a person pasted. Needs no network or clock; throws `SendableError`. */
export function parseDestination(text: string): ParsedDestination {
  const bare = text.replace(/\s/g, "").replace(/^lightning:(\/\/)?/i, "");
  if (looksLikeNodeId(bare)) return { kind: "node", nodeId: parseNodeId(bare) };
  return { kind: "invoice", invoice: parseInvoice(bare) };
}
