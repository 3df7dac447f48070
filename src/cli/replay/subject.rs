//! The model and the properties of a replay: the header's, unless the command line names others.

use crate::cli::model_args::LoadArgs;
use crate::cli::output::Output;
use crate::cli::progress;
use crate::cli::property_args::PropertyArgs;
use crate::cli::status::Refusal;
use rvmt_impl::monitor::Machine;
use rvmt_lang::bip::Loaded;
use rvmt_lang::property::{self, PropertySource};
use rvmt_lang::trace::{Header, Mark, RecordedModel};
use rvmt_oracle::replay::{Conformance, Error, Options, Recording, Report};
use rvmt_spec::model::Arithmetic;
use rvmt_spec::monitor::AnyProperty;
use rvmt_spec::record::TimeEvent;
use std::collections::HashSet;
use std::io::Write;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct SubjectArgs {
    /// The model of the trace, in place of the one in its header
    #[arg(long, value_name = "MODEL")]
    pub model: Option<PathBuf>,
    #[command(flatten)]
    pub load: LoadArgs,
    #[command(flatten)]
    pub properties: PropertyArgs,
}

/// Those that take the marks of a run and the events of its time.
pub type Receivers<'a> = (&'a mut dyn FnMut(Mark), &'a mut dyn FnMut(&TimeEvent));

pub struct Subject {
    pub loaded: Loaded,
    pub properties: Vec<AnyProperty>,
    /// Their text.
    pub sources: Vec<PropertySource>,
    /// The files that were read, the trace first.
    pub inputs: Vec<PathBuf>,
    other_model: bool,
    other_monitors: bool,
    /// A trace that holds its model comes from a recorder that writes a closing line.
    expects_closing: bool,
}

impl Subject {
    pub fn load(
        trace: &Path,
        header: Option<&Header>,
        args: &SubjectArgs,
    ) -> Result<Subject, Refusal> {
        let SubjectArgs { model, load, properties } = args;
        let is_official = header.is_some_and(|it| it.arithmetic == Arithmetic::Official);
        let load = &LoadArgs { official: load.official || is_official, ..load.clone() };
        let name = trace.display();
        let in_header = |error| Refusal::new(format!("in the header of {name}: {error}"));
        let recorded = header.and_then(|header| header.model.as_ref());
        let loaded = match (model, recorded) {
            (Some(path), None) => load.load(path)?,
            (Some(path), Some(recorded)) => replacement(trace, path, load, recorded)?,
            (None, Some(recorded)) => {
                recorded.load(load.root.as_deref(), load.arithmetic()).map_err(in_header)?
            }
            (None, None) => {
                return Err(Refusal::new(format!("{name} holds no model; name one with --model")));
            }
        };
        let given = properties.sources()?;
        let recorded_monitors = header.map_or(&[][..], |header| &header.monitors);
        let compiled = match given.is_empty() {
            true => property::compile_any(recorded_monitors, &loaded.system).map_err(in_header)?,
            false => property::compile_any(&given, &loaded.system)?,
        };
        // A formula that `run` would refuse as too large is refused here too.
        for property in compiled.iter().filter(|_| !given.is_empty()) {
            Machine::of(&property.logic, property.events.len())?;
        }
        Ok(Subject {
            inputs: [vec![trace.to_owned()], properties.inputs(&loaded)].concat(),
            loaded,
            properties: compiled,
            other_model: model.is_some() || load.root.is_some(),
            other_monitors: !given.is_empty() && given != recorded_monitors,
            expects_closing: recorded.is_some(),
            sources: if given.is_empty() { recorded_monitors.to_vec() } else { given },
        })
    }

    pub fn options<'a>(&self) -> Options<'a> {
        let mut options = Options::default();
        (options.other_model, options.other_monitors) = (self.other_model, self.other_monitors);
        options
    }

    /// Replays with a line of progress.
    pub fn replay(
        &self,
        recording: Recording,
        witness: Option<&mut dyn Write>,
        picture: Option<Receivers>,
    ) -> Result<Report, Error> {
        let bar = progress::counter("steps", None);
        let show_progress = |steps| bar.set_position(steps);
        let mut options = self.options();
        options.witness = witness.map(|it| it as _);
        (options.marks, options.times) = picture.map(|it| (it.0 as _, it.1 as _)).unzip();
        options.progress = Some(&show_progress);
        recording.replay_any(&self.loaded.system, &self.properties, options)
    }

    pub fn warn_if_cut(&self, report: &Report, output: Output) {
        let name = self.inputs[0].display();
        let was_read = !matches!(report.conformance, Conformance::Fault(_));
        if let Some(line) = report.cut {
            output
                .warn(&format!("{name} is cut in line {line}; replayed up to its last whole line"));
        } else if self.expects_closing && was_read && report.end.is_none() {
            output.warn(&format!(
                "{name} has no closing line, so it was cut; replayed all that it holds"
            ));
        }
    }
}

/// A model in place of the recorded one. It must have the components of that.
fn replacement(
    trace: &Path,
    path: &Path,
    load: &LoadArgs,
    recorded: &RecordedModel,
) -> Result<Loaded, Refusal> {
    let read = |load: &LoadArgs| match recorded.rests_on_native_code() {
        true => Ok(recorded.unfold(load.check(path)?)?),
        false => load.load(path),
    };
    // The recorded root settles which is meant when the file has several.
    let loaded = read(load).or_else(|refusal| match load.root {
        None => read(&LoadArgs { root: recorded.root.clone(), ..load.clone() }).or(Err(refusal)),
        Some(_) => Err(refusal),
    })?;
    let Ok(original) = recorded.load(None, load.arithmetic()) else {
        return Ok(loaded);
    };
    let names: HashSet<&str> = loaded.system.components.iter().map(|it| &*it.name).collect();
    match original.system.components.iter().find(|it| !names.contains(&*it.name)) {
        None => Ok(loaded),
        Some(absent) => Err(Refusal::new(format!(
            "{} is a trace for another model: {} has no component {}",
            trace.display(),
            path.display(),
            absent.name
        ))),
    }
}
