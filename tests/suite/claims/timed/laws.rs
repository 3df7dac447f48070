//! The timed semantics against the untimed one, and intervals against the clocks' plain values.

use super::{Rule, SEEDS, features};
use crate::claims::seeded;
use itertools::Itertools;
use proptest::prelude::*;
use proptest::sample::Index;
use rvmt_oracle::generate::{Feature, Features, sample, strategy};
use rvmt_spec::id::{ComponentId, Id, VarId, with_ids};
use rvmt_spec::model::BinaryOp::*;
use rvmt_spec::model::{
    AtomRef, AtomTiming, Clock, Expr, Float, Site, Timing, Type, Value, Variable,
};
use rvmt_spec::monitor::Time;
use rvmt_spec::semantics::{self, Inputs, Ready, evaluate};
use rvmt_spec::system::System;
use rvmt_spec::timed::{Interval, LocalTime, global};

/// The same system with a clock `t` in each atom, and the lazy guard `t >= 0` on each port.
fn with_idle_clocks(mut system: System) -> System {
    let mut timing = Timing::new();
    for (id, atom) in with_ids(&mut system.model.atom_types) {
        let (t, mut added) = (VarId::new(atom.variables.len()), AtomTiming::default());
        atom.variables.push(Variable { name: "t".into(), ty: Type::Float, exported: false });
        added.clocks.push(Clock::new(t, 1, Site::NOWHERE));
        let [t, zero] = [Expr::Read(AtomRef::Variable(t)), Expr::Literal(Value::Int(0))];
        let guard = Expr::Binary(GreaterOrEqual, t.into(), zero.into(), Site::NOWHERE);
        for (id, _) in with_ids(&atom.transitions).filter(|(_, it)| it.port.is_some()) {
            added.transitions.entry(id).or_default().guard = Some(guard.clone());
        }
        timing.insert(id, added);
    }
    system.with_timing(timing)
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn guards_that_always_hold_leave_the_untimed_semantics(
        sample in strategy(Features::finite().with([Feature::Large])),
        choices: [Index; 10],
    ) {
        let (plain, inputs) = (&sample.system, &Inputs::default());
        let system = &with_idle_clocks(plain.clone());
        let mut expected = semantics::global::initial(plain, inputs).unwrap();
        let mut q = global::initial(system, inputs).unwrap();
        for choice in choices {
            let (enabled, outlook) = (semantics::global::enabled(plain, &expected, &[]), global::outlook(system, &q, &[]));
            let timed = outlook.choices();
            let always = enabled.iter().map(|it| (&it.interaction, Interval::since(q.now)));
            prop_assert_eq!(timed.iter().map(|(it, instants)| (&it.interaction, *instants)).counts(), always.counts());
            let Some(&(chosen, _)) = (!timed.is_empty()).then(|| choice.get(&timed)) else { break };
            expected = semantics::global::fire(plain, &expected, chosen, inputs).unwrap();
            q = global::fire(system, &q, chosen, q.now + Time(choice.index(3) as i128), inputs).unwrap();
            for (ready, expected) in q.untimed.iter().zip(&expected) {
                prop_assert!(ready.marking == expected.marking && ready.vars.starts_with(&expected.vars));
            }
        }
    }
}

/// A ready component, whose guards are evaluated on the values of its clocks.
struct Plain<'a> {
    system: &'a System,
    component: ComponentId,
    ready: &'a Ready,
    time: &'a LocalTime,
}

