//! The nodes between the payer and the payee.

use crate::network::{Channel, Network, NodeKey};
use crate::outcome::{Failure, Hop, Part};
use crate::scene::Scene;
use std::collections::HashMap;

/// No forwarder takes an HTLC that expires later than this.
const MAX_CLTV_DELTA: u32 = 2016;

/// Amounts by a channel's id and the node that it leads to.
type Amounts = HashMap<(u64, NodeKey), u64>;

pub struct Forwarders<'a> {
    network: &'a Network,
    scene: &'a Scene,
    /// What earlier payments moved.
    settled: Amounts,
    /// What this payment's parts that arrived hold.
    held: Amounts,
}

impl<'a> Forwarders<'a> {
    pub fn new(network: &'a Network, scene: &'a Scene) -> Self {
        let mut settled = Amounts::new();
        for hop in scene.earlier.iter().flat_map(|outcome| outcome.settled()).flat_map(|part| &part.hops) {
            *settled.entry((hop.short_channel_id, hop.node_id)).or_default() += hop.amount_msat;
        }
        Self { network, scene, settled, held: Amounts::new() }
    }

    /// Carries a part that has left the payer, or names the first channel that cannot.
    pub fn forward(&mut self, part: &Part) -> Result<(), Failure> {
        if part.hops.len() > 1 && part.cltv_delta > MAX_CLTV_DELTA {
            return Err(Failure { hop: 1, reason: format!("a timelock of {} blocks", part.cltv_delta) });
        }
        for (index, pair) in part.hops.windows(2).enumerate() {
            self.check(pair[0].amount_msat, &pair[1]).map_err(|reason| Failure { hop: index + 1, reason })?;
        }
        for hop in &part.hops {
            *self.held.entry((hop.short_channel_id, hop.node_id)).or_default() += hop.amount_msat;
        }
        Ok(())
    }

    fn check(&self, incoming_msat: u64, hop: &Hop) -> Result<(), String> {
        let key = (hop.short_channel_id, hop.node_id);
        let (base_fee_msat, fee_ppm, liquidity_msat) = match self.network.channels.get(&key.0) {
            Some(channel) => {
                let policy = channel.policy_to(hop.node_id).ok_or("disabled")?;
                if self.scene.world.is_dead(channel) {
                    return Err("dead".into());
                }
                if hop.amount_msat < policy.htlc_minimum_msat {
                    return Err(format!("under its minimum of {} msat", policy.htlc_minimum_msat));
                }
                (policy.base_fee_msat, policy.fee_ppm, self.liquidity_msat(channel, hop.node_id))
            }
            None => {
                let mut hints = self.scene.payee.route_hints.iter().flatten();
                let hint = hints.find(|hint| hint.short_channel_id == key.0).ok_or("unknown")?;
                let hinted_msat = self.scene.payee.hinted_msat.unwrap_or(u64::MAX);
                (hint.base_fee_msat, hint.fee_ppm, hinted_msat.saturating_sub(amount(&self.settled, key)))
            }
        };
        let fee_msat = u64::from(base_fee_msat) + hop.amount_msat * u64::from(fee_ppm) / 1_000_000;
        if incoming_msat < hop.amount_msat + fee_msat {
            return Err(format!("short of its fee of {fee_msat} msat"));
        }
        let left_msat = liquidity_msat.saturating_sub(amount(&self.held, key));
        if hop.amount_msat > left_msat {
            return Err(format!("only {left_msat} msat there"));
        }
        Ok(())
    }

    /// What a public channel can carry towards a node. Its maximum bounds all parts together.
    pub fn liquidity_msat(&self, channel: &Channel, to: NodeKey) -> u64 {
        let from_node_one = channel.node_two == to;
        let from = if from_node_one { channel.node_one } else { channel.node_two };
        let moved_to = |node| amount(&self.settled, (channel.short_channel_id, node));
        let balance_msat = self.scene.world.sendable_msat(channel, from_node_one) + moved_to(from);
        let maximum_msat = channel.policy_to(to).map_or(0, |policy| policy.htlc_maximum_msat);
        balance_msat.saturating_sub(moved_to(to)).min(maximum_msat)
    }
}

fn amount(amounts: &Amounts, key: (u64, NodeKey)) -> u64 {
    amounts.get(&key).copied().unwrap_or(0)
}
