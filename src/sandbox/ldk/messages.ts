/** Hands one node's peer messages to another, in place of a socket. */
import * as ldk from "lightningdevkit";
import type { DirectionSpec } from "../types.js";
import type { LdkNode } from "./node.js";
import { present } from "./runtime.js";

/** What an LDK node accepts unless it is told otherwise. */
const DEFAULT_HTLC_SLOTS = 50;

/**
 * `limits` are those of the direction from `receiver` to `sender`, for a channel being opened.
 * LDK sets them per node and in whole percent. Written into the handshake on its way, they are
 * exact, and the receiver enforces and announces them as it would any peer's.
 */
export function deliver(
  event: ldk.MessageSendEvent,
  sender: LdkNode,
  receiver: LdkNode,
  limits: DirectionSpec | undefined,
): void {
  const handler = receiver.manager.as_ChannelMessageHandler();
  const from = sender.key;
  if (event instanceof ldk.MessageSendEvent_UpdateHTLCs) {
    deliverUpdates(event.updates, from, handler);
  } else if (event instanceof ldk.MessageSendEvent_SendRevokeAndACK) {
    handler.handle_revoke_and_ack(from, event.msg);
  } else if (event instanceof ldk.MessageSendEvent_SendOpenChannel) {
    event.msg.set_common_fields(withLimits(event.msg.get_common_fields(), limits));
    handler.handle_open_channel(from, event.msg);
  } else if (event instanceof ldk.MessageSendEvent_SendAcceptChannel) {
    event.msg.set_common_fields(withLimits(event.msg.get_common_fields(), limits));
    handler.handle_accept_channel(from, event.msg);
  } else if (event instanceof ldk.MessageSendEvent_SendFundingCreated) {
    handler.handle_funding_created(from, event.msg);
  } else if (event instanceof ldk.MessageSendEvent_SendFundingSigned) {
    handler.handle_funding_signed(from, event.msg);
  } else if (event instanceof ldk.MessageSendEvent_SendChannelReady) {
    handler.handle_channel_ready(from, event.msg);
  } else if (event instanceof ldk.MessageSendEvent_SendAnnouncementSignatures) {
    handler.handle_announcement_signatures(from, event.msg);
  } else if (event instanceof ldk.MessageSendEvent_SendChannelReestablish) {
    handler.handle_channel_reestablish(from, event.msg);
  } else if (event instanceof ldk.MessageSendEvent_SendChannelUpdate) {
    handler.handle_channel_update(from, event.msg);
  } else if (event instanceof ldk.MessageSendEvent_HandleError) {
    const { action } = event;
    if (
      action instanceof ldk.ErrorAction_SendErrorMessage ||
      action instanceof ldk.ErrorAction_DisconnectPeer
    ) {
      if (present(action.msg)) handler.handle_error(from, action.msg);
    }
  }
}

function deliverUpdates(
  updates: ldk.CommitmentUpdate,
  from: Uint8Array,
  handler: ldk.ChannelMessageHandler,
): void {
  for (const add of updates.get_update_add_htlcs()) handler.handle_update_add_htlc(from, add);
  for (const fulfill of updates.get_update_fulfill_htlcs()) handler.handle_update_fulfill_htlc(from, fulfill);
  for (const fail of updates.get_update_fail_htlcs()) handler.handle_update_fail_htlc(from, fail);
  for (const fail of updates.get_update_fail_malformed_htlcs()) {
    handler.handle_update_fail_malformed_htlc(from, fail);
  }
  const fee = present(updates.get_update_fee());
  if (fee) handler.handle_update_fee(from, fee);
  handler.handle_commitment_signed(from, updates.get_commitment_signed());
}

function withLimits<Fields extends ldk.CommonOpenChannelFields | ldk.CommonAcceptChannelFields>(
  fields: Fields,
  { htlcMinimumMsat, htlcMaximumMsat, htlcSlots = DEFAULT_HTLC_SLOTS }: DirectionSpec = {},
): Fields {
  if (htlcMinimumMsat !== undefined) fields.set_htlc_minimum_msat(htlcMinimumMsat);
  if (htlcMaximumMsat !== undefined) fields.set_max_htlc_value_in_flight_msat(htlcMaximumMsat);
  fields.set_max_accepted_htlcs(htlcSlots);
  return fields;
}

/** Returns whether there were any. */
export function deliverOnionMessages(sender: LdkNode, receiver: LdkNode): boolean {
  const outbox = sender.messenger.as_OnionMessageHandler();
  for (let delivered = false; ; delivered = true) {
    const message = present(outbox.next_onion_message_for_peer(receiver.key));
    if (message === undefined) return delivered;
    receiver.messenger.as_OnionMessageHandler().handle_onion_message(sender.key, message);
  }
}

/** Tells `node` that `peer` has connected. */
export function greet(node: LdkNode, peer: LdkNode, inbound: boolean): void {
  const features = peer.manager.init_features();
  features.set_onion_messages_optional();
  const init = ldk.Init.constructor_new(
    features,
    ldk.Option_CVec_ThirtyTwoBytesZZ.constructor_none(),
    ldk.Option_SocketAddressZ.constructor_none(),
  );
  node.manager.as_ChannelMessageHandler().peer_connected(peer.key, init, inbound);
  node.messenger.as_OnionMessageHandler().peer_connected(peer.key, init, inbound);
}

/** Tells `node` that `peer` has gone. */
export function part(node: LdkNode, peer: LdkNode): void {
  node.manager.as_ChannelMessageHandler().peer_disconnected(peer.key);
  node.messenger.as_OnionMessageHandler().peer_disconnected(peer.key);
}
