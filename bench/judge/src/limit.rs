//! Whether a payer who sees every balance could deliver an amount in one payment: a minimum-cost flow.
//!
//! It errs towards yes. Any number of parts and any timelock will do, fees take no room in a channel, a
//! part may be under a channel's minimum, and a base fee is spread over all that its channel could carry.

use crate::forwarding::Forwarders;
use crate::network::{Network, NodeKey};
use crate::scene::Scene;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

const MILLION: u64 = 1_000_000;

/// The reverse of edge `i` is edge `i ^ 1`.
struct Edge {
    to: usize,
    room_msat: u64,
    ppm: i64,
}

#[derive(Default)]
struct Flow {
    nodes: HashMap<NodeKey, usize>,
    edges: Vec<Edge>,
    edges_from: Vec<Vec<usize>>,
}

pub fn could_deliver(network: &Network, scene: &Scene, amount_msat: u64, fee_cap_msat: u64) -> bool {
    let mut flow = Flow::default();
    let (source, sink) = (flow.node(scene.own_node_id), flow.node(scene.payee.node_id));
    let least_room_msat = if scene.payee.accepts_parts { 1 } else { amount_msat };
    let mut add = |from, to, liquidity_msat: u64, base_fee_msat: u32, fee_ppm: u32| {
        let room_msat = liquidity_msat.min(amount_msat);
        if room_msat >= least_room_msat && u64::from(base_fee_msat) <= fee_cap_msat {
            flow.add(
                from,
                to,
                room_msat,
                u64::from(fee_ppm) + u64::from(base_fee_msat) * MILLION / room_msat,
            );
        }
    };
    for channel in &scene.wallet {
        add(scene.own_node_id, channel.peer_node_id, channel.available(&[]).limit_msat, 0, 0);
    }
    let forwarders = Forwarders::new(network, scene);
    for channel in network.channels.values() {
        for (from, to) in [(channel.node_one, channel.node_two), (channel.node_two, channel.node_one)] {
            let Some(policy) = channel.policy_to(to) else { continue };
            let liquidity_msat = forwarders.liquidity_msat(channel, to);
            if policy.htlc_minimum_msat <= liquidity_msat.min(amount_msat + fee_cap_msat) {
                add(from, to, liquidity_msat, policy.base_fee_msat, policy.fee_ppm);
            }
        }
    }
    for hint in &scene.payee.route_hints {
        let ends = hint.iter().skip(1).map(|hop| hop.node_id).chain([scene.payee.node_id]);
        for (hop, to) in hint.iter().zip(ends) {
            add(hop.node_id, to, scene.payee.hinted_msat.unwrap_or(u64::MAX), hop.base_fee_msat, hop.fee_ppm);
        }
    }
    flow.least_fee_msat(source, sink, amount_msat).is_some_and(|fee_msat| fee_msat <= fee_cap_msat)
}

impl Flow {
    fn node(&mut self, key: NodeKey) -> usize {
        *self.nodes.entry(key).or_insert_with(|| {
            self.edges_from.push(Vec::new());
            self.edges_from.len() - 1
        })
    }

    fn add(&mut self, from: NodeKey, to: NodeKey, room_msat: u64, ppm: u64) {
        let (from, to, ppm) = (self.node(from), self.node(to), ppm as i64);
        self.edges_from[from].push(self.edges.len());
        self.edges_from[to].push(self.edges.len() + 1);
        self.edges.extend([Edge { to, room_msat, ppm }, Edge { to: from, room_msat: 0, ppm: -ppm }]);
    }

    /// By successive shortest paths. None if the amount cannot arrive at any price.
    fn least_fee_msat(&mut self, source: usize, sink: usize, amount_msat: u64) -> Option<u64> {
        let mut potentials = vec![0; self.edges_from.len()];
        let (mut left_msat, mut cost) = (amount_msat, 0u128);
        while left_msat > 0 {
            let path = self.cheapest_path(source, sink, &mut potentials)?;
            let sent_msat = path.iter().map(|&edge| self.edges[edge].room_msat).fold(left_msat, u64::min);
            for edge in path {
                self.edges[edge].room_msat -= sent_msat;
                self.edges[edge ^ 1].room_msat += sent_msat;
            }
            left_msat -= sent_msat;
            cost += u128::from(sent_msat) * potentials[sink] as u128;
        }
        Some((cost / u128::from(MILLION)) as u64)
    }

    /// Dijkstra over reduced costs. The sink's potential is then the path's price.
    fn cheapest_path(&self, source: usize, sink: usize, potentials: &mut [i64]) -> Option<Vec<usize>> {
        let mut distances = vec![i64::MAX; potentials.len()];
        let mut came_by = vec![None; potentials.len()];
        let mut queue = BinaryHeap::from([Reverse((0, source))]);
        distances[source] = 0;
        loop {
            let Reverse((distance, node)) = queue.pop()?;
            if node == sink {
                break;
            }
            if distance > distances[node] {
                continue;
            }
            for &index in &self.edges_from[node] {
                let Edge { to, room_msat, ppm } = self.edges[index];
                let further = distance + ppm + potentials[node] - potentials[to];
                if room_msat > 0 && further < distances[to] {
                    (distances[to], came_by[to]) = (further, Some(index));
                    queue.push(Reverse((further, to)));
                }
            }
        }
        for (potential, &distance) in potentials.iter_mut().zip(&distances) {
            *potential += distance.min(distances[sink]);
        }
        Some(std::iter::successors(came_by[sink], |&edge| came_by[self.edges[edge ^ 1].to]).collect())
    }
}
