//! The faults that a net is given on purpose.

use super::Feature::{Internal, Lenient, PetriNets};
use super::action::count_round;
use super::place::{Locations, add_place, counter, plain};
use super::scope::Scope;
use super::strategies::Strategies;
use proptest::prelude::Strategy;
use proptest::sample::select;
use rvmt_spec::model::{AtomRef, AtomType, Expr, Transition};

#[derive(Clone, Copy, Debug)]
pub(super) enum Fault {
    AmbiguousPort,
    UnsafeMarking,
    AmbiguousInternal,
    EndlessInternal { counts: bool },
}

impl Strategies {
    pub(super) fn fault(&self) -> impl Strategy<Value = Fault> + use<> {
        let mut faults = vec![Fault::AmbiguousPort];
        faults.extend((self.has(PetriNets) || self.has(Lenient)).then_some(Fault::UnsafeMarking));
        if self.has(Internal) {
            faults.extend([Fault::AmbiguousInternal, Fault::EndlessInternal { counts: false }]);
            faults.push(Fault::EndlessInternal { counts: true });
        }
        select(faults)
    }
}

/// `victim` is a transition on a port, and `track` the first of the net.
pub(super) fn add_fault(
    atom: &mut AtomType,
    fault: Fault,
    victim: usize,
    guard: Expr<AtomRef>,
    track: &Locations,
    scope: &Scope<AtomRef>,
) {
    let (guard, first, last) = (Some(guard), &track[0].1, &track[track.len() - 1].1);
    match fault {
        Fault::UnsafeMarking => {
            let never_left = add_place(atom);
            atom.transitions[victim].to.insert(never_left);
        }
        // These loops soon repeat a state, which shows them to be endless without counting.
        Fault::EndlessInternal { counts } => {
            let count = counter(scope).filter(|_| counts).map(|x| count_round(x, 3));
            let action = count.into_iter().collect();
            atom.transitions.push(Transition { guard, action, ..plain(last, None, last) });
        }
        Fault::AmbiguousInternal if track.len() > 1 => {
            let rival = Transition { guard, ..plain(first, None, last) };
            atom.transitions.extend([rival.clone(), rival]);
        }
        _ => atom.transitions.push(Transition { guard, ..atom.transitions[victim].clone() }),
    }
}
