//! A system's names as pieces of JSON, escaped once so that writing a line only copies them.

use super::json;
use rvmt_spec::id::{AtomTypeId, PortId};
use rvmt_spec::model::AtomType;
use rvmt_spec::system::Component;

/// A copy of this fixed size is two instructions, where one of any size is a call.
const SHORT_BYTES: usize = 32;

/// Text that many lines share.
#[derive(Clone)]
pub(super) enum Piece {
    /// Padded text, and its length.
    Short([u8; SHORT_BYTES], u8),
    Long(Box<[u8]>),
}

/// The pieces of one component.
pub(super) struct ComponentText {
    pub atom_type: AtomTypeId,
    /// `"worker1"`
    pub name: Piece,
    /// `{"done":"worker1","at":`
    pub done: Piece,
    /// `"worker1.`
    pub before_port: Piece,
}

/// The pieces of one atom type.
pub(super) struct AtomText {
    /// `"free"`
    pub places: Vec<Piece>,
    /// `exec"`
    pub ports: Vec<Piece>,
    /// `,"vars":{"x":` for the first variable, and `,"y":` for the others.
    pub variables: Vec<Piece>,
    /// By transition: whether its port does not tell it from the others.
    pub is_ambiguous: Vec<bool>,
}

impl Piece {
    fn new(text: &[u8]) -> Piece {
        let mut padded = [0; SHORT_BYTES];
        let Some(start) = padded.get_mut(..text.len()) else { return Piece::Long(text.into()) };
        start.copy_from_slice(text);
        Piece::Short(padded, text.len() as u8)
    }

    /// A name, escaped but not quoted, between two texts.
    pub fn around(before: &str, name: &str, after: &str) -> Piece {
        let mut quoted = Vec::new();
        json::write_string(&mut quoted, name);
        Piece::new(&[before.as_bytes(), &quoted[1..quoted.len() - 1], after.as_bytes()].concat())
    }

    #[inline(always)]
    pub fn write(&self, line: &mut Vec<u8>) {
        match self {
            Piece::Short(padded, length) => {
                let end = line.len() + usize::from(*length);
                line.extend_from_slice(padded);
                line.truncate(end);
            }
            Piece::Long(text) => line.extend_from_slice(text),
        }
    }
}

impl ComponentText {
    pub fn new(Component { name, atom_type, .. }: &Component) -> ComponentText {
        ComponentText {
            atom_type: *atom_type,
            name: Piece::around("\"", name, "\""),
            done: Piece::around(r#"{"done":""#, name, r#"","at":"#),
            before_port: Piece::around("\"", name, "."),
        }
    }
}

impl AtomText {
    pub fn new(atom: &AtomType) -> AtomText {
        let mut uses = vec![0; atom.ports.len()];
        atom.transitions.iter().flat_map(|it| it.port).for_each(|port| uses[port] += 1);
        let is_shared = |port: PortId| atom.nondeterministic && uses[port] > 1;
        let openings = std::iter::once(r#","vars":{""#).chain(std::iter::repeat(",\""));
        let variables = atom.declared_variables().iter().zip(openings);
        AtomText {
            places: atom.places.iter().map(|name| Piece::around("\"", name, "\"")).collect(),
            ports: atom.ports.iter().map(|port| Piece::around("", &port.name, "\"")).collect(),
            variables: variables.map(|(it, open)| Piece::around(open, &it.name, "\":")).collect(),
            is_ambiguous: atom
                .transitions
                .iter()
                .map(|it| it.port.is_some_and(is_shared))
                .collect(),
        }
    }
}
