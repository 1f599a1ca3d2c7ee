//! What the payer's scorer has learnt: from its past, and from the payments of this trip.

use crate::network::{Graph, Network, Silent};
use crate::outcome::Part;
use crate::scene::Scene;
use crate::world::{Past, Stream, World};
use lightning::bitcoin::secp256k1::PublicKey;
use lightning::routing::router::{Path, RouteHop};
use lightning::routing::scoring::{ChannelLiquidities, ProbabilisticScorer, ScoreUpdate};
use lightning::types::features::{ChannelFeatures, NodeFeatures};
use std::time::Duration;

pub type Scorer<'a> = ProbabilisticScorer<&'a Graph, &'static Silent>;

/// `bench/support/judge.ts` keeps the same clock.
const START_SECS: u64 = 1_780_000_000;
const SECS_PER_PAYMENT: u64 = 20;
/// How long ago the past's probes were sent. A known channel got the last, and each other one by a toss.
const PROBE_AGES_HOURS: [u64; 5] = [168, 72, 24, 8, 2];
const LEAST_PROBE_MSAT: f64 = 1_000_000.0;

/// The time of a trip's payment that has so many before it.
pub fn now(payments_before: usize) -> Duration {
    Duration::from_secs(START_SECS + SECS_PER_PAYMENT * payments_before as u64)
}

/// The pasts of the last world asked about, without capacities in gossip and with them.
#[derive(Default)]
pub struct Pasts([Option<(World, ChannelLiquidities)>; 2]);

impl Pasts {
    pub fn scorer<'a>(&mut self, network: &'a Network, scene: &Scene) -> Scorer<'a> {
        let mut scorer = Scorer::new(Default::default(), network.graph(scene.knows_capacities), &Silent);
        if let Some(past) = scene.world.past {
            match &mut self.0[usize::from(scene.knows_capacities)] {
                Some((world, scores)) if *world == scene.world => scorer.set_scores(scores.clone()),
                kept => {
                    learn_past(&mut scorer, network, &scene.world, past);
                    *kept = Some((scene.world.clone(), scorer.scores().clone()));
                }
            }
        }
        // A part that arrived teaches nothing if the payment then timed out at the payee.
        for (index, outcome) in scene.earlier.iter().enumerate() {
            for part in outcome.tries.iter().flatten() {
                learn_failure(&mut scorer, part, now(index));
            }
            for part in outcome.settled() {
                scorer.payment_path_successful(&path_of(part), now(index));
            }
        }
        scorer
    }
}

pub fn learn_failure(scorer: &mut Scorer, part: &Part, time: Duration) {
    if let Some(failure) = &part.failure {
        scorer.payment_path_failed(&path_of(part), part.hops[failure.hop].short_channel_id, time);
    }
}

/// Probes of all sizes up to a channel's maximum, either way.
fn learn_past(scorer: &mut Scorer, network: &Network, world: &World, past: Past) {
    let once = world.once();
    for (round, hours) in (0u64..).zip(PROBE_AGES_HOURS) {
        let time = now(0) - Duration::from_secs(3600 * hours);
        scorer.time_passed(time);
        for (&scid, channel) in &network.channels {
            let [toss, way, size] =
                [0, 1, 2].map(|n| world.draw(channel, Stream::Probes as u64 + 3 * round + n));
            let is_last = round as usize + 1 == PROBE_AGES_HOURS.len();
            if world.draw(channel, Stream::Known as u64) >= past.known_share || (toss < 0.5 && !is_last) {
                continue;
            }
            let to = if way < 0.5 { channel.node_two } else { channel.node_one };
            let Some(policy) = channel.policy_to(to) else { continue };
            let most_msat = policy.htlc_maximum_msat.min(channel.capacity_msat) as f64;
            let amount_msat = (most_msat * (LEAST_PROBE_MSAT / most_msat).min(1.0).powf(size)) as u64;
            let then =
                if world.draw(channel, Stream::Stale as u64) < past.stale_share { &once } else { world };
            let path =
                Path { hops: vec![route_hop(network.public_key(to), scid, amount_msat)], blinded_tail: None };
            if amount_msat <= then.sendable_msat(channel, to == channel.node_two) {
                scorer.probe_successful(&path, time);
            } else {
                scorer.probe_failed(&path, scid, time);
            }
        }
    }
    scorer.time_passed(now(0));
}

/// As much of a part's path as the scorer reads: the channels, and the amount at the end.
fn path_of(part: &Part) -> Path {
    let hops = part
        .hops
        .iter()
        .map(|hop| route_hop(hop.node_id.public_key(), hop.short_channel_id, part.delivered_msat));
    Path { hops: hops.collect(), blinded_tail: None }
}

fn route_hop(pubkey: PublicKey, short_channel_id: u64, fee_msat: u64) -> RouteHop {
    RouteHop {
        pubkey,
        node_features: NodeFeatures::empty(),
        short_channel_id,
        channel_features: ChannelFeatures::empty(),
        fee_msat,
        cltv_expiry_delta: 0,
        maybe_announced_channel: true,
    }
}
