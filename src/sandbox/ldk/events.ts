/** What a node does about each of LDK's events, as ldk-node does. */
import * as ldk from "lightningdevkit";
import type { ChannelSpec, NodeEvent, Payment } from "../types.js";
import type { Chain } from "./chain.js";
import type { LdkNode } from "./node.js";
import { nowSeconds, some, toHex, unwrap } from "./runtime.js";

/** What the handling of an event needs of the network around the node. */
interface Surroundings {
  readonly chain: Chain;
  readonly opening: ChannelSpec | undefined;
  lastClosure: string;
  connectForMessage(node: LdkNode, peerId: string): void;
}

export function handleEvent(world: Surroundings, node: LdkNode, event: ldk.Event): void {
  handleChannelEvent(world, node, event);
  handleIncoming(node, event);
  handleOutgoing(node, event);
  if (event instanceof ldk.Event_ConnectionNeeded) world.connectForMessage(node, toHex(event.node_id));
  const kind = kindOf(event, node);
  if (kind !== undefined) for (const listener of node.listeners) listener(kind);
}

function handleChannelEvent(world: Surroundings, node: LdkNode, event: ldk.Event): void {
  const { manager } = node;
  if (event instanceof ldk.Event_OpenChannelRequest) {
    const { temporary_channel_id: id, counterparty_node_id: peer } = event;
    const accepted = world.opening?.zeroConf
      ? manager.accept_inbound_channel_from_trusted_peer_0conf(id, peer, 0n)
      : manager.accept_inbound_channel(id, peer, 0n);
    unwrap(accepted, "accept a channel");
  } else if (event instanceof ldk.Event_FundingGenerationReady) {
    const { raw } = world.chain.fund({
      amountSat: event.channel_value_satoshis,
      scriptHex: toHex(event.output_script),
    });
    const { temporary_channel_id: id, counterparty_node_id: peer } = event;
    unwrap(manager.funding_transaction_generated(id, peer, raw), "fund a channel");
  } else if (event instanceof ldk.Event_ChannelPending) {
    const channelId = toHex(event.channel_id.get_a());
    node.everOpened.set(channelId, node.channel(channelId));
  } else if (event instanceof ldk.Event_ChannelClosed) {
    world.lastClosure = event.reason.to_str();
  } else if (event instanceof ldk.Event_SpendableOutputs) {
    for (const output of event.outputs) node.wallet.track(toHex(event.channel_id.get_a()), output);
  } else if (event instanceof ldk.Event_BumpTransaction) {
    // With no fee market, a commitment with anchors confirms without a child to pay for it.
    const bump = event.bump_transaction;
    if (bump instanceof ldk.BumpTransactionEvent_ChannelClose) world.chain.broadcast(bump.commitment_tx);
  }
}

function handleIncoming(node: LdkNode, event: ldk.Event): void {
  if (event instanceof ldk.Event_PendingHTLCsForwardable) {
    node.manager.process_pending_htlc_forwards();
  } else if (event instanceof ldk.Event_HTLCIntercepted) {
    node.intercepted.push(event);
  } else if (event instanceof ldk.Event_PaymentClaimable) {
    if (node.held) node.held.push(event);
    else claim(node, event);
  }
}

export function claim(node: LdkNode, event: ldk.Event_PaymentClaimable): void {
  const preimage = some<Uint8Array>(event.purpose.preimage());
  if (preimage === undefined) node.manager.fail_htlc_backwards(event.payment_hash);
  else node.manager.claim_funds(preimage);
}

function handleOutgoing(node: LdkNode, event: ldk.Event): void {
  const paymentOf = (id: Uint8Array | undefined): Payment | undefined => id && node.payments.get(toHex(id));
  if (event instanceof ldk.Event_InvoiceReceived) {
    node.offerInvoices.push(event.invoice);
  } else if (event instanceof ldk.Event_PaymentSent) {
    const payment = paymentOf(some(event.payment_id));
    if (payment === undefined) return;
    payment.status = "paid";
    payment.feePaidMsat = some<bigint>(event.fee_paid_msat) ?? 0n;
  } else if (event instanceof ldk.Event_PaymentFailed) {
    const payment = paymentOf(event.payment_id);
    if (payment === undefined) return;
    payment.status = "failed";
    payment.failure = failureName(ldk.PaymentFailureReason, some(event.reason));
  } else if (event instanceof ldk.Event_PaymentPathSuccessful) {
    node.scorer.as_ScoreUpdate().payment_path_successful(event.path, BigInt(nowSeconds()));
    const payment = paymentOf(event.payment_id);
    if (payment !== undefined) payment.parts++;
  } else if (event instanceof ldk.Event_PaymentPathFailed) {
    const failedChannel = some<bigint>(event.short_channel_id);
    const scorer = node.scorer.as_ScoreUpdate();
    const now = BigInt(nowSeconds());
    if (failedChannel !== undefined) scorer.payment_path_failed(event.path, failedChannel, now);
    // The payee refused it, so every channel on the way held the amount.
    else if (event.payment_failed_permanently) scorer.probe_successful(event.path, now);
  }
}

/** "RouteNotFound" for `LDKPaymentFailureReason_RouteNotFound`. */
export function failureName(names: Record<number, string>, value: number | undefined): string {
  return value === undefined ? "UnexpectedError" : names[value].replace(/^.*_/, "");
}

/** ldk-node raises `paymentClaimable` only for a payment that is claimed by hand. */
function kindOf(event: ldk.Event, node: LdkNode): NodeEvent | undefined {
  if (event instanceof ldk.Event_PaymentClaimed) return "paymentReceived";
  if (event instanceof ldk.Event_PaymentSent) return "paymentSuccessful";
  if (event instanceof ldk.Event_PaymentFailed) return "paymentFailed";
  if (event instanceof ldk.Event_PaymentForwarded) return "paymentForwarded";
  if (event instanceof ldk.Event_PaymentClaimable && node.held) return "paymentClaimable";
  const changesChannel =
    event instanceof ldk.Event_ChannelPending ||
    event instanceof ldk.Event_ChannelReady ||
    event instanceof ldk.Event_ChannelClosed;
  return changesChannel ? "channelStateChanged" : undefined;
}
