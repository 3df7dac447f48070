//! The flags of an executable that the official compiler builds, where rvmt has another way.

use crate::cli::status::Refusal;

#[derive(clap::Args)]
pub struct OfficialFlags {
    /// It asks for what `run` does anyway.
    #[arg(long, hide = true)]
    execute: bool,
    #[arg(long, hide = true)]
    explore: bool,
    #[arg(short, long, hide = true)]
    debug: bool,
    #[arg(short = 'V', long = "version", hide = true)]
    show_version: bool,
    #[arg(long, hide = true)]
    profile: bool,
    #[arg(long, hide = true)]
    disable_maximal_progress: bool,
    #[arg(short = 'a', long = "asap", hide = true, overrides_with = "earliest")]
    #[arg(short_alias = 'f', alias = "first-enabled")]
    earliest: bool,
    #[arg(long, hide = true, overrides_with = "relaxed", alias = "disable-time-safety")]
    relaxed: bool,
}

impl OfficialFlags {
    /// Refuses a flag that rvmt lacks, and says what it has.
    pub fn refuse(&self, is_real_time: bool) -> Result<(), Refusal> {
        let pointers = [
            (
                self.explore,
                "--explore is a command of its own here: `rvmt explore MODEL` visits all states, \
                 and takes --max-states in place of --limit",
            ),
            (
                self.debug,
                "there is no --debug: --interactive shows each state and --verbose each \
                 interaction; after --record FILE, `rvmt replay FILE --witness -` prints all states",
            ),
            (self.show_version, "`rvmt --version` prints the version"),
            (
                self.profile,
                "there is no --profile: after --record FILE --times, `rvmt draw FILE` shows \
                 where the time went",
            ),
            (
                self.disable_maximal_progress,
                "there is no --disable-maximal-progress: give each interaction a connector of \
                 its own, and maximal progress will not apply between them",
            ),
            (
                self.earliest && !is_real_time,
                "--asap and --first-enabled are what --real-time does; in simulated time an \
                 interaction fires as soon as it may if its transition is `eager`",
            ),
            (
                self.relaxed,
                "there is no --relaxed or --disable-time-safety: with --real-time, --tolerance \
                 says how late the engine may be, as in --tolerance 1h",
            ),
        ];
        pointers.iter().find(|it| it.0).map_or(Ok(()), |it| Err(Refusal::new(it.1)))
    }
}

/// The value of `--limit`.
pub fn limit(text: &str) -> Result<u64, String> {
    match text.parse() {
        Ok(0) => Err("as for the official executable, a limit is at least 1; leave it out for \
                      no limit, or give --steps 0 for no step"
            .into()),
        other => other.map_err(|error: std::num::ParseIntError| error.to_string()),
    }
}
