//! Reads monitor files, which are TOML.

use super::automaton::{Builder, verdict};
use super::condition::Scope;
use super::events::Events;
use super::formula;
use super::passage::Passage;
use crate::source::Diagnostic;
use rvmt_spec::monitor::{AnyLogic, AnyProperty, Automaton, Clock, Logic, MissingEdge, Observe};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

type Result<T> = std::result::Result<T, Diagnostic>;

const LOGICS: [&str; 3] = ["ltl", "invariant", "automaton"];

/// The property, and the text of its `per`.
pub(super) fn read<S: Scope>(
    file: Passage,
    mut events: Events<S>,
    clock: Clock,
) -> Result<(AnyProperty<S::Read>, Option<Per>)> {
    let document = DeTable::parse(file.text).map_err(|error| {
        file.error_at(error.span().map_or(0, |span| span.start), error.message())
    })?;
    let top = Table::new(file, file, document.get_ref());
    top.allow(&[&["name", "description", "observe", "per", "events"], &LOGICS[..]].concat())?;
    let declared = top.get("events").map(KeyValue::table).transpose()?;
    let declared = declared.map_or(Vec::new(), |table| table.entries);
    let logic = logic_entry(&top, &declared)?;
    for event in declared.iter().filter(|event| !std::ptr::eq(event.value, logic.value)) {
        events.declare(event.key, event.text()?)?;
    }
    let logic = match logic.key.text {
        "ltl" => formula::temporal(logic.text()?, &mut events, clock)?,
        "invariant" => {
            AnyLogic::Unbounded(Logic::invariant(match events.find(logic.text()?.text.trim()) {
                Some(event) => event,
                None => events.inline(logic.text()?)?,
            }))
        }
        _ => AnyLogic::Unbounded(Logic::Automaton(automaton(&logic.table()?, &mut events)?)),
    };
    let name = top.text("name")?.map_or(file.file_stem(), |name| name.text);
    let per = top.text("per")?.map(Per::new).transpose()?;
    Ok((events.into_property(name, observe(top.text("observe")?)?, logic), per))
}

/// The key for each of whose values a monitor runs.
pub(super) struct Per {
    pub key: String,
    /// The error for where there are no keys.
    pub refusal: Diagnostic,
}

impl Per {
    fn new(key: Passage) -> Result<Per> {
        if key.text.trim().is_empty() {
            return Err(key.error("`per` needs the name of a key"));
        }
        let refusal = (key.error("`per` needs records with keys, and there are none here"))
            .with_help("`rvmt monitor` runs one monitor for each key of a log");
        Ok(Per { key: key.text.to_owned(), refusal })
    }
}

pub(super) fn observe(text: Option<Passage>) -> Result<Observe> {
    either(text, [("every", Observe::Every), ("relevant", Observe::Relevant)])
}

