//! The hidden balances. They exist only here: the estimator under test never sees them.

use serde::Deserialize;

#[derive(Deserialize, Clone, Copy)]
#[serde(rename_all = "camelCase")]
pub enum Spread {
    Uniform,
    /// LDK's prior for an unknown channel: density 0.5 + 1152 (x - 0.5)^8.
    Ends,
}

#[derive(Deserialize)]
pub struct Balances {
    seed: u64,
    spread: Spread,
}

impl Balances {
    /// What one end of a channel can send. The two ends add up to the capacity.
    pub fn sendable_msat(&self, scid: u64, capacity_msat: u64, from_node_one: bool) -> u64 {
        let draw = self.draw(scid, 0);
        let share = match self.spread {
            // Half of the prior's mass is uniform, and half follows the eighth power.
            Spread::Ends if self.draw(scid, 1) < 0.5 => {
                let signed = 2.0 * draw - 1.0;
                0.5 + 0.5 * signed.signum() * signed.abs().powf(1.0 / 9.0)
            }
            _ => draw,
        };
        let node_one_msat = (share * capacity_msat as f64) as u64;
        if from_node_one {
            node_one_msat
        } else {
            capacity_msat - node_one_msat
        }
    }

    /// A number in [0, 1) that depends on nothing but the seed, the channel and the stream.
    pub fn draw(&self, scid: u64, stream: u64) -> f64 {
        (mix(mix(mix(self.seed) ^ scid) ^ stream) >> 11) as f64 / (1u64 << 53) as f64
    }
}

/// SplitMix64's step.
fn mix(value: u64) -> u64 {
    let mut z = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}
