//! Pays as LDK's channel manager does: parts that arrived stay, a channel that failed is avoided, the
//! scorer learns from each failure, one fee cap covers all parts, and finding no route ends the payment.

use crate::network::{Graph, Network, Silent};
use crate::payment::{Payment, FIRST_HOP_SCID};
use crate::search::Search;
use lightning::bitcoin::secp256k1::PublicKey;
use lightning::routing::router::{
    InFlightHtlcs, Path, RouteHop, RouteParameters, ScorerAccountingForInFlightHtlcs,
};
use lightning::routing::scoring::{ProbabilisticScorer, ScoreUpdate};
use lightning::types::features::{ChannelFeatures, NodeFeatures};
use serde::Serialize;
use std::collections::HashMap;
use std::time::{Duration, Instant};

const MAX_TRIES: u32 = 10;

type Scorer<'a> = ProbabilisticScorer<&'a Graph, &'static Silent>;

#[derive(Serialize, Default)]
#[serde(rename_all = "camelCase")]
pub struct Outcome {
    paid: bool,
    /// What left the wallet, fees included. 0 unless paid.
    spent_msat: u64,
    tries: u32,
    /// The fee of the router's first route, if it found one.
    first_fee_msat: Option<u64>,
    first_search_micros: u128,
}

/// What the parts that arrived hold on each channel, by its id and the node that it leads to.
type Held = HashMap<(u64, PublicKey), u64>;

pub fn pay(network: &Network, payment: &Payment) -> Result<Outcome, &'static str> {
    let graph = if payment.knows_capacities { &network.with_capacities } else { &network.without_capacities };
    let mut scorer = ProbabilisticScorer::new(Default::default(), graph, &Silent);
    learn_history(&mut scorer, network, payment);
    let mut rest = RouteParameters {
        payment_params: payment.parameters()?,
        final_value_msat: payment.amount_msat,
        max_total_routing_fee_msat: Some(payment.route_parameters.max_total_routing_fee_msat),
    };
    let mut in_flight = InFlightHtlcs::new();
    let mut held = Held::new();
    let mut spent_msat = vec![0; payment.first_hops.len()];
    let mut outcome = Outcome::default();

    while rest.final_value_msat > 0 && outcome.tries < MAX_TRIES {
        let first_hops: Vec<_> = (payment.first_hops.iter().enumerate())
            .map(|(index, hop)| hop.details(FIRST_HOP_SCID + index as u64, spent_msat[index]))
            .collect();
        let first_hops: Vec<_> = first_hops.iter().collect();
        let search = Search { payer: &payment.payer.0, parameters: &rest, graph, first_hops: &first_hops };
        let scores = ScorerAccountingForInFlightHtlcs::new(&scorer, &in_flight);
        let started = Instant::now();
        let route = if payment.untouched { search.untouched(&scores) } else { search.hastened(&scores) };
        if outcome.tries == 0 {
            outcome.first_search_micros = started.elapsed().as_micros();
            outcome.first_fee_msat = route.as_ref().map(|route| route.get_total_fees());
        }
        let Some(route) = route else { break };
        outcome.tries += 1;

        for path in &route.paths {
            let first_hop = (path.hops[0].short_channel_id - FIRST_HOP_SCID) as usize;
            let sent_msat = path.final_value_msat() + path.fee_msat();
            // The router may pass a limit by rounding; the channel then refuses the part.
            let fits = spent_msat[first_hop] + sent_msat <= payment.first_hops[first_hop].limit_msat;
            let result = if fits {
                forward(network, payment, path, &mut held)
            } else {
                Err(path.hops[0].short_channel_id)
            };
            match result {
                Ok(()) => {
                    spent_msat[first_hop] += sent_msat;
                    in_flight.process_path(path, payment.payer.0);
                    rest.final_value_msat = rest.final_value_msat.saturating_sub(path.final_value_msat());
                    rest.max_total_routing_fee_msat =
                        rest.max_total_routing_fee_msat.map(|cap| cap.saturating_sub(path.fee_msat()));
                }
                Err(scid) => {
                    rest.payment_params.previously_failed_channels.push(scid);
                    scorer.payment_path_failed(path, scid, Duration::ZERO);
                }
            }
        }
    }
    outcome.paid = rest.final_value_msat == 0;
    outcome.spent_msat = if outcome.paid { spent_msat.iter().sum() } else { 0 };
    Ok(outcome)
}

/// Sends one part, or names the first channel that cannot carry it. A hinted channel always can.
fn forward(network: &Network, payment: &Payment, path: &Path, held: &mut Held) -> Result<(), u64> {
    let mut amount_msat = path.final_value_msat() + path.fee_msat();
    let mut holds = Vec::new();
    for hop in &path.hops {
        let key = (hop.short_channel_id, hop.pubkey);
        let total_msat = held.get(&key).unwrap_or(&0) + amount_msat;
        if liquidity_msat(network, payment, key).is_some_and(|liquidity_msat| total_msat > liquidity_msat) {
            return Err(hop.short_channel_id);
        }
        holds.push((key, total_msat));
        amount_msat -= hop.fee_msat;
    }
    held.extend(holds);
    Ok(())
}

/// What a public channel can carry towards a node, all parts together.
fn liquidity_msat(network: &Network, payment: &Payment, (scid, to): (u64, PublicKey)) -> Option<u64> {
    let channel = network.channels.get(&scid)?;
    let from_node_one = channel.node_two.0 == to;
    let policy = if from_node_one { &channel.one_to_two } else { &channel.two_to_one };
    let balance_msat = payment.balances.sendable_msat(scid, channel.capacity_msat, from_node_one);
    Some(balance_msat.min(policy.as_ref()?.htlc_maximum_msat))
}

/// Gives the scorer a past, which changes the router's choices in ways that the estimator cannot see.
fn learn_history(scorer: &mut Scorer, network: &Network, payment: &Payment) {
    if payment.history_share == 0.0 {
        return;
    }
    for (&scid, channel) in &network.channels {
        if payment.balances.draw(scid, 2) >= payment.history_share {
            continue;
        }
        let to = if payment.balances.draw(scid, 3) < 0.5 { channel.node_one.0 } else { channel.node_two.0 };
        let Some(liquidity_msat) = liquidity_msat(network, payment, (scid, to)) else { continue };
        let hop = RouteHop {
            pubkey: to,
            node_features: NodeFeatures::empty(),
            short_channel_id: scid,
            channel_features: ChannelFeatures::empty(),
            fee_msat: payment.amount_msat,
            cltv_expiry_delta: 0,
            maybe_announced_channel: true,
        };
        let path = Path { hops: vec![hop], blinded_tail: None };
        if payment.amount_msat <= liquidity_msat {
            scorer.probe_successful(&path, Duration::ZERO);
        } else {
            scorer.probe_failed(&path, scid, Duration::ZERO);
        }
    }
}
