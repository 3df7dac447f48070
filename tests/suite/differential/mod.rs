//! The differential tester, and the engine under it.

mod command;
mod flaws;
#[cfg(unix)]
mod foreign;
mod mistakes;
mod timed;
mod variants;

use rvmt_oracle::diff::{Campaign, Subject, Summary};
use std::sync::atomic::AtomicBool;
use std::time::Duration;

/// A campaign whose results do not depend on the speed of the machine.
fn campaign(cases: u64, seed: u64) -> Campaign {
    let mut campaign = Campaign::new(cases, seed);
    (campaign.timeout, campaign.shrink_time) = (Duration::from_secs(60), Duration::from_secs(600));
    campaign
}

fn run(campaign: &Campaign, subject: &Subject) -> Summary {
    campaign.run(subject, &AtomicBool::new(false), &|_| {}).expect("the campaign runs")
}
