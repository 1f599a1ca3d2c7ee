/** BOLT 11 invoices and BOLT 12 offers, issued by LDK. */
import * as ldk from "lightningdevkit";
import type { InvoiceOptions } from "../types.js";
import { channelsBetween } from "./channels.js";
import { editInvoice, type HintHop } from "./invoice-editor.js";
import type { LdkNode } from "./node.js";
import { optionalU64, some, u64, unwrap } from "./runtime.js";
import type { World } from "./world.js";

const DEFAULT_DESCRIPTION = "Sendable sandbox: not real money";

export function createInvoice(payee: LdkNode, options: InvoiceOptions, hints?: HintHop[][]): string {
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
  const invoice = unwrap<ldk.Bolt11Invoice>(created, "create an invoice").to_str();
  const singlePart = options.multiPart === false;
  if (!singlePart && hints === undefined) return invoice;
  return editInvoice(invoice, { singlePart, hints }, payee.keys.get_node_secret_key());
}

/** The hint for a path of named nodes, over the first channel between each pair. */
export function hintThrough(world: World, names: readonly string[]): HintHop[] {
  const nodes = names.map((name) => world.node(name));
  return nodes.slice(0, -1).map((node, index): HintHop => {
    const [details] = channelsBetween(node, nodes[index + 1]);
    const config = details.get_config();
    const scid = details.get_is_announced()
      ? details.get_short_channel_id()
      : details.get_outbound_scid_alias();
    return {
      nodeId: node.id,
      shortChannelId: u64(some<bigint>(scid) ?? 0n),
      baseFeeMsat: config.get_forwarding_fee_base_msat(),
      feePpm: config.get_forwarding_fee_proportional_millionths(),
      cltvDelta: config.get_cltv_expiry_delta(),
    };
  });
}

/** For any amount: the bindings' builder applies each setting to a copy of itself, and loses it. */
export function createOffer(payee: LdkNode): string {
  const builder = unwrap<ldk.OfferWithDerivedMetadataBuilder>(
    payee.manager.create_offer_builder(optionalU64(undefined)),
    "find a path for an offer",
  );
  return unwrap<ldk.Offer>(builder.build(), "create an offer").to_str();
}
