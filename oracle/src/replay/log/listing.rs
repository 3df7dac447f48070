//! What a log lists as enabled in one state.

use crate::replay::Fault;
use rustc_hash::FxHashMap;
use rvmt_lang::trace::log::{Summary, origin_of};

/// The most text that the entries of one state may hold.
const MAX_BYTES: usize = 64 << 20;

pub(super) struct Listing {
    /// The line of its summary.
    pub line: u64,
    summary: Summary,
    entries: Vec<Listed>,
    bytes: usize,
    /// Whether the file ends before all the entries that the summary announces.
    is_partial: bool,
}

pub(super) struct Listed {
    pub line: u64,
    pub number: usize,
    pub text: Box<str>,
}

impl Listing {
    pub(super) fn new(line: u64, summary: Summary) -> Listing {
        Listing { line, summary, entries: Vec::new(), bytes: 0, is_partial: false }
    }

    pub(super) fn push(&mut self, line: u64, number: usize, text: &str) -> Result<(), String> {
        self.bytes += text.len() + size_of::<Listed>();
        if self.bytes > MAX_BYTES {
            return Err(format!("one state lists more than the limit of {} MiB", MAX_BYTES >> 20));
        }
        self.entries.push(Listed { line, number, text: text.into() });
        Ok(())
    }

    /// The listing of a state in which the file ends.
    pub(super) fn cut_short(self) -> Listing {
        Listing { is_partial: self.entries.len() < self.announced(), ..self }
    }

    /// Whether it is the listing of a step, and not the end of the run.
    pub(super) fn has_entries(&self) -> bool {
        matches!(self.summary, Summary::Enabled { .. })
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
    pub(super) fn compare<'a>(&self, enabled: impl Iterator<Item = &'a str>) -> Result<(), Fault> {
        let mut unlisted = FxHashMap::<&str, usize>::default();
        let (mut interactions, mut internal_ports) = (0, 0);
        for text in enabled {
            *unlisted.entry(text).or_default() += 1;
            *(if text.contains(':') { &mut interactions } else { &mut internal_ports }) += 1;
        }
        let mut take = |entry: &Listed| {
            let count = unlisted.get_mut(&*entry.text).filter(|count| **count > 0);
            count.map(|count| *count -= 1).is_some()
        };
        let surplus: Vec<&Listed> = self.entries.iter().filter(|entry| !take(entry)).collect();
        let missing: Vec<&str> =
            unlisted.iter().filter(|(_, n)| **n > 0).map(|(it, _)| *it).collect();
        match (surplus.first(), missing.iter().min(), self.summary) {
            (Some(entry), first, _) => {
                let alike = missing.iter().filter(|it| origin_of(it) == origin_of(&entry.text));
                let expected = match alike.min().or(first) {
                    Some(expected) => expected,
                    None if unlisted.contains_key(&*entry.text) => "fewer entries like this",
                    None => "no such entry, as it is not enabled and maximal",
                };
                Err(Fault::new(entry.line, expected, &entry.text))
            }
            (None, None, Summary::Limit) => {
                Err(Fault::new(self.line, "a deadlock", "a stop at the limit"))
            }
            (None, Some(missing), Summary::Deadlock) => {
                Err(Fault::new(self.line, missing, "a deadlock"))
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

    /// The choice must repeat the entry of its number.
    pub(super) fn check_choice(&self, choice: &Listed) -> Result<(), Fault> {
        let mut numbered = self.entries.iter().filter(|entry| entry.number == choice.number);
        if numbered.clone().any(|entry| entry.text == choice.text) {
            return Ok(());
        }
        let shown = |entry: &Listed| format!("[{}] {}", entry.number, entry.text);
        let expected = numbered.next().map_or_else(|| "a listed entry".to_owned(), shown);
        Err(Fault::new(choice.line, expected, shown(choice)))
    }
}
