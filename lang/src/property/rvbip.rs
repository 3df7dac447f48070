//! Reads the monitors of RV-BIP: a Mealy or Moore machine in XML, and a map of its events.

use super::automaton::{Builder, verdict};
use super::condition::{Dialect, Scope};
use super::events::Events;
use super::passage::Passage;
use super::{file, formula};
use crate::source::Diagnostic;
use roxmltree::{Document, Node};
use rvmt_spec::monitor::{Automaton, Logic, MissingEdge, Property, Verdict};

type Result<T> = std::result::Result<T, Diagnostic>;

/// The XML parser recurses over nested elements.
const MAX_NESTING: usize = 100;

pub(super) fn read<S: Scope>(
    xml: Passage,
    map: Passage,
    mut events: Events<S>,
) -> Result<Property<S::Read>> {
    let xml = xml.trimmed();
    check_nesting(xml)?;
    let document = Document::parse(xml.text).map_err(|error| {
        let cause = error.to_string().replace(&format!(" at {}", error.pos()), "");
        xml.place(Diagnostic::new(format!("bad XML: {cause}")), error.pos().row, error.pos().col)
    })?;
    let root = Element { xml, node: document.root_element() };
    if !root.node.has_tag_name("VerificationMonitor") {
        let found = root.node.tag_name().name();
        return Err(root.error(format!("expected `VerificationMonitor`, found `{found}`")));
    }
    events.dialect = Dialect::RvBip;
    declare(map, &mut events)?;
    let logic = Logic::Automaton(automaton(root, &mut events)?);
    Ok(events.into_property(xml.file_stem(), file::observe(root.field("observe"))?, logic))
}

fn declare<S: Scope>(map: Passage, events: &mut Events<S>) -> Result<()> {
    let mut end = 0;
    for text in map.text.split_inclusive('\n') {
        let line = map.part(end..end + text.len()).trimmed();
        end += text.len();
        if line.text.is_empty() || line.text.starts_with('#') || line.text.starts_with("//") {
            continue;
        }
        let colon = line.text.find(':').filter(|&colon| colon > 0);
        let colon = colon.ok_or_else(|| line.error("expected `name : expression`"))?;
        let expression = line.part(colon + 1..line.text.trim_end_matches(';').len());
        events.declare(line.part(0..colon).trimmed(), expression)?;
    }
    Ok(())
}

fn automaton<S: Scope>(root: Element, events: &mut Events<S>) -> Result<Automaton> {
    let is_moore = match root.field("kind") {
        Some(kind) if kind.text.eq_ignore_ascii_case("moore") => true,
        Some(kind) if !kind.text.eq_ignore_ascii_case("mealy") => {
            return Err(kind.error(format!("expected `MEALY` or `MOORE`, found `{}`", kind.text)));
        }
        _ => false,
    };
    let states: Vec<Element> = root.within("State").collect();
    let mut builder = Builder::default();
    for state in &states {
        builder.state(state.require("id")?, state.output()?)?;
    }
    for state in &states {
        for transition in state.within("Transition") {
            let guard = formula::guard(transition.require("event")?, events)?;
            let to = transition.require("nextState")?;
            let own = transition.output()?.filter(|_| !(is_moore && builder.has_verdict(to.text)));
            builder.edge(state.require("id")?, guard, to, own)?;
        }
    }
    let is_initial = |state: &&Element| {
        state
            .field("initial")
            .is_some_and(|it| it.text.eq_ignore_ascii_case("true") || it.text == "1")
    };
    match states.iter().filter(is_initial).collect::<Vec<_>>()[..] {
        [only] => builder.finish(only.require("id")?, MissingEdge::False),
        [_, second, ..] => Err(second.error("the automaton has a second initial state".into())),
        [] => Err(root
            .error("the automaton has no initial state".into())
            .with_help("give one state the attribute `initial=\"true\"`")),
    }
}

#[derive(Clone, Copy)]
struct Element<'a> {
    xml: Passage<'a>,
    node: Node<'a, 'a>,
}

impl<'a> Element<'a> {
    fn within(self, tag: &'a str) -> impl Iterator<Item = Element<'a>> {
        let nodes = self.node.descendants().filter(move |node| node.has_tag_name(tag));
        nodes.map(move |node| Element { node, ..self })
    }

    /// An attribute, or the text of a child element, unless it is blank.
    fn field(self, name: &str) -> Option<Passage<'a>> {
        let attribute = self.node.attributes().find(|it| it.name().eq_ignore_ascii_case(name));
        let child = || {
            let child =
                self.node.children().find(|it| it.tag_name().name().eq_ignore_ascii_case(name))?;
            Some((child.range(), child.text()?))
        };
        let (range, text) = attribute.map(|it| (it.range_value(), it.value())).or_else(child)?;
        Some(self.xml.quoted(range, text).trimmed()).filter(|field| !field.text.is_empty())
    }

    fn require(self, name: &str) -> Result<Passage<'a>> {
        let tag = self.node.tag_name().name();
        self.field(name).ok_or_else(|| self.error(format!("this `{tag}` has no `{name}`")))
    }

    fn output(self) -> Result<Option<Verdict>> {
        self.field("output").or_else(|| self.field("verdict")).map(verdict).transpose()
    }

    fn error(self, message: String) -> Diagnostic {
        self.xml.error_at(self.node.range().start, message)
    }
}

fn check_nesting(xml: Passage) -> Result<()> {
    let (mut rest, mut depth) = (xml.text, 0_usize);
    while let Some(start) = rest.find('<') {
        let tag = &rest[start..];
        let opaque = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];
        let opaque = opaque.iter().find(|(opener, _)| tag.starts_with(opener));
        let end = match opaque {
            Some((opener, closer)) => {
                tag[opener.len()..].find(closer).map(|end| end + opener.len())
            }
            None => end_of_tag(tag),
        };
        // The parser reports what is not closed.
        let Some(end) = end else { break };
        if tag.starts_with("</") {
            depth = depth.saturating_sub(1);
        } else if opaque.is_none() && !tag[..end].ends_with('/') {
            depth += 1;
        }
        if depth > MAX_NESTING {
            let cause = format!("elements are nested past the limit of {MAX_NESTING} levels");
            return Err(xml.error_at(xml.text.len() - tag.len(), cause));
        }
        rest = &tag[end..];
    }
    Ok(())
}

fn end_of_tag(tag: &str) -> Option<usize> {
    let mut quote = None;
    tag.bytes().position(|byte| {
        match quote {
            None if byte == b'"' || byte == b'\'' => quote = Some(byte),
            Some(open) if open == byte => quote = None,
            _ => {}
        }
        quote.is_none() && byte == b'>'
    })
}
