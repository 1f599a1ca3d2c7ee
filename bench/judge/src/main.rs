//! Judges a withdrawal: pays it over a channel graph with hidden balances, routed by LDK's own router.
//!
//! It answers each line of JSON, a `Request`, with one line. Only the graph lasts from one to the next, so
//! a reply can be kept under its request. `bench/support/judge.ts` is the other end.

mod channel;
mod forwarding;
mod limit;
mod network;
mod outcome;
mod payer;
mod scene;
mod scores;
mod search;
mod world;

use lightning::bitcoin::hex::DisplayHex;
use lightning::util::ser::Writeable;
use serde::Deserialize;
use serde_json::to_string;
use std::io::{stdin, BufRead};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Request {
    Load(Vec<network::Channel>),
    ListChannels(Vec<channel::OwnChannel>),
    Pay(scene::Scene, scene::Order),
    ExportScores(scene::Scene),
    /// With the amount to deliver and the most that fees may cost, in msat.
    CouldDeliver(scene::Scene, u64, u64),
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut network = network::Network::new(Vec::new())?;
    let mut pasts = scores::Pasts::default();
    for line in stdin().lock().lines() {
        let reply = match serde_json::from_str(&line?)? {
            Request::Load(channels) => {
                (network, pasts) = (network::Network::new(channels)?, Default::default());
                to_string(&network.channels.len())
            }
            Request::ListChannels(wallet) => {
                to_string(&wallet.iter().map(|channel| channel.available(&[])).collect::<Vec<_>>())
            }
            Request::Pay(scene, order) => {
                to_string(&payer::pay(&network, &scene, &order, pasts.scorer(&network, &scene))?)
            }
            Request::ExportScores(scene) => {
                to_string(&pasts.scorer(&network, &scene).scores().encode().to_lower_hex_string())
            }
            Request::CouldDeliver(scene, amount_msat, fee_cap_msat) => {
                to_string(&limit::could_deliver(&network, &scene, amount_msat, fee_cap_msat))
            }
        };
        println!("{}", reply?);
    }
    Ok(())
}
