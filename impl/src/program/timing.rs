//! What timed BIP adds to an atom type, compiled, and what it adds to an atom's state.

use crate::bits::Bits;
use crate::code::{Compiler, Slot, fault};
use crate::time::{ClockCode, ClockState, Condition, Constraint, Edge, Span};
use rvmt_spec::id::{Id, TransitionId};
use rvmt_spec::model::{AtomRef, AtomTiming, AtomType, Position, Resume, Urgency};
use rvmt_spec::semantics::{Fault, FaultKind};
use smallvec::SmallVec;

pub(crate) struct TimingCode {
    pub clocks: Vec<ClockCode>,
    pub transitions: Vec<TimedTransition>,
    pub initial_resume: Option<ResumeCode>,
}

pub(crate) struct TimedTransition {
    pub guard: Option<Condition>,
    pub urgency: Urgency,
    pub resume: Option<ResumeCode>,
}

pub(crate) struct ResumeCode {
    pub guard: Option<Condition>,
    pub position: Position,
}

pub(crate) struct InvariantCode {
    pub name: String,
    pub places: Bits,
    pub is_exact: bool,
    pub condition: Condition,
    pub position: Position,
}

/// Enabled transitions on ports.
pub(super) type Enabled = SmallVec<[(TransitionId, Constraint); 4]>;

/// One component's part of a timed state. Its intervals are of global time.
#[derive(Clone, Debug)]
pub(crate) struct LocalTime {
    /// The instant of its last step.
    pub at: i128,
    pub clocks: SmallVec<[ClockState; 1]>,
    /// The clocks before that step, with the values that it was shown.
    pub(super) shown: SmallVec<[(ClockState, f64); 1]>,
    /// For each offer. It means nothing for one that is not made.
    pub constraints: Vec<Constraint>,
    /// The invariants that end, by their position in the type, and the first of their ends.
    pub ends: SmallVec<[(usize, Edge); 1]>,
    pub end: Edge,
    /// When its action may end, until that has happened.
    pub resume: Option<(Span, Position)>,
    /// Until then, what its priorities have yet to decide among, and the rules that hold.
    pub(super) undecided: Option<Box<(Enabled, Bits)>>,
    /// While it is busy: every offer that it may make.
    pub possible_offers: Bits,
}

impl TimingCode {
    pub fn compile(atom: &AtomType, timing: &AtomTiming, guards: &mut Compiler<AtomRef>) -> Self {
        let mut condition =
            |it: &Option<_>| it.as_ref().map(|it| Condition::compile(it, timing, guards));
        let mut resume = |it: &Option<Resume>| {
            it.as_ref().map(|it| ResumeCode { guard: condition(&it.guard), position: it.site.0 })
        };
        let initial_resume = resume(&timing.initial_resume);
        let all =
            (0..atom.transitions.len()).map(|it| timing.transitions.get(&TransitionId::new(it)));
        let resumes: Vec<_> = all.clone().map(|it| resume(&it?.resume)).collect();
        let transitions = all.zip(resumes).map(|(declared, resume)| TimedTransition {
            guard: declared.and_then(|it| condition(&it.guard)),
            urgency: declared.map_or(Urgency::Lazy, |it| it.urgency),
            resume,
        });
        TimingCode {
            transitions: transitions.collect(),
            clocks: timing.clocks.iter().map(ClockCode::new).collect(),
            initial_resume,
        }
    }
}

impl InvariantCode {
    pub fn all(timing: &AtomTiming, guards: &mut Compiler<AtomRef>) -> Vec<InvariantCode> {
        let compiled = timing.invariants.iter().map(|it| InvariantCode {
            name: it.name.clone(),
            places: it.places.iter().map(|place| place.index()).collect(),
            is_exact: it.is_exact,
            condition: Condition::compile(&it.condition, timing, guards),
            position: it.site.0,
        });
        compiled.collect()
    }

    #[cold]
    pub fn broken(&self) -> Box<Fault> {
        fault(FaultKind::BrokenInvariant(self.name.clone()), self.position)
    }

    pub fn applies(&self, marking: &Bits) -> bool {
        self.places.is_subset(marking) && (!self.is_exact || marking.is_subset(&self.places))
    }
}

impl LocalTime {
    /// Before the initial transition.
    pub(super) fn new(clock_count: usize, offer_count: usize) -> LocalTime {
        LocalTime {
            at: 0,
            clocks: SmallVec::from_elem(ClockState::INITIAL, clock_count),
            shown: SmallVec::from_elem((ClockState::INITIAL, 0.0), clock_count),
            constraints: vec![Constraint::NONE; offer_count],
            ends: SmallVec::new(),
            end: Edge::NONE,
            resume: None,
            undecided: None,
            possible_offers: Bits::default(),
        }
    }

    /// Writes the clocks into the frame, before the actions of a step.
    #[inline(always)]
    pub(super) fn show_clocks(&mut self, timing: &TimingCode, frame: &mut [Slot]) {
        for ((code, clock), shown) in timing.clocks.iter().zip(&self.clocks).zip(&mut self.shown) {
            *shown = (*clock, code.show(clock, self.at, frame));
        }
    }

    /// Takes them from the frame as the actions so far have left them.
    #[inline(always)]
    pub(super) fn read_clocks(&mut self, timing: &TimingCode, frame: &mut [Slot]) {
        for ((code, clock), shown) in timing.clocks.iter().zip(&mut self.clocks).zip(&self.shown) {
            *clock = code.read(shown, self.at, frame);
        }
    }
}
