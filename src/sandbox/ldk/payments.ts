/** Paying through LDK's own router, as ldk-server does. */
import { randomBytes } from "node:crypto";
import * as ldk from "lightningdevkit";
import { SendableError } from "../../core/errors.js";
import type { RouteParameters } from "../../core/payer/parameters.js";
import type { Payment, PayOptions } from "../types.js";
import { failureName } from "./events.js";
import type { LdkNode } from "./node.js";
import { type Payable, readPayable } from "./payables.js";
import { optionalU64, toHex, unwrap } from "./runtime.js";
import type { World } from "./world.js";

/** ldk-server retries for ten seconds. This build has no clock, so it counts tries. */
const DEFAULT_RETRIES = 10;
/** What ldk-node leaves the payee of a keysend. */
const KEYSEND_FINAL_CLTV_DELTA = 144;
/** A payee gives up on the missing parts of a payment after this many ticks of LDK's timer. */
const TICKS_TO_DROP_PARTS = 3;

type SendResult = ldk.Result_NoneRetryableSendFailureZ | ldk.Result_ThirtyTwoBytesRetryableSendFailureZ;

export function pay(world: World, payer: LdkNode, destination: string, options: PayOptions): Payment {
  const payable = readPayable(destination, options.amountMsat);
  const { amountMsat } = payable;
  if (payeeIdOf(payable) === payer.id) {
    throw new SendableError("DESTINATION_IS_SELF", "The destination is the wallet itself. Pay another node.");
  }
  const route = (payee: ldk.PaymentParameters): ldk.RouteParameters =>
    toLdkParameters(payable, payee, options.routeParameters);
  const retry = ldk.Retry.constructor_attempts(options.retries ?? DEFAULT_RETRIES);
  const noSecret = ldk.RecipientOnionFields.constructor_spontaneous_empty();
  const { manager } = payer;

  if (payable.kind === "node") {
    // The router splits if the payee's announcement allows it, and parts with no secret are never sent.
    const payee = ldk.PaymentParameters.constructor_from_node_id(payable.key, KEYSEND_FINAL_CLTV_DELTA);
    const anyPreimage = ldk.Option_ThirtyTwoBytesZ.constructor_none();
    return send(world, payer, amountMsat, randomBytes(32), (id) =>
      manager.send_spontaneous_payment(anyPreimage, noSecret, id, route(payee), retry),
    );
  }
  if (payable.kind === "invoice") {
    const { hash, onion, payee } = invoiceTerms(payable.invoice, amountMsat);
    return send(world, payer, amountMsat, hash, (id) =>
      manager.send_payment(hash, onion, id, route(payee), retry),
    );
  }
  const invoice = requestInvoice(world, payer, payable.offer, amountMsat);
  if (invoice === undefined) return failed(amountMsat, "InvoiceRequestExpired");
  const hash = invoice.payment_hash();
  const payee = ldk.PaymentParameters.constructor_from_bolt12_invoice(invoice);
  return send(world, payer, amountMsat, hash, (id) =>
    manager.send_payment(hash, noSecret, id, route(payee), retry),
  );
}

/** Starts a payment and runs the network until it is resolved, or something holds it on purpose. */
export function send(
  world: World,
  payer: LdkNode,
  amountMsat: bigint,
  id: Uint8Array,
  start: (id: Uint8Array) => SendResult,
): Payment {
  // Like ldk-node, take the hash as the id, so that an invoice cannot be paid twice.
  const earlier = payer.payments.get(toHex(id));
  if (earlier !== undefined && earlier.status !== "failed") return failed(amountMsat, "DuplicatePayment");
  const result = start(id);
  if ("err" in result) return failed(amountMsat, failureName(ldk.RetryableSendFailure, result.err as number));

  const payment: Payment = { status: "pending", amountMsat, feePaidMsat: 0n, parts: 0 };
  payer.payments.set(toHex(id), payment);
  world.settle();
  const isHeld = world.nodes.some(
    (node) => node.held?.length || node.intercepted.length > 0 || node.isPersistenceStalled,
  );
  // Some parts arrived and others failed. Those that arrived come back when the payee gives up.
  if (payment.status === "pending" && !isHeld) world.tick(world.nodes, TICKS_TO_DROP_PARTS);
  return payment;
}

export function invoiceTerms(
  invoice: ldk.Bolt11Invoice,
  amountMsat: bigint,
): { hash: Uint8Array; onion: ldk.RecipientOnionFields; payee: ldk.PaymentParameters } {
  const terms = unwrap<ldk.ThreeTuple_ThirtyTwoBytesRecipientOnionFieldsRouteParametersZ>(
    invoice.amount_milli_satoshis() instanceof ldk.Option_u64Z_Some
      ? ldk.UtilMethods.constructor_payment_parameters_from_invoice(invoice)
      : ldk.UtilMethods.constructor_payment_parameters_from_variable_amount_invoice(invoice, amountMsat),
    "read the invoice",
  );
  return { hash: terms.get_a(), onion: terms.get_b(), payee: terms.get_c().get_payment_params() };
}

function requestInvoice(
  world: World,
  payer: LdkNode,
  offer: ldk.Offer,
  amountMsat: bigint,
): ldk.Bolt12Invoice | undefined {
  // The payee dates its invoice, and the nodes on its blinded path check that date.
  for (const node of world.nodes) node.setClock();
  const id = randomBytes(32);
  const none = optionalU64(undefined);
  const quantity = offer.expects_quantity() ? optionalU64(1n) : none;
  const noNote = ldk.Option_StrZ.constructor_none();
  const once = ldk.Retry.constructor_attempts(0);
  payer.manager.pay_for_offer(offer, quantity, optionalU64(amountMsat), noNote, id, once, none);
  world.settleOnionMessages();
  payer.manager.abandon_payment(id);
  // The request was only a way to the invoice: its end is no failed payment to tell listeners of.
  payer.takeEvents();
  return payer.offerInvoices.splice(0).pop();
}

function toLdkParameters(
  { kind, amountMsat }: Payable,
  payee: ldk.PaymentParameters,
  limits: RouteParameters | undefined,
): ldk.RouteParameters {
  const withDefaultCap = (): ldk.RouteParameters =>
    ldk.RouteParameters.constructor_from_payment_params_and_value(payee, amountMsat);
  if (limits === undefined) return withDefaultCap();
  payee.set_max_total_cltv_expiry_delta(limits.maxTotalCltvExpiryDelta);
  payee.set_max_path_count(limits.maxPathCount);
  payee.set_max_channel_saturation_power_of_half(limits.maxChannelSaturationPowerOfHalf);
  // A cap of 0 is missing from the wire. The node then takes LDK's default, or for keysend no cap at all.
  const capMsat = limits.maxTotalRoutingFeeMsat || undefined;
  if (capMsat === undefined && kind !== "node") return withDefaultCap();
  return ldk.RouteParameters.constructor_new(payee, amountMsat, optionalU64(capMsat));
}

function payeeIdOf(payable: Payable): string | undefined {
  if (payable.kind === "offer") return undefined;
  return toHex(payable.kind === "node" ? payable.key : payable.invoice.get_payee_pub_key());
}

function failed(amountMsat: bigint, failure: string): Payment {
  return { status: "failed", amountMsat, feePaidMsat: 0n, parts: 0, failure };
}
