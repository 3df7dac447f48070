//! Writes Graphviz's DOT. petgraph's writer has neither frames nor tables.

use super::text::{shortened, xml};
use itertools::Itertools;
use std::collections::BTreeMap;
use std::fmt::{Arguments, Write};

const DEFAULTS: &str = r##"digraph model {
graph [rankdir=LR, fontname=Helvetica, fontsize=12, labeljust=l, style=rounded, color="#b8c2cc", nodesep=0.22, ranksep=0.5];
node [fontname=Helvetica, fontsize=11, height=0.3, width=0.3, color="#52606d"];
edge [fontname=Helvetica, fontsize=10, arrowsize=0.7, color="#52606d"];
"##;
/// The most lines under the title of a frame.
const MAX_NOTES: usize = 60;
/// A longer line of a label is cut.
const LINE_CHARACTERS: usize = 100;
/// And so is a label with more lines.
const LABEL_LINES: usize = 60;

/// DOT in the making. Nodes are named by number, so names stand only in labels.
pub(super) struct Graph(String);

impl Graph {
    pub(super) fn new() -> Graph {
        Graph(DEFAULTS.to_owned())
    }

    pub(super) fn finish(self) -> String {
        self.0 + "}\n"
    }

    pub(super) fn add(&mut self, statement: Arguments) {
        let _ = writeln!(self.0, "{statement};");
    }

    /// Arrows, each with its ends and its label. Loops on one node would cross each other's labels,
    /// so they share an arrow.
    pub(super) fn arrows(&mut self, arrows: Vec<(String, String, Vec<String>)>) {
        let mut loops = BTreeMap::<String, Vec<Vec<String>>>::new();
        for (from, to, label) in arrows {
            if from == to {
                loops.entry(from).or_default().push(label);
            } else {
                self.add(format_args!("{from} -> {to} [label={}]", dot_label(&label)));
            }
        }
        for (node, labels) in loops {
            self.add(format_args!(
                "{node} -> {node} [label={}]",
                dot_label(&labels.join(&"———".to_owned()))
            ));
        }
    }

    /// A frame with a title, and with notes under that.
    pub(super) fn cluster(
        &mut self,
        id: Arguments,
        (title, mut notes): (String, Vec<String>),
        fill: impl FnOnce(&mut Graph),
    ) {
        let line = |text: &String| format!("{}<br align=\"left\"/>", dot_line(text));
        let mut label = format!("<b>{}</b><br align=\"left\"/>", dot_line(&title));
        if notes.len() > MAX_NOTES {
            notes.splice(MAX_NOTES.., [format!("and {} more", notes.len() - MAX_NOTES)]);
        }
        if !notes.is_empty() {
            label += &format!("<font point-size=\"10\">{}</font>", notes.iter().map(line).join(""));
        }
        let _ = writeln!(self.0, "subgraph cluster_{id} {{\nlabel=<{label}>;");
        fill(self);
        self.0.push_str("}\n");
    }
}

/// For any label in DOT, which reads both entities and backslash escapes.
pub(super) fn dot_line(text: &str) -> String {
    xml(&shortened(text, LINE_CHARACTERS)).replace('\\', "\\\\")
}

/// A quoted DOT label of several centred lines.
pub(super) fn dot_label(lines: &[String]) -> String {
    let shown = lines.iter().take(LABEL_LINES).map(|line| dot_line(line));
    let more = (lines.len() > LABEL_LINES).then(|| "…".to_owned());
    format!("\"{}\"", shown.chain(more).join("\\n"))
}
