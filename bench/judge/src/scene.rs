//! What the benchmark asks for, and the same in LDK's types.

use crate::channel::OwnChannel;
use crate::network::NodeKey;
use crate::outcome::Outcome;
use crate::world::World;
use lightning::blinded_path::payment::{BlindedPayInfo, BlindedPaymentPath};
use lightning::blinded_path::BlindedHop;
use lightning::routing::gossip::RoutingFees;
use lightning::routing::router::{PaymentParameters, RouteHint, RouteHintHop, RouteParameters};
use lightning::types::features::{BlindedHopFeatures, Bolt11InvoiceFeatures, Bolt12InvoiceFeatures};
use serde::Deserialize;

/// Everything about a payment but what to pay.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Scene {
    pub own_node_id: NodeKey,
    pub wallet: Vec<OwnChannel>,
    pub payee: Payee,
    pub knows_capacities: bool,
    pub world: World,
    /// The payments just before this one. They have moved remote balances, and taught the scorer.
    #[serde(default)]
    pub earlier: Vec<Outcome>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Payee {
    pub node_id: NodeKey,
    pub route_hints: Vec<Vec<HintHop>>,
    pub accepts_parts: bool,
    final_cltv_delta: u32,
    /// Its node announces `basic_mpp`, so the router splits even a payment that cannot arrive in parts.
    #[serde(default)]
    announces_parts: bool,
    /// The hints are those of a BOLT 12 invoice: one blinded path each, of one hop. With none, the path
    /// starts at the payee.
    #[serde(default)]
    is_blinded: bool,
    /// What each hinted channel holds. Without it they carry anything.
    pub hinted_msat: Option<u64>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct HintHop {
    pub node_id: NodeKey,
    pub short_channel_id: u64,
    pub base_fee_msat: u32,
    pub fee_ppm: u32,
    cltv_delta: u16,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Order {
    amount_msat: u64,
    route_parameters: Limits,
    /// Lets the router do all of its work: see `search.rs`.
    pub untouched: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Limits {
    max_total_routing_fee_msat: u64,
    max_total_cltv_expiry_delta: u32,
    max_path_count: u8,
    max_channel_saturation_power_of_half: u8,
}

/// What ldk-server's payees add to the end of a blinded path.
const DUMMY_HOPS: usize = 3;

impl Order {
    pub fn parameters(&self, payee: &Payee) -> Result<RouteParameters, &'static str> {
        let limits = &self.route_parameters;
        let payment_params = (if payee.is_blinded { payee.blinded() } else { payee.clear() })
            .map_err(|()| "LDK refused the payee")?
            .with_max_total_cltv_expiry_delta(limits.max_total_cltv_expiry_delta)
            .with_max_path_count(limits.max_path_count)
            .with_max_channel_saturation_power_of_half(limits.max_channel_saturation_power_of_half);
        Ok(RouteParameters {
            payment_params,
            final_value_msat: self.amount_msat,
            max_total_routing_fee_msat: Some(limits.max_total_routing_fee_msat),
        })
    }
}

impl Payee {
    fn clear(&self) -> Result<PaymentParameters, ()> {
        let mut features = Bolt11InvoiceFeatures::empty();
        if self.accepts_parts || self.announces_parts {
            features.set_basic_mpp_optional();
        }
        let hints = self.route_hints.iter().map(|hops| RouteHint(hops.iter().map(hint_hop).collect()));
        PaymentParameters::from_node_id(self.node_id.public_key(), self.final_cltv_delta)
            .with_bolt11_features(features)?
            .with_route_hints(hints.collect())
    }

    fn blinded(&self) -> Result<PaymentParameters, ()> {
        let mut features = Bolt12InvoiceFeatures::empty();
        if self.accepts_parts {
            features.set_basic_mpp_optional();
        }
        let itself = HintHop {
            node_id: self.node_id,
            short_channel_id: 0,
            base_fee_msat: 0,
            fee_ppm: 0,
            cltv_delta: 0,
        };
        let paths = if self.route_hints.is_empty() {
            vec![self.blinded_path(&itself, 1)]
        } else {
            self.route_hints.iter().map(|hops| self.blinded_path(&hops[0], 2)).collect()
        };
        PaymentParameters::blinded(paths).with_bolt12_features(features)
    }

    fn blinded_path(&self, entry: &HintHop, nodes: usize) -> BlindedPaymentPath {
        // Nothing here opens an onion, so any key serves as a blinded one.
        let key = entry.node_id.public_key();
        let hop = BlindedHop { blinded_node_id: key, encrypted_payload: Vec::new() };
        let terms = BlindedPayInfo {
            fee_base_msat: entry.base_fee_msat,
            fee_proportional_millionths: entry.fee_ppm,
            cltv_expiry_delta: entry.cltv_delta + self.final_cltv_delta as u16,
            htlc_minimum_msat: 1,
            htlc_maximum_msat: self.hinted_msat.unwrap_or(21_000_000 * 100_000_000_000),
            features: BlindedHopFeatures::empty(),
        };
        BlindedPaymentPath::from_blinded_path_and_payinfo(key, key, vec![hop; nodes + DUMMY_HOPS], terms)
    }
}

fn hint_hop(hop: &HintHop) -> RouteHintHop {
    RouteHintHop {
        src_node_id: hop.node_id.public_key(),
        short_channel_id: hop.short_channel_id,
        fees: RoutingFees { base_msat: hop.base_fee_msat, proportional_millionths: hop.fee_ppm },
        cltv_expiry_delta: hop.cltv_delta,
        htlc_minimum_msat: None,
        htlc_maximum_msat: None,
    }
}
