//! The options of a run that concern time.

use crate::cli::status::Refusal;
use rvmt_impl::engine::Options;
use rvmt_lang::property::read_span;
use rvmt_run::duration;
use rvmt_spec::monitor::Time;
use rvmt_spec::system::System;

#[derive(clap::Args)]
#[command(next_help_heading = "Timed models")]
pub struct TimeArgs {
    /// Stop when the next step would come after this model time, such as 10s
    #[arg(long, value_name = "SPAN", value_parser = span, allow_hyphen_values = true)]
    #[arg(conflicts_with = "interactive")]
    until: Option<Time>,
    /// Follow the machine's clock, where time is otherwise simulated
    #[arg(long, conflicts_with = "interactive")]
    pub real_time: bool,
    #[arg(long, value_name = "SPAN", value_parser = span, allow_hyphen_values = true)]
    #[arg(requires = "real_time", help = tolerance_help())]
    tolerance: Option<Time>,
}

impl TimeArgs {
    /// An untimed model would ignore them, and so never reach `--until`.
    pub fn check(&self, system: &System) -> Result<(), Refusal> {
        let flag = self.until.map(|_| "--until").or(self.real_time.then_some("--real-time"));
        flag.filter(|_| !system.is_timed()).map_or(Ok(()), |flag| {
            Err(Refusal::new(format!(
                "{flag} needs a model with clocks, and this one is untimed; leave it out, and \
                 give --steps for a limit"
            )))
        })
    }

    pub fn apply(&self, options: &mut Options) {
        options.until = self.until;
        options.real_time =
            self.real_time.then(|| self.tolerance.map_or(Options::TOLERANCE, duration));
    }
}

fn span(text: &str) -> Result<Time, String> {
    read_span(text).map_err(|bad| format!("it {bad}"))
}

fn tolerance_help() -> String {
    let default = Options::TOLERANCE;
    format!("How late the engine may be before a deadline counts as missed [default: {default:?}]")
}
