//! Formulas with bounds. They are drawn last, so a seed gives the same system with or without them.

use super::Feature;
use super::generator::Generator;
use rvmt_spec::id::{EventId, Id};
use rvmt_spec::monitor::Mtl::{self, *};
use rvmt_spec::monitor::{AnyLogic, AnyProperty, BoundKind, Interval, Logic, Property, Time};

impl Generator {
    /// The same properties, in which formulas with bounds may replace those without.
    pub fn with_bounds(&mut self, properties: &[Property], is_focus: bool) -> Vec<AnyProperty> {
        let is_active = self.chance(Feature::Bounds.percent()) || is_focus;
        let replace = |property: &Property| {
            let plain = match &property.logic {
                Logic::Ltl(plain) if is_active => plain,
                _ => return property.clone().into(),
            };
            let events: Vec<EventId> = (0..property.events.len()).map(EventId::new).collect();
            let formula = self.bounded_requirement(&events, plain.into());
            let is_numbered = |it: Interval| it != Interval { from: Time(0), to: Some(Time(0)) };
            let mut bounds = formula.parts().into_iter().filter_map(Mtl::bound);
            let kind = bounds.any(is_numbered).then_some(BoundKind::Number);
            AnyProperty { logic: AnyLogic::formula(formula, kind), ..property.clone().into() }
        };
        properties.iter().map(replace).collect()
    }

    fn bounded_requirement(&mut self, events: &[EventId], plain: Mtl) -> Mtl {
        let depths = [self.pick(&[0, 0, 1]), self.pick(&[1, 1, 2])];
        let [cause, effect] = depths.map(|depth| self.bounded(events, depth));
        let always = |body| Always(Interval::ALL, Box::new(body));
        match self.between(0..=5) {
            0 => *effect,
            1 => self.pick(&[And, Or, Iff])(plain.into(), always(Implies(cause, effect)).into()),
            2 => always(Eventually(Interval::ALL, effect)),
            _ => always(Implies(cause, effect)),
        }
    }

    fn bounded(&mut self, events: &[EventId], depth: u32) -> Box<Mtl> {
        if depth == 0 {
            let depth = self.pick(&[0, 0, 0, 1]);
            return Box::new((&self.formula(events, depth)).into());
        }
        let (from, width) = (self.pick(&[0, 0, 0, 1, 2, 4]), self.pick(&[0, 1, 2, 3, 5, 8]));
        let steps = |count: i128| Time(count * Time::UNIT.0);
        let interval =
            Interval { from: steps(from), to: self.chance(90).then(|| steps(from + width)) };
        let [first, second] = [depth - 1, 0].map(|depth| self.bounded(events, depth));
        Box::new(match self.between(0..=9) {
            0..=5 => {
                self.pick(&[Eventually, Eventually, Always, Once, Historically])(interval, first)
            }
            6 | 7 => self.pick(&[Until, Release, Since])(first, interval, second),
            _ => self.pick(&[Until, Release, Since])(second, interval, first),
        })
    }
}
