//! One of the payer's channels, with the limits that LDK's `get_available_balances` puts on its next HTLC.
//! Both ends keep a reserve, and no HTLC is pending but those of the payment.

use crate::network::NodeKey;
use lightning::ln::channel_state::{ChannelCounterparty, ChannelDetails};
use lightning::ln::types::ChannelId;
use lightning::types::features::InitFeatures;
use serde::{Deserialize, Serialize};

/// The payer's channels take the ids from here up, above every public one.
pub const FIRST_HOP_SCID: u64 = 1 << 63;

const DUST_LIMIT_SAT: u64 = 354;
const ANCHORS_MSAT: u64 = 660_000;
const HTLC_WEIGHT: u64 = 172;
/// Of the transactions that claim an HTLC: on our commitment, and on the peer's.
const CLAIM_WEIGHTS: [u64; 2] = [663, 703];

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct OwnChannel {
    pub peer_node_id: NodeKey,
    capacity_msat: u64,
    balance_msat: u64,
    reserve_msat: u64,
    is_funder: bool,
    has_anchors: bool,
    feerate_per_kw: u64,
    in_flight_cap_msat: u64,
    slots: usize,
    minimum_msat: u64,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Available {
    outbound_msat: u64,
    inbound_msat: u64,
    pub limit_msat: u64,
    minimum_msat: u64,
}

impl OwnChannel {
    pub fn available(&self, pending_msat: &[u64]) -> Available {
        let in_flight_msat: u64 = pending_msat.iter().sum();
        let anchors_msat = if self.has_anchors { ANCHORS_MSAT } else { 0 };
        let (our_anchors_msat, their_anchors_msat) =
            if self.is_funder { (anchors_msat, 0) } else { (0, anchors_msat) };
        let outbound_msat =
            self.balance_msat.saturating_sub(in_flight_msat + our_anchors_msat + self.reserve_msat);
        let inbound_msat =
            (self.capacity_msat - self.balance_msat).saturating_sub(their_anchors_msat + self.reserve_msat);

        let [ours, theirs] = CLAIM_WEIGHTS.map(|weight| {
            let dust_msat = self.dust_msat(weight, self.feerate_per_kw);
            let outputs = pending_msat.iter().filter(|&&amount_msat| amount_msat >= dust_msat).count() as u64;
            if self.is_funder {
                // The funder keeps the fee of one more output than it needs, at twice the rate without anchors.
                let feerate = self.feerate_per_kw * if self.has_anchors { 1 } else { 2 };
                let less_fee = |count| outbound_msat.saturating_sub(self.commitment_fee_msat(feerate, count));
                less_fee(outputs + 2).max(less_fee(outputs + 1).min(dust_msat - 1))
            } else if inbound_msat < self.commitment_fee_msat(self.feerate_per_kw, outputs + 1) {
                outbound_msat.min(dust_msat - 1)
            } else {
                outbound_msat
            }
        });
        let (minimum_msat, limit_msat) = self.within_dust_exposure(pending_msat, ours.min(theirs));
        let room_msat = self.in_flight_cap_msat.saturating_sub(in_flight_msat);
        let limit_msat = if pending_msat.len() < self.slots { limit_msat.min(room_msat) } else { 0 };
        Available { outbound_msat, inbound_msat, limit_msat, minimum_msat }
    }

    /// Why the channel manager would refuse one more HTLC, if it would.
    pub fn refusal(&self, pending_msat: &[u64], amount_msat: u64) -> Option<String> {
        let Available { limit_msat, minimum_msat, .. } = self.available(pending_msat);
        if pending_msat.len() >= self.slots {
            Some(format!("our channel's {} slots are full", self.slots))
        } else if amount_msat < minimum_msat {
            Some(format!("under our channel's minimum of {minimum_msat} msat"))
        } else if amount_msat > limit_msat {
            Some(format!("over our channel's limit of {limit_msat} msat, with {} out", pending_msat.len()))
        } else {
            None
        }
    }

    /// The minimum and the limit, once the HTLCs that would be dust after a rise in fees near their cap.
    fn within_dust_exposure(&self, pending_msat: &[u64], limit_msat: u64) -> (u64, u64) {
        // The default cap, with ldk-node's highest fee estimate at the least that the channel's rate allows.
        let cap_msat = 10_000 * (self.feerate_per_kw * 11 / 10 + 2500);
        let risen_feerate = (self.feerate_per_kw + 2530).max(self.feerate_per_kw * 5 / 4);
        let binding = CLAIM_WEIGHTS.into_iter().filter_map(|weight| {
            let dust_msat = self.dust_msat(weight, risen_feerate);
            let exposed_msat: u64 = pending_msat.iter().filter(|&&amount_msat| amount_msat < dust_msat).sum();
            (exposed_msat + dust_msat > cap_msat + 1)
                .then(|| (dust_msat, cap_msat.saturating_sub(exposed_msat)))
        });
        match binding.reduce(|a, b| (a.0.max(b.0), a.1.min(b.1))) {
            Some((dust_msat, room_msat)) if limit_msat < dust_msat => {
                (self.minimum_msat, limit_msat.min(room_msat))
            }
            Some((dust_msat, _)) => (self.minimum_msat.max(dust_msat), limit_msat),
            None => (self.minimum_msat, limit_msat),
        }
    }

    /// The least HTLC that gets an output.
    fn dust_msat(&self, claim_weight: u64, feerate: u64) -> u64 {
        1000 * (DUST_LIMIT_SAT + if self.has_anchors { 0 } else { feerate * claim_weight / 1000 })
    }

    fn commitment_fee_msat(&self, feerate: u64, htlc_outputs: u64) -> u64 {
        let base_weight = if self.has_anchors { 1124 } else { 724 };
        feerate * (base_weight + HTLC_WEIGHT * htlc_outputs) / 1000 * 1000
    }

    #[allow(deprecated)]
    pub fn details(&self, scid: u64, pending_msat: &[u64]) -> ChannelDetails {
        let available = self.available(pending_msat);
        ChannelDetails {
            channel_id: ChannelId::new_zero(),
            counterparty: ChannelCounterparty {
                node_id: self.peer_node_id.public_key(),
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
            channel_value_satoshis: self.capacity_msat / 1000,
            unspendable_punishment_reserve: None,
            user_channel_id: 0,
            feerate_sat_per_1000_weight: None,
            outbound_capacity_msat: available.outbound_msat,
            next_outbound_htlc_limit_msat: available.limit_msat,
            next_outbound_htlc_minimum_msat: available.minimum_msat,
            inbound_capacity_msat: available.inbound_msat,
            confirmations_required: None,
            confirmations: None,
            force_close_spend_delay: None,
            is_outbound: self.is_funder,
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
