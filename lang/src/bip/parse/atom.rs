//! `atom type`, which is `atomic type` in BIP1.

use super::timing::declare_speeds;
use crate::bip::parser::{Name, Parser};
use crate::bip::problem::Result;
use crate::bip::syntax::{Atom, AtomBody, Export, Transition};

const STARTS: [&str; 11] = [
    "data",
    "clock",
    "port",
    "export",
    "place",
    "initial",
    "on",
    "internal",
    "priority",
    "invariant",
    "end",
];
const NOT_IN_BIP1: [&str; 3] = ["clock", "internal", "invariant"];

impl<'a> Parser<'a> {
    pub(crate) fn atom(&mut self, nondeterministic: bool) -> Result<Atom<'a>> {
        let (name, parameters) = self.component_heading()?;
        let (mut body, mut marked) = (AtomBody::default(), Vec::new());
        while self.has_declaration()? {
            self.atom_item(&mut body, &mut marked)?;
        }
        body.initial_marking.extend(marked);
        declare_speeds(&mut body);
        Ok(Atom { name, parameters, nondeterministic, body })
    }

    /// Reads one declaration. `marked` gets the places that BIP1 declares `= initial`.
    fn atom_item(&mut self, body: &mut AtomBody<'a>, marked: &mut Vec<Name<'a>>) -> Result<()> {
        let (exported, is_bip1) = (self.eat("export"), self.is_bip1());
        match (self.token.text, is_bip1) {
            ("data", true) if exported && self.sees_is() => body.data_exports.push(self.export()?),
            ("port", true) if exported && self.sees_is() => body.exports.push(self.export()?),
            ("data", _) => body.variables.extend(self.data(exported)?),
            ("port", _) => self.atom_ports(exported, body)?,
            ("clock", false) if exported => return Err(self.problem("a clock cannot be exported")),
            _ if exported => return Err(self.unexpected(&["data", "port"])),
            ("place", _) | ("places", false) => {
                self.advance();
                body.places.extend(self.commas(|parser| {
                    let place = parser.name("a place")?;
                    if is_bip1 && parser.eat("=") {
                        parser.expect("initial")?;
                        marked.push(place.clone());
                    }
                    Ok(place)
                })?);
            }
            ("clock", false) => self.clocks(body)?,
            ("invariant", false) => body.invariants.push(self.invariant()?),
            ("initial", _) => self.initial(body)?,
            ("on", _) | ("internal", false) => body.transitions.push(self.transition()?),
            ("priority", _) => body.priorities.push(self.rule(Self::port_or_wildcard)?),
            _ => {
                let starts =
                    STARTS.into_iter().filter(|&start| !is_bip1 || !NOT_IN_BIP1.contains(&start));
                return Err(self.unexpected(&Vec::from_iter(starts)));
            }
        }
        Ok(())
    }

    /// Whether `port Type name` or `data Type name` is followed by `is`.
    fn sees_is(mut self) -> bool {
        self.advance();
        self.path("a type").is_ok() && self.second().text == "is"
    }

    fn atom_ports(&mut self, exported: bool, body: &mut AtomBody<'a>) -> Result<()> {
        let ports = self.ports()?;
        let names = ports.iter().map(|port| port.name.clone());
        if exported && self.eat(if self.is_bip1() { "=" } else { "as" }) {
            let name = self.name("the exported name")?;
            body.exports.push(Export { name, behind: names.collect() });
        } else if exported {
            body.exports.extend(names.map(|name| Export { behind: vec![name.clone()], name }));
        }
        body.ports.extend(ports);
        Ok(())
    }

    /// `to a, b`, or the same with `from`.
    pub(super) fn places(&mut self, keyword: &str) -> Result<Vec<Name<'a>>> {
        self.expect(keyword)?;
        self.commas(|parser| parser.name("a place"))
    }

    /// `initial to a, b do ..`. BIP1 may leave the places out.
    fn initial(&mut self, body: &mut AtomBody<'a>) -> Result<()> {
        let has_places = !self.is_bip1() || self.second().text == "to";
        if has_places && !body.initial_marking.is_empty() {
            return Err(self.problem("an atom type has only one initial transition"));
        }
        self.advance();
        if has_places {
            body.initial_marking = self.places("to")?;
        }
        body.initial_action.extend(self.action("do")?);
        body.initial_resume = self.resume(false)?;
        Ok(())
    }

    fn transition(&mut self) -> Result<Transition<'a>> {
        let keyword = self.advance();
        let is_internal = keyword.text != "on";
        Ok(Transition {
            at: keyword.at,
            port: (!is_internal).then(|| self.name("a port")).transpose()?,
            from: self.places("from")?,
            to: self.places("to")?,
            guard: self.after("provided", Self::expression)?,
            urgency: self.urgency(is_internal)?,
            action: self.action("do")?,
            resume: self.resume(is_internal)?,
        })
    }

    fn port_or_wildcard(&mut self) -> Result<Option<Name<'a>>> {
        if self.eat("*") { Ok(None) } else { self.name("a port or `*`").map(Some) }
    }
}
