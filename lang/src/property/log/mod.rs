//! Logs of states or events, as the inputs of properties.
//!
//! `format` cuts a log into records, with only the keys that the `scope` was asked for. Each `view`
//! keeps the `state` of those keys for some monitors, and from it the value of each `input`.

mod absent;
mod format;
mod input;
mod instance;
mod instant;
mod keys;
mod lack;
mod name;
mod options;
mod reading;
mod record;
mod scope;
mod state;
mod timeline;
mod view;

use super::{Parsed, PropertySource};
use crate::source::{Diagnostic, Lines};
use format::Records;
use keys::KeyId;
use rvmt_spec::id::VarId;
use rvmt_spec::model::{Site, Value};
use rvmt_spec::monitor::{Clock, Observe, Property, Time};
use scope::LogScope;
use std::borrow::Cow;
use timeline::Timeline;
use view::View;

pub use format::Skipped;
pub use instance::Shard;
pub use options::{BadOption, Format, LogOptions, Missing, TimeUnit};
pub use reading::{Caveat, Reading, Unseen};

/// Reads a log record by record, and keeps the latest value of each input of some properties.
pub struct Log<'a> {
    records: Records<'a>,
    scope: LogScope,
    timeline: Option<Timeline>,
    time: Option<Time>,
    views: Vec<View>,
    /// The view of each monitor.
    view_of: Vec<usize>,
}

impl<'a> Log<'a> {
    /// The log, and the properties as ones over its inputs. They can have no bounds and no `per`.
    pub fn new(
        lines: Lines<'a>,
        sources: &[PropertySource],
    ) -> Result<(Log<'a>, Vec<Property<VarId>>), Diagnostic> {
        let mut scope = LogScope::default();
        let properties = sources.iter().map(|source| source.read(&mut scope));
        let properties: Vec<Property<VarId>> = properties.collect::<Result<_, _>>()?;
        let events = properties.iter().flat_map(|property| &property.events);
        events.for_each(|event| scope.note_strings(&event.condition));
        let mut view = View::new(None, true, &scope.keys, &scope.inputs);
        view.tracks_relevance = true;
        let records = Records::new(lines.into_buffer(), &LogOptions::default());
        let (views, view_of) = (vec![view], vec![0; sources.len().max(1)]);
        Ok((Log { records, scope, timeline: None, time: None, views, view_of }, properties))
    }

    /// The same for any properties. Each comes with the key for which it runs, if it has one, and
    /// gets its inputs from [`Log::reading`].
    pub fn open(
        lines: Lines<'a>,
        sources: &[PropertySource],
        options: &LogOptions,
    ) -> Result<(Log<'a>, Vec<Parsed<VarId>>), Diagnostic> {
        let mut scope = LogScope::default();
        let clock = if options.time.is_some() { Clock::Time } else { Clock::Steps };
        let keeps = |per: bool| options.missing.map_or(!per, |missing| missing == Missing::Keep);
        let (mut monitors, mut pers) = (Vec::new(), Vec::new());
        for source in sources {
            let mut monitor = source.parse(&mut scope, clock)?;
            monitor.per = monitor.per.or_else(|| options.per.clone());
            monitor.property.events.iter().for_each(|event| scope.note_strings(&event.condition));
            if !keeps(monitor.per.is_some()) {
                absent::allow_missing_keys(&mut monitor.property, &mut scope);
            }
            pers.push(monitor.per.as_deref().map(|per| add_key(per, &mut scope)).transpose()?);
            monitors.push(monitor);
        }
        let timeline = options.time.as_deref().map(|time| {
            let properties = monitors.iter().map(|monitor| &monitor.property);
            let bounds =
                properties.filter_map(|it| Some((it.name.clone(), it.logic.bound_kind()?)));
            let key = add_key(time, &mut scope)?;
            Ok(Timeline::new(key, name::quoted(time), options.time_unit, bounds.collect()))
        });
        let timeline = timeline.transpose()?;
        let (mut views, mut view_of) = (Vec::<View>::new(), Vec::new());
        for (monitor, per) in monitors.iter().zip(pers) {
            let index = views.iter().position(|view| view.per == per).unwrap_or_else(|| {
                views.push(View::new(per, keeps(per.is_some()), &scope.keys, &scope.inputs));
                views.len() - 1
            });
            views[index].shard = options.shard;
            views[index].tracks_relevance |= monitor.property.observe == Observe::Relevant;
            view_of.push(index);
        }
        let records = Records::new(lines.into_buffer(), options);
        Ok((Log { records, scope, timeline, time: None, views, view_of }, monitors))
    }

