//! What the benchmark asks for, and the same in LDK's types.

use crate::balances::Balances;
use crate::network::NodeKey;
use lightning::ln::channel_state::{ChannelCounterparty, ChannelDetails};
use lightning::ln::types::ChannelId;
use lightning::routing::gossip::RoutingFees;
use lightning::routing::router::{PaymentParameters, RouteHint, RouteHintHop};
use lightning::types::features::{Bolt11InvoiceFeatures, InitFeatures};
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Payment {
    pub payer: NodeKey,
    pub first_hops: Vec<FirstHop>,
    payee: Payee,
    pub amount_msat: u64,
    pub route_parameters: Limits,
    pub knows_capacities: bool,
    pub balances: Balances,
    /// The share of the channels that the scorer has seen a payment of this size cross or fail on.
    pub history_share: f64,
    /// Lets the router do all of its work: see `search.rs`.
    pub untouched: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct FirstHop {
    peer: NodeKey,
    pub limit_msat: u64,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Payee {
    node_id: NodeKey,
    route_hints: Vec<Vec<HintHop>>,
    accepts_parts: bool,
    final_cltv_delta: u32,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct HintHop {
    node_id: NodeKey,
    short_channel_id: u64,
    base_fee_msat: u32,
    fee_ppm: u32,
    cltv_delta: u16,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Limits {
    pub max_total_routing_fee_msat: u64,
    max_total_cltv_expiry_delta: u32,
    max_path_count: u8,
    max_channel_saturation_power_of_half: u8,
}

/// The payer's channels take the ids from here up, above every public one.
pub const FIRST_HOP_SCID: u64 = 1 << 63;

impl Payment {
    pub fn parameters(&self) -> Result<PaymentParameters, &'static str> {
        let mut features = Bolt11InvoiceFeatures::empty();
        if self.payee.accepts_parts {
            features.set_basic_mpp_optional();
        }
        let hints = self.payee.route_hints.iter().map(|hops| RouteHint(hops.iter().map(hint_hop).collect()));
        let limits = &self.route_parameters;
        Ok(PaymentParameters::from_node_id(self.payee.node_id.0, self.payee.final_cltv_delta)
            .with_bolt11_features(features)
            .and_then(|parameters| parameters.with_route_hints(hints.collect()))
            .map_err(|()| "LDK refused the payee")?
            .with_max_total_cltv_expiry_delta(limits.max_total_cltv_expiry_delta)
            .with_max_path_count(limits.max_path_count)
            .with_max_channel_saturation_power_of_half(limits.max_channel_saturation_power_of_half))
    }
}

fn hint_hop(hop: &HintHop) -> RouteHintHop {
    RouteHintHop {
        src_node_id: hop.node_id.0,
        short_channel_id: hop.short_channel_id,
        fees: RoutingFees { base_msat: hop.base_fee_msat, proportional_millionths: hop.fee_ppm },
        cltv_expiry_delta: hop.cltv_delta,
        htlc_minimum_msat: None,
        htlc_maximum_msat: None,
    }
}

impl FirstHop {
    #[allow(deprecated)]
    pub fn details(&self, scid: u64, in_flight_msat: u64) -> ChannelDetails {
        ChannelDetails {
            channel_id: ChannelId::new_zero(),
            counterparty: ChannelCounterparty {
                node_id: self.peer.0,
                features: InitFeatures::empty(),
                unspendable_punishment_reserve: 0,
                forwarding_info: None,
                outbound_htlc_minimum_msat: None,
                outbound_htlc_maximum_msat: None,
            },
            funding_txo: None,
            channel_type: None,
            short_channel_id: Some(scid),
            outbound_scid_alias: None,
            inbound_scid_alias: None,
            channel_value_satoshis: self.limit_msat.div_ceil(1000),
            unspendable_punishment_reserve: None,
            user_channel_id: 0,
            feerate_sat_per_1000_weight: None,
            outbound_capacity_msat: self.limit_msat - in_flight_msat,
            next_outbound_htlc_limit_msat: self.limit_msat - in_flight_msat,
            next_outbound_htlc_minimum_msat: 1,
            inbound_capacity_msat: 0,
            confirmations_required: None,
            confirmations: None,
            force_close_spend_delay: None,
            is_outbound: false,
            is_channel_ready: true,
            channel_shutdown_state: None,
            is_usable: true,
            is_announced: false,
            inbound_htlc_minimum_msat: None,
            inbound_htlc_maximum_msat: None,
            config: None,
            pending_inbound_htlcs: Vec::new(),
            pending_outbound_htlcs: Vec::new(),
            funding_redeem_script: None,
        }
    }
}
