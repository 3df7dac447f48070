//! What a log lists as enabled in one state.

use crate::replay::Fault;
use rustc_hash::FxHashMap;
use rvmt_lang::trace::log::time::{print_interval, print_time_lock, split_interval};
use rvmt_lang::trace::log::{Summary, origin_of};
use rvmt_spec::monitor::Time;
use rvmt_spec::timed::Interval;
use std::ops::Bound;

/// The most text that the entries of one state may hold.
const MAX_BYTES: usize = 64 << 20;
const DEADLOCK: &str = "a deadlock";

pub(super) struct Listing {
    /// The line of its summary.
    pub line: u64,
    summary: Summary,
    /// What it says in place of `deadlock!`.
    pub time_lock: Option<String>,
    entries: Vec<Listed>,
    bytes: usize,
    /// Whether the file ends before all the entries that the summary announces.
    is_partial: bool,
}

pub(super) struct Listed {
    pub line: u64,
    pub number: usize,
    pub text: Box<str>,
    /// Its interval, if the model is timed and the line has one.
    pub instants: Option<Interval>,
}

/// An entry's text, and its interval if the model is timed.
pub(super) type Entry<'a> = (&'a str, Option<Interval>);

impl Listed {
    pub(super) fn entry(&self) -> Entry<'_> {
        (&self.text, self.instants)
    }
}

pub(super) fn shown((text, instants): Entry) -> String {
    instants.map_or_else(|| text.to_owned(), |it| format!("{text} {}", print_interval(it)))
}

impl Listing {
    pub(super) fn new(line: u64, summary: Summary) -> Listing {
        Listing { line, summary, time_lock: None, entries: Vec::new(), bytes: 0, is_partial: false }
    }

    pub(super) fn push(&mut self, entry: Listed) -> Result<(), String> {
        self.bytes += entry.text.len() + size_of::<Listed>();
        if self.bytes > MAX_BYTES {
            return Err(format!("one state lists more than the limit of {} MiB", MAX_BYTES >> 20));
        }
        self.entries.push(entry);
        Ok(())
    }

    /// Takes an entry out of the count. The multi-threaded engine also lists those that have no instant.
    pub(super) fn pass_over(&mut self, entry: &Listed) {
        if let Summary::Enabled { interactions, internal_ports } = &mut self.summary {
            let count = if entry.text.contains(':') { interactions } else { internal_ports };
            *count = count.wrapping_sub(1);
        }
    }

    /// The listing of a state in which the file ends.
    pub(super) fn cut_short(self) -> Listing {
        Listing { is_partial: self.entries.len() < self.announced(), ..self }
    }

    /// Whether it is the listing of a step, and not the end of the run.
    pub(super) fn has_entries(&self) -> bool {
        matches!(self.summary, Summary::Enabled { .. })
    }

    pub(super) fn entries(&self) -> &[Listed] {
        &self.entries
    }

    pub(super) fn texts(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(|entry| &*entry.text)
    }

    fn announced(&self) -> usize {
        match self.summary {
            Summary::Enabled { interactions, internal_ports } => {
                interactions.saturating_add(internal_ports)
            }
            Summary::Deadlock | Summary::Limit => 0,
        }
    }

    /// The entries must be the `enabled` ones as a multiset, and the summary must count them.
    /// `end` is how far time may pass.
    pub(super) fn compare<'a>(
        &'a self,
        enabled: impl Iterator<Item = Entry<'a>>,
        end: Bound<Time>,
    ) -> Result<(), Fault> {
        let mut unlisted = FxHashMap::<Entry, usize>::default();
        let (mut interactions, mut internal_ports) = (0, 0);
        for entry in enabled {
            *unlisted.entry(entry).or_default() += 1;
            *(if entry.0.contains(':') { &mut interactions } else { &mut internal_ports }) += 1;
        }
        let mut take = |entry: &'a Listed| {
            let count = unlisted.get_mut(&entry.entry()).filter(|count| **count > 0);
            count.map(|count| *count -= 1).is_some()
        };
        let surplus: Vec<&Listed> = self.entries.iter().filter(|entry| !take(entry)).collect();
        let missing: Vec<String> =
            unlisted.iter().filter(|(_, n)| **n > 0).map(|(it, _)| shown(*it)).collect();
        let standstill = || print_time_lock(end).unwrap_or_else(|| DEADLOCK.to_owned());
        let claimed = self.time_lock.as_deref().unwrap_or(DEADLOCK);
        match (surplus.first(), missing.iter().min(), self.summary) {
            (Some(entry), first, _) => {
                let alike = missing.iter().filter(|it| origin_of(it) == origin_of(&entry.text));
                let same = |it: &&String| split_interval(it).is_some_and(|it| *it.0 == *entry.text);
                if let Some(expected) = missing.iter().filter(same).min() {
                    return Err(Fault::of_time(entry.line, expected, shown(entry.entry())));
                }
                let expected = match alike.min().or(first) {
                    Some(expected) => expected,
                    None if unlisted.contains_key(&entry.entry()) => "fewer entries like this",
                    None => "no such entry, as it is not enabled and maximal",
                };
                Err(Fault::new(entry.line, expected, shown(entry.entry())))
            }
            (None, None, Summary::Limit) => {
                Err(Fault::new(self.line, standstill(), "a stop at the limit"))
            }
            (None, Some(missing), Summary::Deadlock) => {
                Err(Fault::new(self.line, missing, claimed))
            }
            (None, None, Summary::Deadlock) if standstill() != claimed => {
                Err(Fault::of_time(self.line, standstill(), claimed))
            }
            (None, _, Summary::Limit | Summary::Deadlock) => Ok(()),
            (None, Some(missing), _) if !self.is_partial => {
                Err(Fault::new(self.line, format!("the entry {missing}"), "a list without it"))
            }
            (None, _, summary)
                if summary == (Summary::Enabled { interactions, internal_ports }) =>
            {
                Ok(())
            }
            (None, ..) => {
                let counts = format!(
                    "a count of {interactions} interactions and {internal_ports} internal ports"
                );
                Err(Fault::new(self.line, counts, "another"))
            }
        }
    }

    /// The entry that a choice repeats, which must be the one of its number.
    pub(super) fn chosen(&self, choice: &Listed) -> Result<&Listed, Fault> {
        let mut numbered = self.entries.iter().filter(|entry| entry.number == choice.number);
        if let Some(entry) = numbered.clone().find(|entry| entry.text == choice.text) {
            return Ok(entry);
        }
        let shown = |entry: &Listed| format!("[{}] {}", entry.number, entry.text);
        let expected = numbered.next().map_or_else(|| "a listed entry".to_owned(), shown);
        Err(Fault::new(choice.line, expected, shown(choice)))
    }
}
