/** BOLT 11 invoices and BOLT 12 offers, issued by LDK. */
import * as ldk from "lightningdevkit";
import type { InvoiceOptions } from "../types.js";
import type { LdkNode } from "./node.js";
import { optionalU64, unwrap } from "./runtime.js";

const DEFAULT_DESCRIPTION = "Sendable sandbox: not real money";

export function createInvoice(payee: LdkNode, options: InvoiceOptions): string {
  const { descriptionHash, description = DEFAULT_DESCRIPTION } = options;
  payee.setClock();
  const created = payee.manager.create_bolt11_invoice(
    optionalU64(options.amountMsat),
    descriptionHash
      ? ldk.Bolt11InvoiceDescription.constructor_hash(ldk.Sha256.constructor_from_bytes(descriptionHash))
      : ldk.Bolt11InvoiceDescription.constructor_direct(
          unwrap<ldk.Description>(ldk.Description.constructor_new(description), "use this description"),
        ),
    ldk.Option_u32Z.constructor_some(options.expirySeconds ?? 3600),
    ldk.Option_u16Z.constructor_none(),
    ldk.Option_ThirtyTwoBytesZ.constructor_none(),
  );
  return unwrap<ldk.Bolt11Invoice>(created, "create an invoice").to_str();
}

/** For any amount: the bindings' builder applies each setting to a copy of itself, and loses it. */
export function createOffer(payee: LdkNode): string {
  const builder = unwrap<ldk.OfferWithDerivedMetadataBuilder>(
    payee.manager.create_offer_builder(optionalU64(undefined)),
    "find a path for an offer",
  );
  return unwrap<ldk.Offer>(builder.build(), "create an offer").to_str();
}
