//! A failure as it is reported and saved, and the way back from a saved one to its case.

use super::case::Case;
use super::settings::Settings;
use super::tested::{Failed, FailedRun};
use super::{Difference, Observation};
use crate::replay::Recording;
use rvmt_lang::bip::{self, Loaded};
use rvmt_lang::source::{Diagnostic, Lines, SourceFile, read_text};
use rvmt_lang::trace::Header;
use rvmt_run::Recorder;
use rvmt_spec::model::Arithmetic;
use std::io;
use std::path::Path;
use std::sync::Arc;

/// The field of a trace's header that holds the settings and the schedule.
const FIELD: &str = "diff";

/// The most threads and steps that a saved case may ask for. Generated ones stay far below.
const MAX_THREADS: usize = 64;
const MAX_STEPS: u64 = 10_000;

/// The first case of a campaign that failed, after shrinking.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Failure {
    /// Its number in the campaign, from 1.
    pub number: u64,
    pub difference: Difference,
    /// The text of its model.
    pub model: String,
    /// Its run up to the difference, or what a foreign engine wrote. There is none if it could not run.
    pub trace: Option<Vec<u8>>,
    pub components: usize,
    /// The events up to the difference; for a foreign engine, the steps.
    pub events: u64,
    /// The seed that its run was given.
    pub seed: u64,
    /// The limit that its run was given.
    pub steps: u64,
}

impl Failure {
    pub(super) fn new(number: u64, failed: Failed) -> io::Result<Failure> {
        let (events, case) = (failed.events(), &failed.case);
        Ok(Failure {
            number,
            model: case.text().to_owned(),
            trace: Some(match failed.run {
                FailedRun::Events(events) => write_trace(case, &failed.difference, &events)?,
                FailedRun::Output(output, _) => output,
            }),
            difference: failed.difference,
            components: case.system().components.len(),
            events,
            seed: case.settings.seed,
            steps: case.steps(),
        })
    }

    pub(super) fn of_text(number: u64, difference: Difference, model: String) -> Failure {
        let (components, events, seed, steps) = Default::default();
        Failure { number, difference, model, trace: None, components, events, seed, steps }
    }
}

fn write_trace(
    case: &Case,
    difference: &Difference,
    events: &[Observation],
) -> io::Result<Vec<u8>> {
    let mut header = case.header();
    header.extra.insert("difference".into(), difference.to_string().into());
    header.extra.insert(FIELD.into(), serde_json::to_value(&case.settings)?);
    let mut trace = Vec::new();
    case.record(&mut trace, &header, events)?.close_with(None)?;
    Ok(trace)
}

impl Case {
    pub(super) fn header(&self) -> Header {
        let Loaded { sources, root, .. } = &*self.loaded;
        let mut header = Header::new(sources.clone(), root, self.monitors.clone());
        (header.seed, header.window) = (Some(self.settings.seed), Some(self.window()));
        header
    }

    /// Writes a trace up to its closing line.
    pub(super) fn record<W: io::Write>(
        &self,
        out: W,
        header: &Header,
        entries: &[Observation],
    ) -> io::Result<Recorder<'_, W>> {
        let mut recorder = Recorder::new(out, &self.loaded, header)?;
        for entry in entries {
            match entry {
                Observation::Event(event) => recorder.record(event),
                Observation::Time(event) => recorder.record_time(event),
                _ => {}
            }
        }
        Ok(recorder)
    }

    /// The case in a trace that the tester saved, or `None` if this is another trace.
    pub fn saved_in(path: &Path) -> Result<Option<Case>, Diagnostic> {
        let recording = Recording::open(Lines::open(path)?)?;
        let Some(Header { extra, model: Some(model), monitors, arithmetic, .. }) =
            recording.header()
        else {
            return Ok(None);
        };
        let Some(settings) = extra.get(FIELD) else { return Ok(None) };
        let malformed = |cause: &dyn std::fmt::Display| {
            Diagnostic::new(format!("the saved case is malformed: {cause}")).in_file(path.display())
        };
        let settings: Settings =
            serde_json::from_value(settings.clone()).map_err(|it| malformed(&it))?;
        let Settings { threads, steps, window, .. } = settings;
        if !(1..=MAX_THREADS).contains(&threads)
            || steps > MAX_STEPS
            || !(1..=1024).contains(&window)
        {
            return Err(malformed(&"its threads, steps or window are out of range"));
        }
        let loaded = model.load(None, *arithmetic)?;
        Case::new(Arc::new(loaded), monitors.clone(), settings).map(Some)
    }

    /// One run of a model that stands in a single file.
    pub fn of_file(path: &Path, seed: u64, steps: u64) -> Result<Case, Diagnostic> {
        Case::of_file_with(path, seed, steps, Arithmetic::Checked)
    }

    /// The same, with this arithmetic.
    pub fn of_file_with(
        path: &Path,
        seed: u64,
        steps: u64,
        arithmetic: Arithmetic,
    ) -> Result<Case, Diagnostic> {
        let text = read_text(path)?;
        let file = SourceFile::new(path.display().to_string(), text);
        let loaded = bip::load_sources_with(file.into(), None, arithmetic)?;
        Case::new(Arc::new(loaded), Vec::new(), Settings::plain(seed, steps))
    }
}
