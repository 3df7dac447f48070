//! The `rvmt` crate as a library.

mod building;
mod examples;
mod functions;
mod monitored;
mod monitors;
mod reconstruct;
mod timed;

use crate::support::rvmt;

fn replay(arguments: &[&str]) -> serde_json::Value {
    rvmt(["replay", "--json"].iter().chain(arguments)).json()
}
