//! The public channels, as LDK's graph with capacities and without them.

use lightning::bitcoin::{self, constants::ChainHash, secp256k1::PublicKey};
use lightning::ln::msgs::UnsignedChannelUpdate;
use lightning::routing::gossip::{NetworkGraph, NodeId};
use lightning::types::features::ChannelFeatures;
use lightning::util::logger::{Logger, Record};
use serde::Deserialize;
use std::collections::BTreeMap;
use std::time::UNIX_EPOCH;

pub struct Silent;

impl Logger for Silent {
    fn log(&self, _: Record) {}
}

pub type Graph = NetworkGraph<&'static Silent>;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Channel {
    pub short_channel_id: u64,
    pub node_one: NodeKey,
    pub node_two: NodeKey,
    pub capacity_msat: u64,
    pub one_to_two: Option<Policy>,
    pub two_to_one: Option<Policy>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Policy {
    enabled: bool,
    base_fee_msat: u32,
    fee_ppm: u32,
    htlc_minimum_msat: u64,
    pub htlc_maximum_msat: u64,
    cltv_delta: u16,
}

#[derive(Deserialize, Clone, Copy)]
#[serde(try_from = "String")]
pub struct NodeKey(pub PublicKey);

impl TryFrom<String> for NodeKey {
    type Error = String;
    fn try_from(hex: String) -> Result<Self, String> {
        hex.parse().map(NodeKey).map_err(|_| format!("{hex} is not a public key"))
    }
}

pub struct Network {
    pub channels: BTreeMap<u64, Channel>,
    pub with_capacities: Graph,
    pub without_capacities: Graph,
}

impl Network {
    pub fn new(channels: Vec<Channel>) -> Result<Self, String> {
        Ok(Self {
            with_capacities: build_graph(&channels, true)?,
            without_capacities: build_graph(&channels, false)?,
            channels: channels.into_iter().map(|channel| (channel.short_channel_id, channel)).collect(),
        })
    }
}

fn build_graph(channels: &[Channel], with_capacities: bool) -> Result<Graph, String> {
    let graph = NetworkGraph::new(bitcoin::Network::Bitcoin, &Silent);
    // LDK refuses updates that are far from the present.
    let now = UNIX_EPOCH.elapsed().map_err(|error| error.to_string())?.as_secs();
    for channel in channels {
        graph
            .add_channel_from_partial_announcement(
                channel.short_channel_id,
                with_capacities.then_some(channel.capacity_msat / 1000),
                now,
                ChannelFeatures::empty(),
                NodeId::from_pubkey(&channel.node_one.0),
                NodeId::from_pubkey(&channel.node_two.0),
            )
            .map_err(|error| error.err)?;
        for (direction, policy) in [(0, &channel.one_to_two), (1, &channel.two_to_one)] {
            let Some(policy) = policy else { continue };
            graph
                .update_channel_unsigned(&UnsignedChannelUpdate {
                    chain_hash: ChainHash::BITCOIN,
                    short_channel_id: channel.short_channel_id,
                    timestamp: now as u32,
                    message_flags: 1,
                    channel_flags: direction | if policy.enabled { 0 } else { 2 },
                    cltv_expiry_delta: policy.cltv_delta,
                    htlc_minimum_msat: policy.htlc_minimum_msat,
                    // LDK drops an update whose maximum passes the capacity.
                    htlc_maximum_msat: policy.htlc_maximum_msat.min(channel.capacity_msat),
                    fee_base_msat: policy.base_fee_msat,
                    fee_proportional_millionths: policy.fee_ppm,
                    excess_data: Vec::new(),
                })
                .map_err(|error| error.err)?;
        }
    }
    Ok(graph)
}
