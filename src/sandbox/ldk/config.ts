import * as ldk from "lightningdevkit";
import type { Terms } from "../types.js";

/** LDK's default reserve, 1% of the capacity, and the least that it allows. */
const RESERVE_PPM = 10_000n;
const MINIMUM_RESERVE_SAT = 1000n;
const MAXIMUM_CAPACITY_SAT = 100_000_000_000n;
/** The most that the protocol allows. Each handshake is then given its own number. */
const MAXIMUM_HTLC_SLOTS = 483;

export function reserveSat(capacitySat: bigint): bigint {
  const shareSat = (capacitySat * RESERVE_PPM) / 1_000_000n;
  return shareSat > MINIMUM_RESERVE_SAT ? shareSat : MINIMUM_RESERVE_SAT;
}

export function channelConfig(terms: Terms): ldk.ChannelConfig {
  const config = ldk.ChannelConfig.constructor_default();
  config.set_forwarding_fee_base_msat(Number(terms.baseFeeMsat ?? 1000n));
  config.set_forwarding_fee_proportional_millionths(terms.feePpm ?? 100);
  config.set_cltv_expiry_delta(terms.cltvDelta ?? 72);
  return config;
}

export interface Handshake {
  readonly announce: boolean;
  readonly anchors: boolean;
  /** Asks the peer for the least reserve that LDK allows, as an LSP does of a wallet. */
  readonly minimalReserve?: boolean;
}

export function userConfig({ announce, anchors, minimalReserve }: Handshake): ldk.UserConfig {
  const handshake = ldk.ChannelHandshakeConfig.constructor_default();
  handshake.set_announce_for_forwarding(announce);
  handshake.set_negotiate_anchors_zero_fee_htlc_tx(anchors);
  handshake.set_max_inbound_htlc_value_in_flight_percent_of_channel(100);
  handshake.set_our_max_accepted_htlcs(MAXIMUM_HTLC_SLOTS);
  handshake.set_their_channel_reserve_proportional_millionths(minimalReserve ? 0 : Number(RESERVE_PPM));
  const limits = ldk.ChannelHandshakeLimits.constructor_default();
  limits.set_force_announced_channel_preference(false);
  limits.set_max_funding_satoshis(MAXIMUM_CAPACITY_SAT);

  const config = ldk.UserConfig.constructor_default();
  config.set_channel_handshake_config(handshake);
  config.set_channel_handshake_limits(limits);
  config.set_channel_config(channelConfig({}));
  config.set_accept_forwards_to_priv_channels(true);
  config.set_accept_intercept_htlcs(true);
  config.set_manually_accept_inbound_channels(true);
  // This release takes only a fee cap for an offer. Paying its invoice ourselves passes the rest.
  config.set_manually_handle_bolt12_invoices(true);
  return config;
}
