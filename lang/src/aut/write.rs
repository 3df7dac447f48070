//! Writes `.aut` files.

use super::read::HIDDEN_LABELS;
use rvmt_spec::lts::{Action, Lts};
use std::io::{self, Write};

/// Writes a whole system.
pub fn write<S, L: AsRef<str>>(out: &mut dyn Write, lts: &Lts<S, L>) -> io::Result<()> {
    let (states, transitions) = (lts.graph.node_count(), lts.graph.edge_count());
    write_header(out, lts.initial.index(), transitions as u64, states)?;
    lts.graph.raw_edges().iter().try_for_each(|edge| {
        write_transition(out, edge.source().index(), &edge.weight, edge.target().index())
    })
}

/// Writes the first line.
pub fn write_header(
    out: &mut dyn Write,
    initial: usize,
    transitions: u64,
    states: usize,
) -> io::Result<()> {
    writeln!(out, "des ({initial}, {transitions}, {states})")
}

/// Writes one transition. A visible `i` or `tau` gains `()`, so that it is still visible when read.
pub fn write_transition(
    out: &mut dyn Write,
    source: usize,
    action: &Action<impl AsRef<str>>,
    target: usize,
) -> io::Result<()> {
    let (label, suffix) = match action {
        Action::Hidden => (HIDDEN_LABELS[0], ""),
        Action::Visible(label) if HIDDEN_LABELS.contains(&label.as_ref()) => (label.as_ref(), "()"),
        Action::Visible(label) => (label.as_ref(), ""),
    };
    if label.contains(['\n', '\r']) {
        return Err(io::Error::other(format!("the label {label:?} does not fit on one line")));
    }
    writeln!(out, "({source}, \"{label}{suffix}\", {target})")
}
