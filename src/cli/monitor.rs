//! `rvmt monitor`.

mod printer;

use super::files::input::Input;
use super::output::Output;
use super::property_args::PropertyArgs;
use super::status::{Outcome, Refusal, Status};
use super::{interrupt, progress};
use printer::Printer;
use rvmt_impl::monitor::{LogError, LogMonitor};
use rvmt_lang::property::{Caveat, Log, describe};
use rvmt_lang::source::Lines;
use rvmt_spec::id::VarId;
use rvmt_spec::monitor::{MonitorError, Property, Verdict};
use std::path::PathBuf;

/// Check properties on a log of states, one JSON object a line
///
/// Nested objects give dotted names, and a key that a line leaves out keeps its last value.
/// The output of `replay --witness` is such a log. Each change of a verdict is printed at once.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  tail -f app.jsonl | rvmt monitor --ltl 'G(request -> F {queue.length == 0})' -"
)]
pub struct Args {
    #[command(flatten)]
    properties: PropertyArgs,
    /// The log, or - for standard input
    #[arg(value_name = "STATES.jsonl")]
    states: PathBuf,
}

pub fn execute(args: Args, output: Output) -> Outcome {
    let sources = args.properties.sources()?;
    if sources.is_empty() {
        return Err(Refusal::new("name a property with --monitor, --invariant or --ltl"));
    }
    let printer = Printer::new(output);
    let input = Input::open(&args.states)?;
    let name = input.name.clone();
    let (mut log, properties) =
        Log::new(Lines::new(name, printer.flushing_before(input)), &sources)?;
    let monitors = properties.iter().map(|property| {
        LogMonitor::new(property, log.values().len())
            .map_err(|error| Refusal::new(format!("monitor `{}`: {error}", brief(&property.name))))
    });
    let mut monitors = monitors.collect::<Result<Vec<_>, _>>()?;
    printer.begin(properties.iter().map(|property| &*property.name));
    let progress = output.json.then(|| progress::counter("lines", None));
    let mut steps = 0;
    let is_cut = loop {
        if printer.is_closed() {
            break true;
        }
        match log.advance() {
            Ok(true) => {}
            Ok(false) => break false,
            Err(_) if interrupt::is_raised() => break true,
            Err(error) => return Err(error.into()),
        }
        for (index, monitor) in monitors.iter_mut().enumerate() {
            let standing = monitor.step(log.values(), log.changed(), log.assigned());
            let standing = standing.map_err(|error| explain(&error, &log, &properties[index]))?;
            if standing.step == steps {
                printer.change(index, standing);
            }
        }
        steps += 1;
        progress.iter().filter(|_| steps % 4096 == 0).for_each(|bar| bar.set_position(steps));
    };
    drop(progress);
    printer.end(steps, is_cut)?;
    warn(&log, &properties, steps == 0 && !is_cut, output);
    let is_false =
        |monitor: &LogMonitor| monitor.standing().is_some_and(|it| it.verdict == Verdict::False);
    Ok(match monitors.iter().any(is_false) {
        true => Status::Finding,
        false if is_cut && !printer.is_closed() => Status::Inconclusive,
        false => Status::Fine,
    })
}

/// A formula is its own name, and may be very long.
fn brief(name: &str) -> String {
    const LONGEST: usize = 100;
    name.char_indices().nth(LONGEST).map_or(name.into(), |(end, _)| format!("{}...", &name[..end]))
}

fn explain(error: &LogError, log: &Log, property: &Property<VarId>) -> Refusal {
    let name = brief(&property.name);
    let diagnostic = match error {
        LogError::NoValue(input) => log.missing(*input, property),
        LogError::Event(event, cause) => {
            let event = &property.events[*event].name;
            log.diagnostic(format!("monitor `{name}`: {cause} in the event `{event}`"))
        }
        LogError::Logic(error) => log.diagnostic(describe(error, property)),
    };
    let is_limit = *error == LogError::Logic(MonitorError::TooLarge);
    let status = if is_limit { Status::Inconclusive } else { Status::BadInput };
    Refusal { status, message: diagnostic.to_string() }
}

fn warn(log: &Log, properties: &[Property<VarId>], is_empty: bool, output: Output) {
    if is_empty {
        output.warn("the log has no state, so there is no verdict");
    }
    for property in properties {
        let caveat = match log.caveat(property) {
            Some(Caveat::Ports) => "asks for ports, but the witness names none of them",
            Some(Caveat::Assignments) => {
                "observes relevant steps; in a witness those are the steps that change what it reads"
            }
            None => continue,
        };
        output.warn(&format!("monitor `{}` {caveat}", brief(&property.name)));
    }
}
