//! What became of a payment, part by part.

use crate::network::NodeKey;
use lightning::routing::router::Path;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize, Default)]
#[serde(rename_all = "camelCase", default)]
pub struct Outcome {
    pub paid: bool,
    /// The parts of each route that the router gave.
    pub tries: Vec<Vec<Part>>,
    /// Why the payer gave up, if it did.
    pub ending: Option<String>,
    pub first_search_micros: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Part {
    pub hops: Vec<Hop>,
    pub delivered_msat: u64,
    pub cltv_delta: u32,
    pub failure: Option<Failure>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Hop {
    pub short_channel_id: u64,
    /// The node that the channel leads to.
    pub node_id: NodeKey,
    pub amount_msat: u64,
}

#[derive(Serialize, Deserialize)]
pub struct Failure {
    /// The index of the hop that did not carry the part.
    pub hop: usize,
    pub reason: String,
}

impl Part {
    pub fn along(path: &Path) -> Self {
        let mut left_msat = path.final_value_msat() + path.fee_msat();
        let hops = path.hops.iter().map(|hop| {
            let amount_msat = left_msat;
            left_msat -= hop.fee_msat;
            Hop { short_channel_id: hop.short_channel_id, node_id: NodeKey::from(hop.pubkey), amount_msat }
        });
        Self {
            hops: hops.collect(),
            delivered_msat: path.final_value_msat(),
            cltv_delta: path.hops.iter().map(|hop| hop.cltv_expiry_delta).sum(),
            failure: None,
        }
    }
}

impl Outcome {
    /// The parts that moved money.
    pub fn settled(&self) -> impl Iterator<Item = &Part> {
        self.tries.iter().flatten().filter(|part| self.paid && part.failure.is_none())
    }
}
