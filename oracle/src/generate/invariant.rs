//! Invariants of an atom type. Most of them hold.

use super::Feature::{Invariants, Timed};
use super::builder::Builder;
use super::clock::{ClockGuard, ClockScope};
use super::clock_action::reset;
use super::condition::Condition;
use super::expr::{binary, int};
use super::key::{Key, key};
use super::parts::{PartKind, Parts};
use super::place::{Locations, counter};
use super::scope::Scope;
use super::strategies::{Strategies, fields};
use proptest::prelude::{BoxedStrategy, any};
use proptest::sample::select;
use rvmt_spec::model::BinaryOp::{And, LessOrEqual, Or};
use rvmt_spec::model::{AtomRef, AtomType, Expr, Invariant, Marking, Site};

#[derive(Clone, Debug)]
pub(super) struct InvariantSketch {
    /// Where it applies, and whether only at exactly that marking.
    places: Option<(Key, bool)>,
    on_clocks: Option<ClockGuard>,
    /// The most that the first `int` may be, unless the condition holds.
    on_data: Option<(i64, Option<Condition>)>,
    /// Whether the transitions into its places leave the clock as it is, and so may break it.
    is_risky: bool,
}

impl Strategies {
    pub(super) fn invariants(&self) -> BoxedStrategy<Parts<InvariantSketch>> {
        let on_data = if self.has(Timed) { 25 } else { 100 };
        let invariant = fields!(InvariantSketch {
            places: self.maybe(PartKind::Detail, 75, (key(), any::<bool>())),
            on_clocks: self.maybe(
                PartKind::Guard,
                self.with(Timed, 85),
                self.clock_guard([1, 100, 1], &[2, 3, 3, 3, 4, 4])
            ),
            on_data: self.maybe(
                PartKind::Guard,
                on_data,
                (select(&[1, 2, 3, 4, 4, 4][..]), self.guard(70))
            ),
            is_risky: self.flag(8),
        });
        self.parts(PartKind::Net, &[35, 10].map(|it| self.with(Invariants, it)), invariant)
    }
}

impl Builder {
    /// It has no name yet. There is none without a condition.
    pub fn invariant(
        &mut self,
        sketch: &InvariantSketch,
        atom: &mut AtomType,
        tracks: &[Locations],
        (data, clocks): (&Scope<AtomRef>, Option<ClockScope>),
    ) -> Option<Invariant> {
        let on_clocks = sketch.on_clocks.as_ref().zip(clocks);
        let on_clocks = on_clocks.and_then(|(guard, scope)| self.clock_guard(guard, scope));
        let on_data =
            sketch.on_data.as_ref().zip(counter(data)).map(|((most, unless), counter)| {
                let small = binary(Expr::Read(counter), LessOrEqual, int(*most));
                unless.iter().fold(small, |small, it| binary(self.condition(it, data), Or, small))
            });
        let places = sketch.places.map_or_else(Marking::new, |(key, is_exact)| {
            let all = tracks.iter().filter_map(|track| key.choose(track.clone())).flatten();
            all.take(if is_exact { usize::MAX } else { 1 }).collect()
        });
        if let Some(scope) = clocks.filter(|_| on_clocks.is_some() && !sketch.is_risky) {
            let entering = atom.transitions.iter_mut().filter(|it| !it.to.is_disjoint(&places));
            entering.for_each(|transition| transition.action.push(reset(scope.main)));
        }
        let condition = on_clocks.into_iter().chain(on_data).reduce(|a, b| binary(a, And, b))?;
        let mut invariant = Invariant::new(String::new(), condition, Site::NOWHERE);
        (invariant.places, invariant.is_exact) = (places, sketch.places.is_some_and(|it| it.1));
        Some(invariant)
    }
}
