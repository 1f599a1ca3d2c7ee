/** Paying over routes that the caller chose. No router is asked, and every node checks its fee. */
import * as ldk from "lightningdevkit";
import type { Hop, Route } from "../../../src/core/answer.js";
import { sum } from "../../../src/core/money.js";
import { createInvoice } from "../../../src/sandbox/ldk/invoices.js";
import type { LdkNode } from "../../../src/sandbox/ldk/node.js";
import { readPayable } from "../../../src/sandbox/ldk/payables.js";
import { invoiceTerms, send } from "../../../src/sandbox/ldk/payments.js";
import { optionalU64, some, u64 } from "../../../src/sandbox/ldk/runtime.js";
import type { World } from "../../../src/sandbox/ldk/world.js";
import type { Payment } from "../../../src/sandbox/types.js";

export function payRoutes(
  world: World,
  payer: LdkNode,
  routes: readonly Route[],
  invoiceText?: string,
): Payment {
  const payeeId = routes[0]?.hops.at(-1)?.nodeId;
  if (payeeId === undefined) throw new Error("There is no route to pay");
  const amountMsat = sum(routes, (route) => route.amountMsat);
  const payable = readPayable(invoiceText ?? createInvoice(world.node(payeeId), {}), amountMsat);
  if (payable.kind !== "invoice") throw new Error("Given routes can pay only a BOLT 11 invoice");

  const { hash, onion, payee } = invoiceTerms(payable.invoice, amountMsat);
  const finalCltvDelta = Number(payable.invoice.min_final_cltv_expiry_delta());
  const paths = routes.map((route) => toPath(world, payer, route.hops, finalCltvDelta));
  const noFeeCap = ldk.RouteParameters.constructor_new(payee, amountMsat, optionalU64(undefined));
  const route = ldk.Route.constructor_new(paths, noFeeCap);
  return send(world, payer, amountMsat, hash, (id) =>
    payer.manager.send_payment_with_route(route, hash, onion, id),
  );
}

/** LDK puts on each hop what the node at its end takes: its fee and timelock, or the payment. */
function toPath(world: World, payer: LdkNode, hops: readonly Hop[], finalCltvDelta: number): ldk.Path {
  const ldkHops = hops.map((hop, index) => {
    const node = world.node(hop.nodeId);
    const next: Hop | undefined = hops[index + 1];
    return ldk.RouteHop.constructor_new(
      node.key,
      node.manager.node_features(),
      hop.channelId === undefined
        ? hop.shortChannelId
        : (some<bigint>(payer.channel(hop.channelId).get_outbound_payment_scid()) ?? 0n),
      ldk.ChannelFeatures.constructor_empty(),
      hop.amountMsat - (next?.amountMsat ?? 0n),
      next === undefined ? finalCltvDelta : cltvDeltaOf(node, next.shortChannelId),
      true,
    );
  });
  return ldk.Path.constructor_new(ldkHops, null);
}

function cltvDeltaOf(node: LdkNode, shortChannelId: bigint): number {
  const details = node.manager
    .list_channels()
    .find((each) =>
      [each.get_short_channel_id(), each.get_outbound_scid_alias()].some(
        (id) => u64(some<bigint>(id) ?? 0n) === shortChannelId,
      ),
    );
  if (details === undefined) throw new Error(`${node.name} has no channel ${shortChannelId} to forward over`);
  return details.get_config().get_cltv_expiry_delta();
}
