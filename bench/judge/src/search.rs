//! Calls LDK's router, and spares it the searches that cannot find anything.
//!
//! With a route in hand the router goes on to look for spare paths. When a wallet is being drained there
//! is none, as its own channels are full, but the router searches backwards and learns that only after
//! walking the whole graph twice. That is most of its time. So once the amount seems covered, the scorer
//! declares every hop impossible. A route that comes out of this is the one that would have come anyway;
//! if none does, the search is run again untouched. The benchmark checks on a sample that both ways agree.

use crate::network::{Graph, Silent};
use lightning::bitcoin::secp256k1::PublicKey;
use lightning::ln::channel_state::ChannelDetails;
use lightning::routing::gossip::NodeId;
use lightning::routing::router::{find_route, CandidateRouteHop, Payee, Route, RouteParameters};
use lightning::routing::scoring::{ChannelUsage, ScoreLookUp};
use std::cell::Cell;

pub struct Search<'a> {
    pub payer: &'a PublicKey,
    pub parameters: &'a RouteParameters,
    pub graph: &'a Graph,
    pub first_hops: &'a [&'a ChannelDetails],
}

impl Search<'_> {
    pub fn untouched<S: ScoreLookUp<ScoreParams: Default>>(&self, scorer: &S) -> Result<Route, &'static str> {
        let (first_hops, defaults) = (Some(self.first_hops), Default::default());
        find_route(self.payer, self.parameters, self.graph, first_hops, &Silent, scorer, &defaults, &[0; 32])
    }

    pub fn hastened<S: ScoreLookUp<ScoreParams: Default>>(&self, scorer: &S) -> Result<Route, &'static str> {
        let Payee::Clear { node_id: payee, .. } = self.parameters.payment_params.payee else {
            return self.untouched(scorer);
        };
        let amount_msat = self.parameters.final_value_msat;
        let smallest_part_msat =
            amount_msat / u64::from(self.parameters.payment_params.max_path_count.max(1));
        let limit_msat: u64 = self.first_hops.iter().map(|hop| hop.next_outbound_htlc_limit_msat).sum();
        let has_room_for_spare = limit_msat >= amount_msat + smallest_part_msat;
        if has_room_for_spare || self.first_hops.iter().any(|hop| hop.counterparty.node_id == payee) {
            return self.untouched(scorer);
        }
        let closing = Closing {
            scorer,
            payee: NodeId::from_pubkey(&payee),
            uncovered_msat: Cell::new(amount_msat),
            last_part_msat: Cell::new(0),
        };
        let route = self.untouched(&closing);
        if route.is_err() && closing.uncovered_msat.get() == 0 {
            return self.untouched(scorer);
        }
        route
    }
}

struct Closing<'a, S> {
    scorer: &'a S,
    payee: NodeId,
    uncovered_msat: Cell<u64>,
    last_part_msat: Cell<u64>,
}

impl<S: ScoreLookUp> ScoreLookUp for Closing<'_, S> {
    type ScoreParams = S::ScoreParams;

    fn channel_penalty_msat(
        &self,
        hop: &CandidateRouteHop,
        usage: ChannelUsage,
        params: &S::ScoreParams,
    ) -> u64 {
        if matches!(hop, CandidateRouteHop::FirstHop(_)) {
            self.last_part_msat.set(self.last_part_msat.get().max(usage.amount_msat));
        } else if self.last_part_msat.get() > 0 && hop.target() == Some(self.payee) {
            // Each path's search starts at the payee, so the one before this is over.
            self.uncovered_msat.set(self.uncovered_msat.get().saturating_sub(self.last_part_msat.take()));
        }
        if self.uncovered_msat.get() == 0 {
            return u64::MAX;
        }
        self.scorer.channel_penalty_msat(hop, usage, params)
    }
}