    /// Reads the next record, and says whether there was one. Blank lines are skipped.
    #[inline]
    pub fn advance(&mut self) -> Result<bool, Diagnostic> {
        if !self.records.advance(&self.scope.keys)? {
            return Ok(false);
        }
        if self.timeline.is_some() && !self.read_time()? {
            return Ok(true);
        }
        match &mut self.views[..] {
            [only] if self.records.repeats() && only.is_plain() => only.changed.clear(),
            _ => self.read_values()?,
        }
        Ok(true)
    }

    /// What a monitor reads, by its place among the sources.
    #[inline]
    pub fn reading(&self, monitor: usize) -> Reading<'_, 'a> {
        let view = &self.views[self.view_of[monitor]];
        Reading { view, scope: &self.scope, records: &self.records }
    }

    /// The time of the last record, if it has one.
    #[inline]
    pub fn time(&self) -> Option<Time> {
        self.time
    }

    /// The line on which the last record begins, from 1.
    pub fn line(&self) -> u64 {
        self.records.line()
    }

    /// The text of the last record, on one line.
    pub fn text(&self) -> Cow<'_, str> {
        self.records.text()
    }

    /// The lines that were no records, if any.
    pub fn skipped(&self) -> Option<Skipped> {
        self.records.skipped()
    }

    /// The key of the time, if no record has had it.
    pub fn unseen_time(&self) -> Option<Unseen> {
        let timeline = self.timeline.as_ref().filter(|timeline| !timeline.is_begun())?;
        Some(Unseen::new(&timeline.name, &self.records))
    }

    /// The first line whose time had to be rounded to the resolution of [`Time`].
    pub fn rounded_on(&self) -> Option<u64> {
        self.timeline.as_ref()?.rounded_on
    }

    /// The value of each input of the first monitor, if it has one.
    pub fn values(&self) -> &[Option<Value>] {
        self.reading(0).values()
    }

    /// The inputs whose value the last record changed.
    pub fn changed(&self) -> &[VarId] {
        self.reading(0).changed()
    }

    /// The inputs that make the last record relevant to a property that reads them.
    pub fn assigned(&self) -> &[VarId] {
        self.reading(0).assigned()
    }

    /// An error in the last record.
    pub fn diagnostic(&self, message: impl std::fmt::Display) -> Diagnostic {
        self.records.diagnostic(message)
    }

    /// The error for reading an input that has no value.
    pub fn missing(&self, input: VarId, property: &Property<VarId>) -> Diagnostic {
        self.reading(0).missing(input, property)
    }

    /// Why the verdicts on the records so far may differ from those of the run that wrote them.
    pub fn caveat(&self, property: &Property<VarId>) -> Option<Caveat> {
        self.reading(0).caveat(property)
    }

    /// Says whether the record has a time.
    #[inline(never)]
    fn read_time(&mut self) -> Result<bool, Diagnostic> {
        let Log { records, timeline: Some(timeline), .. } = self else { return Ok(false) };
        self.time =
            timeline.read(&records.record(), records.line()).map_err(|it| records.place(it))?;
        if self.time.is_none() {
            self.pass_over_untimed().map_err(|cause| self.records.place(cause))?;
        }
        Ok(self.time.is_some())
    }

    #[inline(never)]
    fn read_values(&mut self) -> Result<(), Diagnostic> {
        let (record, LogScope { keys, inputs, .. }) = (self.records.record(), &self.scope);
        let read = self.views.iter_mut().try_for_each(|view| view.read(&record, keys, inputs));
        read.map_err(|cause| self.records.place(cause))
    }

    /// Any time that a record without one were given could hide a missed deadline. So it is refused
    /// if a monitor would read something in it.
    #[cold]
    fn pass_over_untimed(&mut self) -> Result<(), Diagnostic> {
        let (record, keys) = (self.records.record(), &self.scope.keys);
        let is_read = record.fields.iter().any(|field| {
            let key = &keys[field.key];
            !key.readers.is_empty()
                || !key.children.is_empty() && field.kind != record::ValueKind::Object
        });
        let is_observed = |view: &View| view.per.is_none_or(|per| record.find(per).is_some());
        match &self.timeline {
            Some(timeline) if is_read && self.views.iter().any(is_observed) => {
                let error = Diagnostic::new(format!("this record has no time {}", timeline.name));
                let advice = name::advice(&timeline.name, &self.records.names());
                Err(advice.into_iter().fold(error, Diagnostic::with_help))
            }
            _ => {
                self.views.iter_mut().for_each(View::ignore);
                Ok(())
            }
        }
    }
}

/// The key of `per` or of the time.
fn add_key(name: &str, scope: &mut LogScope) -> Result<KeyId, Diagnostic> {
    let path = scope::limited_path(name, Site::NOWHERE.0).map_err(|problem| problem.cause)?;
    Ok(scope.keys.add(&path))
}