/// TOML puts a key that follows `[events]` in that table, so the logic is looked for there too.
fn logic_entry<'a>(top: &Table<'a>, declared: &[KeyValue<'a>]) -> Result<KeyValue<'a>> {
    let logics = |entries: &[KeyValue<'a>]| -> Vec<KeyValue<'a>> {
        entries.iter().filter(|entry| LOGICS.contains(&entry.key.text)).copied().collect()
    };
    let found = Some(logics(&top.entries)).filter(|found| !found.is_empty());
    match found.unwrap_or_else(|| logics(declared))[..] {
        [only] => Ok(only),
        [] => Err(top.place.error("a monitor needs `ltl`, `invariant` or `[automaton]`")),
        [first, second, ..] => Err(second.key.error(format!(
            "a monitor cannot have both `{}` and `{}`",
            first.key.text, second.key.text
        ))),
    }
}

fn automaton<S: Scope>(table: &Table, events: &mut Events<S>) -> Result<Automaton> {
    table.allow(&["initial", "missing", "states", "edges"])?;
    let initial = table.text("initial")?.ok_or_else(|| {
        table.place.error("the automaton has no initial state").with_help("add `initial = \"..\"`")
    })?;
    let mut builder = Builder::default();
    let states = table.get("states").map(KeyValue::table).transpose()?;
    for state in states.iter().flat_map(|states| &states.entries) {
        builder.state(state.key, Some(verdict(state.text()?)?))?;
    }
    for edge in table.require("edges")?.tables()? {
        edge.allow(&["from", "on", "to", "verdict"])?;
        let (from, to) = (edge.require("from")?.text()?, edge.require("to")?.text()?);
        for name in [from, to] {
            if states.is_none() && !builder.has_state(name.text) {
                builder.state(name, None)?;
            }
        }
        let guard = formula::guard(edge.require("on")?.text()?, events)?;
        builder.edge(from, guard, to, edge.text("verdict")?.map(verdict).transpose()?)?;
    }
    let choices = [("false", MissingEdge::False), ("stay", MissingEdge::Stay)];
    builder.finish(initial, either(table.text("missing")?, choices)?)
}

/// One of two choices. The first is the default.
fn either<T>(text: Option<Passage>, [first, second]: [(&str, T); 2]) -> Result<T> {
    match text {
        Some(text) if text.text == second.0 => Ok(second.1),
        Some(text) if text.text != first.0 => {
            Err(text
                .error(format!("expected `{}` or `{}`, found `{}`", first.0, second.0, text.text)))
        }
        _ => Ok(first.1),
    }
}

struct Table<'a> {
    place: Passage<'a>,
    entries: Vec<KeyValue<'a>>,
}

#[derive(Clone, Copy)]
struct KeyValue<'a> {
    file: Passage<'a>,
    key: Passage<'a>,
    value: &'a Spanned<DeValue<'a>>,
}

impl<'a> Table<'a> {
    fn new(file: Passage<'a>, place: Passage<'a>, table: &'a DeTable<'a>) -> Table<'a> {
        let entries = table.iter().map(|(key, value)| KeyValue {
            file,
            key: file.quoted(key.span(), key.get_ref()),
            value,
        });
        Table { place, entries: entries.collect() }
    }

    fn allow(&self, keys: &[&str]) -> Result<()> {
        let stray = self.entries.iter().find(|entry| !keys.contains(&entry.key.text));
        stray.map_or(Ok(()), |KeyValue { key, .. }| {
            Err(key
                .error(format!("unknown key `{}`", key.text))
                .with_help(format!("the keys here are `{}`", keys.join("`, `")))
                .with_suggestion(key.text, keys))
        })
    }

    fn get(&self, key: &str) -> Option<KeyValue<'a>> {
        self.entries.iter().find(|entry| entry.key.text == key).copied()
    }

    fn require(&self, key: &str) -> Result<KeyValue<'a>> {
        self.get(key).ok_or_else(|| self.place.error(format!("the key `{key}` is missing")))
    }

    fn text(&self, key: &str) -> Result<Option<Passage<'a>>> {
        self.get(key).map(KeyValue::text).transpose()
    }
}

impl<'a> KeyValue<'a> {
    /// `true` and `false` need no quotes.
    fn text(self) -> Result<Passage<'a>> {
        let text = match self.value.get_ref() {
            DeValue::String(text) => text,
            DeValue::Boolean(true) => "true",
            DeValue::Boolean(false) => "false",
            _ => return Err(self.expected("a string")),
        };
        Ok(self.file.quoted(self.value.span(), text))
    }

    fn table(self) -> Result<Table<'a>> {
        match self.value.get_ref() {
            DeValue::Table(table) => Ok(Table::new(self.file, self.place(), table)),
            _ => Err(self.expected("a table")),
        }
    }

    fn tables(self) -> Result<Vec<Table<'a>>> {
        match self.value.get_ref() {
            DeValue::Array(items) => {
                items.iter().map(|value| KeyValue { value, ..self }.table()).collect()
            }
            _ => Err(self.expected("an array of tables")),
        }
    }

    fn place(self) -> Passage<'a> {
        self.file.quoted(self.value.span(), "")
    }

    fn expected(self, what: &str) -> Diagnostic {
        self.place().error(format!("expected {what} in `{}`", self.key.text))
    }
}
