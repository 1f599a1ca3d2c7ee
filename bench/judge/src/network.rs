//! The public channels, as LDK's graph with capacities and without them.

use lightning::bitcoin::{self, constants::ChainHash, secp256k1::PublicKey};
use lightning::ln::msgs::UnsignedChannelUpdate;
use lightning::routing::gossip::{NetworkGraph, NodeId};
use lightning::types::features::ChannelFeatures;
use lightning::util::logger::{Logger, Record};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, HashMap};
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
    one_to_two: Option<Policy>,
    two_to_one: Option<Policy>,
}

impl Channel {
    /// The terms for forwarding to one of its ends, unless that way is disabled.
    pub fn policy_to(&self, to: NodeKey) -> Option<&Policy> {
        let policy = if to == self.node_two { &self.one_to_two } else { &self.two_to_one };
        policy.as_ref().filter(|policy| policy.enabled)
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Policy {
    enabled: bool,
    pub base_fee_msat: u32,
    pub fee_ppm: u32,
    pub htlc_minimum_msat: u64,
    pub htlc_maximum_msat: u64,
    cltv_delta: u16,
}

/// A node's id. Unlike a `PublicKey` it is cheap to read, compare and hash.
#[derive(Serialize, Deserialize, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[serde(try_from = "String", into = "String")]
pub struct NodeKey(NodeId);

impl NodeKey {
    pub fn public_key(self) -> PublicKey {
        self.0.as_pubkey().expect("a node's id is a public key")
    }
}

impl From<PublicKey> for NodeKey {
    fn from(key: PublicKey) -> Self {
        Self(NodeId::from_pubkey(&key))
    }
}

impl From<NodeKey> for String {
    fn from(key: NodeKey) -> Self {
        key.0.to_string()
    }
}

impl TryFrom<String> for NodeKey {
    type Error = String;
    fn try_from(hex: String) -> Result<Self, String> {
        hex.parse().map(NodeKey).map_err(|_| format!("{hex} is not a node's id"))
    }
}

pub struct Network {
    pub channels: BTreeMap<u64, Channel>,
    public_keys: HashMap<NodeKey, PublicKey>,
    with_capacities: Graph,
    without_capacities: Graph,
}

impl Network {
    pub fn new(channels: Vec<Channel>) -> Result<Self, String> {
        let mut public_keys = HashMap::new();
        for node in channels.iter().flat_map(|channel| [channel.node_one, channel.node_two]) {
            public_keys.entry(node).or_insert_with(|| node.public_key());
        }
        Ok(Self {
            public_keys,
            with_capacities: build_graph(&channels, true)?,
            without_capacities: build_graph(&channels, false)?,
            channels: channels.into_iter().map(|channel| (channel.short_channel_id, channel)).collect(),
        })
    }

    pub fn graph(&self, with_capacities: bool) -> &Graph {
        if with_capacities {
            &self.with_capacities
        } else {
            &self.without_capacities
        }
    }

    pub fn public_key(&self, node: NodeKey) -> PublicKey {
        self.public_keys[&node]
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
                channel.node_one.0,
                channel.node_two.0,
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
