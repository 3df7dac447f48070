//! `rvmt monitor`.

mod gaps;
mod history;
mod log_args;
mod printer;
mod report;
mod running;
mod violations;

use super::files::input::Input;
use super::output::Output;
use super::property_args::PropertyArgs;
use super::status::{Outcome, Refusal, Status};
use super::{interrupt, progress};
use log_args::LogArgs;
use printer::Printer;
use running::Running;
use rvmt_lang::property::Log;
use rvmt_lang::source::Lines;
use std::path::PathBuf;
use violations::Violations;

/// Check properties on a log: JSON Lines, JSON, CSV or an ITF trace, with or without gzip
///
/// Nested objects give dotted names, and a key that a line leaves out keeps its last value.
/// The output of `replay --witness` is such a log. Each change of a verdict is printed at once;
/// with --per, each violation is.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    tail -f app.jsonl | rvmt monitor --ltl 'G(request -> F {queue.length == 0})' -\n  \
    rvmt monitor --per id --time ts --ltl 'G({event == \"req\"} -> F[0,200ms] {event == \"ack\"})' app.jsonl")]
pub struct Args {
    #[command(flatten)]
    properties: PropertyArgs,
    #[command(flatten)]
    options: LogArgs,
    /// The log, or - for standard input
    #[arg(value_name = "LOG")]
    log: PathBuf,
}

pub fn execute(args: Args, output: Output) -> Outcome {
    let sources = args.properties.sources()?;
    if sources.is_empty() {
        return Err(Refusal::new("name a property with --monitor, --invariant or --ltl"));
    }
    let (options, printer) = (args.options.into(), Printer::new());
    let input = Input::open(&args.log)?.in_large_reads();
    let lines = Lines::new(input.name.clone(), printer.flushing_before(input));
    let (mut log, parsed) = Log::open(lines, &sources, &options)?;
    let start = |(index, parsed)| Running::new(index, parsed, &log, &options, output);
    let mut monitors = parsed.iter().enumerate().map(start).collect::<Result<Vec<_>, _>>()?;
    let mut violations = Violations::new();
    let (steps, is_cut) = read(&mut log, &mut monitors, &printer, &mut violations, output)?;
    if output.json {
        let violations = violations.into_items()?;
        printer.print(|out| report::write(out, &monitors, violations, &log, steps, is_cut));
    } else {
        monitors.iter().for_each(|monitor| monitor.print_end(&printer));
    }
    printer.end()?;
    let is_checked = gaps::warn(&log, &monitors, (!is_cut).then_some(steps), output);
    Ok(match monitors.iter().any(Running::is_violated) {
        true => Status::Finding,
        false if is_checked => Status::Fine,
        false => Status::Inconclusive,
    })
}

/// Gives the number of records, and whether Ctrl-C or a closed output came before the log's end.
#[inline(never)]
fn read(
    log: &mut Log,
    monitors: &mut [Running],
    printer: &Printer,
    violations: &mut Violations,
    output: Output,
) -> Result<(u64, bool), Refusal> {
    let progress = output.json.then(|| progress::counter("lines", None));
    let mut steps = 0;
    while !printer.is_closed() {
        match log.advance() {
            Ok(true) => {}
            Ok(false) => return Ok((steps, false)),
            Err(_) if interrupt::is_raised() => break,
            Err(error) => return Err(error.into()),
        }
        for monitor in &mut *monitors {
            monitor.read(steps, log, printer, violations)?;
        }
        steps += 1;
        progress.iter().filter(|_| steps % 4096 == 0).for_each(|bar| bar.set_position(steps));
    }
    Ok((steps, true))
}
