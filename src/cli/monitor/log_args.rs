//! The options that say how to read a log.

use rvmt_lang::property::{Format, LogOptions, Missing, Shard, TimeUnit};

#[derive(clap::Args)]
pub struct LogArgs {
    /// Count bounds in the time of this key, a number or an RFC 3339 stamp, instead of in steps
    #[arg(long, value_name = "KEY")]
    time: Option<String>,
    /// The unit of a time that is a number, so that bounds can have units: s, ms, us or ns
    #[arg(long, value_name = "UNIT", requires = "time")]
    time_unit: Option<TimeUnit>,
    /// Run each property once for each value of this key, on the lines that have it
    #[arg(long, value_name = "KEY")]
    per: Option<String>,
    /// Check only one of N parts of those values; I runs from 1 to N, or from 0 to N - 1
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// A key that a line leaves out: `keep` its last value, or it is `absent`, as in a log of
    /// events [default: keep, but absent with --per]
    #[arg(long, value_name = "MODE")]
    missing: Option<Missing>,
    /// Skip the lines that are not JSON objects, or rows that do not fit the header, and count them
    #[arg(long)]
    skip_invalid: bool,
    /// jsonl, json, itf or csv [default: found from the content]
    #[arg(long)]
    format: Option<Format>,
}

impl From<LogArgs> for LogOptions {
    fn from(args: LogArgs) -> LogOptions {
        let mut options = LogOptions::default();
        (options.time, options.time_unit) = (args.time, args.time_unit);
        (options.per, options.shard) = (args.per, args.shard);
        (options.missing, options.skip_invalid) = (args.missing, args.skip_invalid);
        options.format = args.format;
        options
    }
}