impl Plain<'_> {
    fn data(&self, expr: &Expr<AtomRef>) -> Value {
        let read = |name: &AtomRef| match *name {
            AtomRef::Variable(id) => self.ready.vars[id].clone(),
            AtomRef::Parameter(id) => self.system.components[self.component].arguments[id].clone(),
        };
        evaluate(expr, read).unwrap()
    }

    fn number(&self, expr: &Expr<AtomRef>) -> f64 {
        match self.data(expr) {
            Value::Int(number) => number as f64,
            Value::Float(Float(number)) => number,
            other => panic!("{other} is no number"),
        }
    }

    fn first_clock(&self, expr: &Expr<AtomRef>) -> Option<usize> {
        self.system.atom_timing(self.component).first_clock(expr)
    }

    /// The generated numbers are so small that this is exact.
    fn nanoseconds(&self, term: &Expr<AtomRef>, unit: f64, at: Time) -> f64 {
        let Some(clock) = self.first_clock(term) else { return (self.number(term) * unit).round() };
        let of = |term| self.nanoseconds(term, unit, at);
        match term {
            Expr::Unary(_, a, _) => -of(a),
            Expr::Binary(Add, a, b, _) => of(a) + of(b),
            Expr::Binary(Subtract, a, b, _) => of(a) - of(b),
            Expr::Binary(Divide, a, b, _) => of(a) / self.number(b),
            Expr::Binary(_, a, b, _) if self.first_clock(a).is_some() => of(a) * self.number(b),
            Expr::Binary(_, a, b, _) => self.number(a) * of(b),
            _ => self.time.clocks[clock].at(at).0 as f64,
        }
    }

    fn holds(&self, guard: &Expr<AtomRef>, at: Time) -> bool {
        let (Some(clock), Expr::Binary(op, a, b, _)) = (self.first_clock(guard), guard) else {
            return self.data(guard) == Value::Bool(true);
        };
        let unit = self.system.atom_timing(self.component).clocks[clock].unit as f64;
        let gap = || self.nanoseconds(a, unit, at) - self.nanoseconds(b, unit, at);
        match op {
            And => self.holds(a, at) && self.holds(b, at),
            Or => self.holds(a, at) || self.holds(b, at),
            Less => gap() < 0.0,
            LessOrEqual => gap() <= 0.0,
            Greater => gap() > 0.0,
            GreaterOrEqual => gap() >= 0.0,
            _ => gap() == 0.0,
        }
    }

    /// Whether each term of it moves by one nanosecond at a time, or not at all.
    fn is_exact(&self, guard: &Expr<AtomRef>) -> bool {
        let is_clock = |it| self.first_clock(it).is_some();
        self.time.clocks.iter().all(|it| [0.0, 1.0].contains(&it.speed.0))
            && guard.parts().into_iter().all(|part| match part {
                Expr::Binary(Multiply | Divide, ..) => !is_clock(part),
                Expr::Binary(Add, a, b, _) => !(is_clock(a) && is_clock(b)),
                _ => true,
            })
    }

    /// Checks each guard around the ends of its interval, and gives the number of checks.
    fn check(&self, context: &dyn std::fmt::Debug) -> usize {
        let mut checks = 0;
        for (id, transition) in with_ids(&self.system.atom_type(self.component).transitions) {
            let added = self.system.atom_timing(self.component).transitions.get(&id);
            let Some(guard) = added.and_then(|it| it.guard.as_ref()) else { continue };
            let is_enabled = transition.from.is_subset(&self.ready.marking)
                && transition.guard.iter().all(|it| self.holds(it, self.time.at));
            if !is_enabled || self.time.clocks.iter().any(|it| it.speed.0.fract() != 0.0) {
                continue;
            }
            let interval = self.time.offers.get(&id).map_or(Interval::NEVER, |it| it.interval);
            let ends = [interval.first(), interval.last()].into_iter().flatten();
            let around = ends.clone().chain([self.time.at]).cartesian_product(-4..=4);
            for at in around.map(|(end, shift)| end + Time(shift)) {
                // An end between two nanoseconds is rounded.
                let is_rounded =
                    !self.is_exact(guard) && ends.clone().any(|end| (at - end).0.abs() <= 2);
                let agrees = interval.contains(at) == self.holds(guard, at);
                assert!(
                    agrees || is_rounded,
                    "{id:?} has {interval:?} at {at:?}: {:?} {context:?}",
                    self.time
                );
                checks += usize::from(!is_rounded);
            }
        }
        checks
    }
}

#[test]
fn an_interval_has_the_instants_at_which_its_guard_holds() {
    let mut checks = 0;
    for seed in 0..SEEDS {
        let unwanted = [Feature::AtomPriorities, Feature::Parameters, Feature::Builtins];
        let sample = sample(seed, features().without(unwanted));
        let system = &sample.system;
        for (_, q) in Rule::Specified.trace(system, seed, 20).iter().flat_map(|it| &it.steps) {
            for (component, local) in with_ids(&q.untimed) {
                let plain = |ready| Plain { system, component, ready, time: &q.times[component] };
                checks += local.ready().map_or(0, |ready| plain(ready).check(&sample));
            }
        }
    }
    assert!(checks > 20_000, "{checks}");
}
