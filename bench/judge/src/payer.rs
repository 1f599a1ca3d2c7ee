//! Pays as LDK's channel manager does: parts that arrived stay, a channel that failed is avoided, the
//! scorer learns from each failure, one fee cap covers all parts, and finding no route ends the payment.

use crate::channel::FIRST_HOP_SCID;
use crate::forwarding::Forwarders;
use crate::network::Network;
use crate::outcome::{Failure, Outcome, Part};
use crate::scene::{Order, Scene};
use crate::scores::{learn_failure, now, Scorer};
use crate::search::Search;
use lightning::routing::router::{
    InFlightHtlcs, Path, Route, RouteParameters, ScorerAccountingForInFlightHtlcs,
};
use std::time::Instant;

/// Round trips over the network. It stands for the ten seconds that ldk-server retries for.
const MAX_ROUNDS: u32 = 10;

struct Payer<'a> {
    network: &'a Network,
    scene: &'a Scene,
    order: &'a Order,
    scorer: Scorer<'a>,
    /// The whole payment, and the remote channels that have failed.
    whole: RouteParameters,
    /// The parts that are out, each with its try and its place there.
    out: Vec<(Path, usize, usize)>,
    outcome: Outcome,
}

pub fn pay<'a>(
    network: &'a Network,
    scene: &'a Scene,
    order: &'a Order,
    scorer: Scorer<'a>,
) -> Result<Outcome, &'static str> {
    let whole = order.parameters(&scene.payee)?;
    let mut payer =
        Payer { network, scene, order, scorer, whole, out: Vec::new(), outcome: Outcome::default() };
    payer.outcome.ending = payer.run().err();
    payer.outcome.paid = payer.outcome.ending.is_none();
    Ok(payer.outcome)
}

impl Payer<'_> {
    fn run(&mut self) -> Result<(), String> {
        let mut forwarders = Forwarders::new(self.network, self.scene);
        for _ in 0..MAX_ROUNDS {
            let arrived = self.out.len();
            let sending = self.send_rest();
            for (path, tried, place) in self.out.split_off(arrived) {
                let part = &mut self.outcome.tries[tried][place];
                part.failure = forwarders.forward(part).err();
                match &part.failure {
                    None => self.out.push((path, tried, place)),
                    Some(failure) => {
                        let scid = part.hops[failure.hop].short_channel_id;
                        self.whole.payment_params.previously_failed_channels.push(scid);
                        learn_failure(&mut self.scorer, part, now(self.scene.earlier.len()));
                    }
                }
            }
            sending?;
            if self.rest().final_value_msat == 0 {
                return Ok(());
            }
        }
        Err(format!("not paid in {MAX_ROUNDS} rounds"))
    }

    /// Puts what is still to pay on our channels. After one of them refuses a part, the channel manager
    /// routes again at once without that channel, but with the limits that it read before the first part.
    fn send_rest(&mut self) -> Result<(), String> {
        let scene = self.scene;
        let first_hops: Vec<_> = (scene.wallet.iter().zip(FIRST_HOP_SCID..))
            .map(|(channel, scid)| channel.details(scid, &self.pending_msat(scid)))
            .collect();
        let first_hops: Vec<_> = first_hops.iter().collect();
        let (payer, graph) = (&scene.own_node_id.public_key(), self.network.graph(scene.knows_capacities));
        let mut refused = Vec::new();
        loop {
            let mut rest = self.rest();
            if rest.final_value_msat == 0 {
                return Ok(());
            }
            rest.payment_params.previously_failed_channels.extend(&refused);
            let route =
                self.find_route(&Search { payer, parameters: &rest, graph, first_hops: &first_hops })?;
            let tried = self.outcome.tries.len();
            self.outcome.tries.push(route.paths.iter().map(Part::along).collect());
            if route.paths.len() > 1 && !scene.payee.accepts_parts {
                return Err("the router split a payment that cannot arrive in parts".into());
            }
            for (place, path) in route.paths.into_iter().enumerate() {
                let scid = path.hops[0].short_channel_id;
                let channel = &scene.wallet[(scid - FIRST_HOP_SCID) as usize];
                match channel.refusal(&self.pending_msat(scid), path.final_value_msat() + path.fee_msat()) {
                    None => self.out.push((path, tried, place)),
                    Some(reason) => {
                        refused.push(scid);
                        self.outcome.tries[tried][place].failure = Some(Failure { hop: 0, reason });
                    }
                }
            }
        }
    }

    fn find_route(&mut self, search: &Search) -> Result<Route, String> {
        let mut in_flight = InFlightHtlcs::new();
        for (path, ..) in &self.out {
            in_flight.process_path(path, *search.payer);
        }
        let scores = ScorerAccountingForInFlightHtlcs::new(&self.scorer, &in_flight);
        let started = Instant::now();
        let route = if self.order.untouched { search.untouched(&scores) } else { search.hastened(&scores) };
        if self.outcome.tries.is_empty() {
            self.outcome.first_search_micros = started.elapsed().as_micros() as u64;
        }
        let amount_msat = search.parameters.final_value_msat;
        route
            .and_then(|route| vetted(route, search.parameters))
            .map_err(|why| format!("{why}, for {amount_msat} msat"))
    }

    fn rest(&self) -> RouteParameters {
        let mut rest = self.whole.clone();
        for (path, ..) in &self.out {
            rest.final_value_msat = rest.final_value_msat.saturating_sub(path.final_value_msat());
            rest.max_total_routing_fee_msat =
                rest.max_total_routing_fee_msat.map(|cap| cap.saturating_sub(path.fee_msat()));
        }
        rest
    }

    fn pending_msat(&self, scid: u64) -> Vec<u64> {
        let paths =
            self.out.iter().map(|(path, ..)| path).filter(|path| path.hops[0].short_channel_id == scid);
        paths.map(|path| path.final_value_msat() + path.fee_msat()).collect()
    }
}

/// ldk-server's router is later than the crate's, and rejects a route of its own that these checks fail.
fn vetted(route: Route, parameters: &RouteParameters) -> Result<Route, &'static str> {
    let smallest_msat = route.paths.iter().map(Path::final_value_msat).min().unwrap_or(0);
    let max_cltv_delta = parameters.payment_params.max_total_cltv_expiry_delta;
    if route.paths.iter().any(|path| Part::along(path).cltv_delta > max_cltv_delta) {
        Err("The route passes the timelock limit")
    } else if route.get_total_amount() - smallest_msat >= parameters.final_value_msat {
        Err("The route has a needless part")
    } else {
        Ok(route)
    }
}
