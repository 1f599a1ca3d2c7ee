//! What is hidden from the payer. It exists only here: the estimator under test never sees it.

use crate::network::{Channel, NodeKey};
use serde::Deserialize;
use std::collections::BTreeSet;

#[derive(Deserialize, Clone, Copy, PartialEq)]
#[serde(rename_all = "camelCase")]
pub enum Spread {
    /// Each end can send the whole capacity.
    Ample,
    Uniform,
    /// LDK's prior for an unknown channel: density 0.5 + 1152 (x - 0.5)^8.
    Ends,
    /// In `share` of the channels, one end has less than `within` of the capacity. The rest are uniform.
    Lopsided {
        share: f64,
        within: f64,
    },
}

/// What the payer's router has tried before.
#[derive(Deserialize, Clone, Copy, PartialEq)]
#[serde(rename_all = "camelCase")]
pub struct Past {
    pub known_share: f64,
    /// Of the known channels, those whose balance, or being dead, has been drawn again since.
    pub stale_share: f64,
}

#[derive(Deserialize, Clone, PartialEq)]
#[serde(rename_all = "camelCase")]
pub struct World {
    pub seed: u64,
    spread: Spread,
    /// The share of the channels that carry nothing, though gossip has them enabled.
    #[serde(default)]
    dead_share: f64,
    #[serde(default)]
    offline_node_ids: BTreeSet<NodeKey>,
    pub past: Option<Past>,
}

/// The independent draws that each channel has.
pub enum Stream {
    Balance,
    Shape,
    Dead,
    Known,
    Stale,
    /// The first of as many as are needed.
    Probes,
}

impl World {
    pub fn is_dead(&self, channel: &Channel) -> bool {
        self.draw(channel, Stream::Dead as u64) < self.dead_share
            || [channel.node_one, channel.node_two].iter().any(|node| self.offline_node_ids.contains(node))
    }

    /// What one end of a channel can send.
    pub fn sendable_msat(&self, channel: &Channel, from_node_one: bool) -> u64 {
        if self.is_dead(channel) {
            return 0;
        }
        let signed = 2.0 * self.draw(channel, Stream::Balance as u64) - 1.0;
        let shape = self.draw(channel, Stream::Shape as u64);
        let off_centre = match self.spread {
            Spread::Ample => return channel.capacity_msat,
            // Half of the prior's mass is uniform, and half follows the eighth power.
            Spread::Ends if shape < 0.5 => signed.abs().powf(1.0 / 9.0),
            Spread::Lopsided { share, within } if shape < share => 1.0 - 2.0 * within * signed.abs(),
            _ => signed.abs(),
        };
        let node_one_msat = ((0.5 + 0.5 * off_centre.copysign(signed)) * channel.capacity_msat as f64) as u64;
        if from_node_one {
            node_one_msat
        } else {
            channel.capacity_msat - node_one_msat
        }
    }

    /// The same kind of world at another time, when every node was online.
    pub fn once(&self) -> Self {
        Self { seed: !self.seed, offline_node_ids: BTreeSet::new(), ..*self }
    }

    /// A number in [0, 1) that depends on nothing but the seed, the channel and the stream.
    pub fn draw(&self, channel: &Channel, stream: u64) -> f64 {
        (mix(mix(mix(self.seed) ^ channel.short_channel_id) ^ stream) >> 11) as f64 / (1u64 << 53) as f64
    }
}

/// SplitMix64's step.
fn mix(value: u64) -> u64 {
    let mut z = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}
