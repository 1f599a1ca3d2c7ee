/** Moving a channel's money from one end to the other, which gossip does not tell. */
import { channelsBetween } from "./channels.js";
import { createInvoice } from "./invoices.js";
import type { LdkNode } from "./node.js";
import { pay } from "./payments.js";
import type { World } from "./world.js";

/** No route but the direct one is this cheap. */
const DIRECT = {
  maxTotalRoutingFeeMsat: 1n,
  maxTotalCltvExpiryDelta: 1008,
  maxPathCount: 1,
  maxChannelSaturationPowerOfHalf: 0,
};

/** What `from` can send over its first channel with `to`. */
export function spendableMsat(from: LdkNode, to: LdkNode): bigint {
  return channelsBetween(from, to)[0].get_next_outbound_htlc_limit_msat();
}

/** The two pay each other over their only channel until `from` can send `targetMsat`, or all there is. */
export function setSpendable(world: World, from: LdkNode, to: LdkNode, targetMsat: bigint): void {
  const move = (payer: LdkNode, payee: LdkNode, amountMsat: bigint): void => {
    if (amountMsat <= 0n) return;
    const payment = pay(world, payer, createInvoice(payee, { amountMsat }), { routeParameters: DIRECT });
    if (payment.status !== "paid")
      throw new Error(`${payer.name} could not pay ${payee.name}: ${payment.failure}`);
  };
  const empty = (payer: LdkNode, payee: LdkNode): void => {
    while (spendableMsat(payer, payee) > 0n) move(payer, payee, spendableMsat(payer, payee));
  };
  // A funder's limit stands still for a while at the dust limit, so a larger target is approached
  // from above and a smaller one from below.
  if (spendableMsat(from, to) < targetMsat) empty(to, from);
  move(from, to, spendableMsat(from, to) - targetMsat);
  if (spendableMsat(from, to) <= targetMsat) return;
  empty(from, to);
  move(to, from, targetMsat);
}
