//! Judges a withdrawal: pays it over a channel graph with hidden balances, routed by LDK's own router.
//!
//! It speaks JSON lines. The first line in is the list of public channels; each later one is a
//! `Payment`, answered by one `Outcome`. `bench/reliability/judge.ts` is the other end.

mod balances;
mod network;
mod payer;
mod payment;
mod search;

use std::io::{stdin, BufRead};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut lines = stdin().lock().lines();
    let channels = serde_json::from_str(&lines.next().ok_or("expected the channels")??)?;
    let network = network::Network::new(channels)?;
    for line in lines {
        let outcome = payer::pay(&network, &serde_json::from_str(&line?)?)?;
        println!("{}", serde_json::to_string(&outcome)?);
    }
    Ok(())
}
