//! Reads `.aut` files. The header is checked against the body, and sizes nothing before that.

use crate::source::{Diagnostic, Lines};
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;
use rvmt_spec::lts::{Action, Lts, State};
use std::sync::Arc;

/// The labels that mean a hidden step.
pub(super) const HIDDEN_LABELS: [&str; 2] = ["i", "tau"];
/// The limit on states and on transitions, so that two systems together have 32-bit numbers.
const MAX_COUNT: u32 = i32::MAX as u32;
/// How many states a header may declare beyond those that its transitions could mention.
const MAX_UNMENTIONED_STATES: u64 = 1 << 20;

const HEADER_FORM: &str = "a file begins with `des (INITIAL, TRANSITIONS, STATES)`";
const TRANSITION_FORM: &str = "a transition is written `(FROM, \"LABEL\", TO)`, one on each line";

/// The content of a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Aut {
    pub lts: Lts<(), Arc<str>>,
    /// Every label in the file, hidden or not, sorted.
    pub labels: Vec<Arc<str>>,
}

struct Header {
    initial: u32,
    transitions: u32,
    states: u32,
    line: u64,
    text: String,
}

/// What is wrong with a line, and the part of the line at which it is.
struct Flaw<'a>(&'a str, String);

/// Whether a label is the pattern, or begins as a pattern that ends in `*` does.
pub fn matches(pattern: &str, label: &str) -> bool {
    pattern.strip_suffix('*').map_or(pattern == label, |prefix| label.starts_with(prefix))
}

/// Reads a system in which `i`, `tau` and the labels that match a pattern in `hide` are hidden.
pub fn read(mut lines: Lines, hide: &[String]) -> Result<Aut, Diagnostic> {
    let name = lines.name().to_owned();
    let header = read_header(&mut lines)?;
    let mut actions: FxHashMap<Arc<str>, Action<Arc<str>>> = FxHashMap::default();
    let mut transitions = Vec::new();
    while let Some(line) = lines.next_line()? {
        if line.text.trim().is_empty() {
            continue;
        }
        let located = |flaw: Flaw| flaw.on_line(&name, line.number, line.text);
        let (source, label, target) = transition(line.text, header.states).map_err(located)?;
        if transitions.len() == header.transitions as usize {
            let cause = format!("the header declares only {} transitions", header.transitions);
            return Err(located(Flaw(line.text, cause)));
        }
        let action = actions.get(label).cloned().unwrap_or_else(|| {
            let is_hidden = HIDDEN_LABELS.contains(&label)
                || hide.iter().any(|pattern| matches(pattern, label));
            let label: Arc<str> = label.into();
            let action = if is_hidden { Action::Hidden } else { Action::Visible(label.clone()) };
            actions.insert(label, action.clone());
            action
        });
        transitions.push((source, target, action));
    }
    if let Some(cause) = header.disagreement(transitions.len()) {
        return Err(Diagnostic::new(cause).in_file(&name).on_line(header.line, &header.text, None));
    }
    let mut graph = DiGraph::with_capacity(header.states as usize, transitions.len());
    (0..header.states).for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(transitions);
    let mut labels: Vec<_> = actions.into_keys().collect();
    labels.sort_unstable();
    Ok(Aut { lts: Lts { graph, initial: State::from(header.initial) }, labels })
}

fn read_header(lines: &mut Lines) -> Result<Header, Diagnostic> {
    let name = lines.name().to_owned();
    while let Some(line) = lines.next_line()? {
        if !line.text.trim().is_empty() {
            let header = Header::parse(line.number, line.text);
            return header.map_err(|flaw| flaw.on_line(&name, line.number, line.text));
        }
    }
    Err(Diagnostic::new("the file is empty").in_file(name).with_help(HEADER_FORM))
}

impl Header {
    fn parse(line: u64, text: &str) -> Result<Header, Flaw<'_>> {
        let malformed = || Flaw(text.trim_start(), format!("malformed header: {HEADER_FORM}"));
        let fields = text.trim().strip_prefix("des").and_then(triple);
        let [initial, transitions, states] = fields.ok_or_else(malformed)?;
        let (transitions, states) = (number(transitions)?, number(states)?);
        Ok(Header {
            initial: state(initial, states)?,
            transitions,
            states,
            line,
            text: text.into(),
        })
    }

    fn disagreement(&self, found: usize) -> Option<String> {
        let Header { transitions, states, .. } = *self;
        let mentionable = 2 * u64::from(transitions) + 1;
        if found != transitions as usize {
            Some(format!("the header declares {transitions} transitions, but the file has {found}"))
        } else if u64::from(states) > mentionable + MAX_UNMENTIONED_STATES {
            Some(format!(
                "the header declares {states} states, but the file has at most {mentionable}"
            ))
        } else {
            None
        }
    }
}

fn transition(text: &str, states: u32) -> Result<(u32, &str, u32), Flaw<'_>> {
    let malformed = || Flaw(text.trim_start(), format!("malformed transition: {TRANSITION_FORM}"));
    let [source, label, target] = triple(text).ok_or_else(malformed)?;
    let label = match label.strip_prefix('"') {
        Some(rest) => rest.strip_suffix('"').ok_or("the label has no closing quote"),
        None if label.is_empty() => Err("the label is missing"),
        None => Ok(label),
    }
    .map_err(|cause| Flaw(label, cause.to_owned()))?;
    Ok((state(source, states)?, label, state(target, states)?))
}

/// The parts of `(A, B, C)`, of which only B may hold commas.
fn triple(text: &str) -> Option<[&str; 3]> {
    let inner = text.trim().strip_prefix('(')?.strip_suffix(')')?;
    let first = inner.bytes().position(|byte| byte == b',')?;
    let last = inner.bytes().rposition(|byte| byte == b',').filter(|&last| last > first)?;
    Some([&inner[..first], &inner[first + 1..last], &inner[last + 1..]].map(str::trim_ascii))
}

fn state(text: &str, states: u32) -> Result<u32, Flaw<'_>> {
    match number(text)? {
        state if state < states => Ok(state),
        state => Err(Flaw(
            text,
            format!(
                "there is no state {state}: the header declares {states} states, numbered from 0"
            ),
        )),
    }
}

fn number(text: &str) -> Result<u32, Flaw<'_>> {
    if text.is_empty() || !text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(Flaw(text, format!("expected a whole number, found `{text}`")));
    }
    let number = text.parse().ok().filter(|&number| number <= MAX_COUNT);
    number.ok_or_else(|| Flaw(text, format!("{text} is above the limit of {MAX_COUNT}")))
}

impl Flaw<'_> {
    fn on_line(self, file: &str, number: u64, line: &str) -> Diagnostic {
        let Flaw(part, cause) = self;
        let column = line[..part.as_ptr().addr() - line.as_ptr().addr()].chars().count() + 1;
        Diagnostic::new(cause).in_file(file).on_line(number, line, Some(column))
    }
}
