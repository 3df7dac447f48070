//! The ports of an atom type, and the offers that they can make.

use crate::bits::Bits;
use rvmt_spec::id::{Id, TransitionId, VarId};
use rvmt_spec::model::{AtomType, Port};
use std::ops::Range;

rvmt_spec::ids! {
    /// "The nth of the transitions that a port offers". Only a non-deterministic atom has more
    /// than one for a port.
    pub(crate) OfferId;
}

pub(crate) struct PortCode {
    pub variables: Vec<VarId>,
    pub transitions: Bits,
    /// Its transition, if it has just one.
    pub sole_transition: Option<TransitionId>,
    pub first_offer: OfferId,
    /// The most transitions that it offers at once, and at least 1.
    pub offer_count: usize,
}

impl PortCode {
    /// `leaving` groups the transitions that can be enabled together.
    pub(super) fn of_atom(atom: &AtomType, leaving: &[Vec<TransitionId>]) -> Vec<PortCode> {
        let unused = |port: &Port| PortCode {
            variables: port.variables.clone(),
            transitions: Bits::default(),
            sole_transition: None,
            first_offer: OfferId(0),
            offer_count: 1,
        };
        let (mut ports, mut counts): (Vec<_>, _) =
            (atom.ports.iter().map(unused).collect(), vec![0; atom.ports.len()]);
        for together in leaving {
            let on_ports = together.iter().filter_map(|&id| Some((id, atom.transitions[id].port?)));
            for (transition, port) in on_ports.clone() {
                ports[port].sole_transition =
                    ports[port].transitions.is_empty().then_some(transition);
                ports[port].transitions.insert(transition.index());
                counts[port] += usize::from(atom.nondeterministic);
                ports[port].offer_count = ports[port].offer_count.max(counts[port]);
            }
            on_ports.for_each(|(_, port)| counts[port] = 0);
        }
        let mut next = 0;
        for port in &mut ports {
            port.first_offer = OfferId::new(next);
            next += port.offer_count;
        }
        ports
    }

    #[inline]
    pub fn offers(&self) -> Range<usize> {
        self.first_offer.index()..self.first_offer.index() + self.offer_count
    }
}
