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
    #[arg(
        short = 'a',
        long = "real-time",
        hide = true,
        overrides_with = "timed",
        short_alias = 'f'
    )]
    #[arg(aliases = ["asap", "first-enabled", "relaxed", "disable-time-safety"])]
    timed: bool,
}

impl OfficialFlags {
    /// Refuses a flag that rvmt lacks, and says what it has.
    pub fn refuse(&self) -> Result<(), Refusal> {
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
                self.timed,
                "--real-time, --relaxed, --asap, --first-enabled and --disable-time-safety belong \
                 to timed BIP, and rvmt runs untimed models; leave them out, and give --seed for \
                 a run that repeats",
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
