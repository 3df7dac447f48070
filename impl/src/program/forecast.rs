//! What can be told of a step before it has run, so that time need not wait for it.
//!
//! The assignments that rest on no call are run ahead on a copy of the frame. A guard or an invariant
//! that reads only their results then has its final interval. Any other may have any.

use super::atom::AtomCode;
use super::atom_step::{AtomMachine, Control};
use super::timed_step::span;
use super::timing::LocalTime;
use crate::bits::Bits;
use crate::code::{Compiler, Effects, Instruction, Log, Machine, Slot, World};
use crate::time::{Condition, Constraint, Edge, Span};
use rvmt_spec::id::{Id, TransitionId, with_ids};
use rvmt_spec::model::{AtomRef, AtomTiming, AtomType, Builtin, Expr, Model, Statement, Type};

/// For the transitions and invariants of a timed atom type.
#[derive(Default)]
pub(crate) struct Forecasts {
    actions: Vec<Ahead>,
    /// What the guards of each transition read, on data and on clocks, and what each invariant does.
    guards: Vec<[Reads; 2]>,
    invariants: Vec<Reads>,
}

/// The part of an action that can run ahead, and the variables that the rest may assign.
struct Ahead {
    code: Vec<Instruction>,
    unknown: Bits,
}

/// The variables that an expression reads. There are none to name if it makes a call that has an effect.
struct Reads(Option<Bits>);

impl Reads {
    fn of(expr: Option<&Expr<AtomRef>>, model: &Model) -> Reads {
        let mut read = Bits::default();
        for part in expr.iter().flat_map(|expr| expr.parts()) {
            match part {
                Expr::Read(AtomRef::Variable(variable)) => _ = read.insert(variable.index()),
                Expr::Call(call) => match model.builtin(call.callee) {
                    Some(Builtin::Abs | Builtin::Min | Builtin::Max) => {}
                    _ => return Reads(None),
                },
                _ => {}
            }
        }
        Reads(Some(read))
    }

    fn are_known(&self, unknown: &Bits) -> bool {
        self.0.as_ref().is_some_and(|read| !read.meets(unknown))
    }
}

impl Forecasts {
    pub(super) fn compile(
        (model, atom, timing): (&Model, &AtomType, &AtomTiming),
        compiler: &mut Compiler<AtomRef>,
    ) -> Forecasts {
        let guards = with_ids(&atom.transitions).map(|(id, transition)| {
            let on_clocks = timing.transitions.get(&id).and_then(|it| it.guard.as_ref());
            [transition.guard.as_ref(), on_clocks].map(|guard| Reads::of(guard, model))
        });
        let ahead = |action: &[Statement<AtomRef>], compiler: &mut Compiler<AtomRef>| {
            let mut ahead = Ahead { code: Vec::new(), unknown: Bits::default() };
            for statement in action {
                compiler.effects = Effects::default();
                let code = compiler.action(std::slice::from_ref(statement));
                if !is_known(statement, (model, atom), &ahead.unknown) {
                    ahead.unknown.add(&compiler.effects.assigns);
                    continue;
                }
                ahead.code.extend(code);
                if matches!(statement, Statement::Assign(..)) {
                    ahead.unknown.subtract(&compiler.effects.assigns);
                }
            }
            ahead
        };
        Forecasts {
            guards: guards.collect(),
            actions: atom.transitions.iter().map(|it| ahead(&it.action, compiler)).collect(),
            invariants: timing
                .invariants
                .iter()
                .map(|it| Reads::of(Some(&it.condition), model))
                .collect(),
        }
    }
}

fn is_known(
    statement: &Statement<AtomRef>,
    (model, atom): (&Model, &AtomType),
    unknown: &Bits,
) -> bool {
    let has_value = |expr| Reads::of(Some(expr), model).are_known(unknown);
    match statement {
        Statement::Assign(AtomRef::Variable(variable), value) => {
            !matches!(atom.variables[*variable].ty, Type::Extern(_)) && has_value(value)
        }
        Statement::If(condition, then, otherwise) => {
            has_value(condition)
                && then.iter().chain(otherwise).all(|it| is_known(it, (model, atom), unknown))
        }
        _ => false,
    }
}

impl AtomCode {
    /// What stands for an atom's time while it is busy with a transition: all that it may offer, and
    /// the earliest end of an invariant that it may have.
    pub fn forecast(
        &self,
        (control, frame, time): (&Control, &[Slot], &LocalTime),
        transition: TransitionId,
        world: &World,
    ) -> LocalTime {
        let mut time = time.clone();
        let Some(timing) = &self.timing else {
            time.possible_offers.clone_from(self.possible_offers(transition));
            return time;
        };
        let mut frame: Vec<Slot> = frame.iter().map(Slot::snapshot).collect();
        let machine = &mut Machine { frame: &mut frame[..], world, log: &mut Log::Refusing };
        let (ahead, exits) =
            (&self.forecasts.actions[transition], &self.exits[self.transitions[transition].target]);
        let mut unknown = ahead.unknown.clone();
        exits.internal.iter().for_each(|&next| unknown.add(&self.transitions[next].assigns));
        time.show_clocks(timing, machine.frame);
        if machine.run(&ahead.code).is_err() {
            unknown = (0..self.variable_count).collect();
        }
        time.read_clocks(timing, machine.frame);
        for clock in &timing.clocks {
            if clock.speed.is_some_and(|speed| unknown.contains(speed.index())) {
                unknown.insert(clock.value.index());
            }
        }
        let marking = self.possible_marking(control, transition);
        self.foresee_invariants(
            (&marking, exits.internal.is_empty()),
            &unknown,
            &mut time,
            machine,
        );
        self.foresee_offers(&marking, &unknown, &mut time, machine);
        time.resume =
            timing.transitions[transition].resume.as_ref().map(|it| (Span::ALWAYS, it.position));
        time
    }

    /// Every place that may be marked after a transition and the internal ones that follow it.
    fn possible_marking(&self, control: &Control, transition: TransitionId) -> Bits {
        let (mut marking, taken) = (control.tokens.clone(), &self.transitions[transition]);
        taken.from.iter().for_each(|&place| marking.remove(place));
        let (mut open, mut seen) = (vec![transition], Bits::default());
        while let Some(next) = open.pop() {
            let next = &self.transitions[next];
            next.to.iter().for_each(|&place| _ = marking.insert(place));
            if seen.insert(next.target.index()) {
                open.extend(&self.exits[next.target].internal);
            }
        }
        marking
    }

    fn foresee_invariants(
        &self,
        (marking, is_final): (&Bits, bool),
        unknown: &Bits,
        time: &mut LocalTime,
        machine: &mut AtomMachine,
    ) {
        time.end = Edge::NONE;
        for (invariant, reads) in self.invariants.iter().zip(&self.forecasts.invariants) {
            let may_apply = if is_final {
                invariant.applies(marking)
            } else {
                invariant.places.is_subset(marking)
            };
            if may_apply && !matches!(invariant.condition, Condition::Data(_)) {
                let span = reads
                    .are_known(unknown)
                    .then(|| invariant.condition.span(&time.clocks, time.at, machine));
                let end = span.and_then(Result::ok).map_or(Edge::at(time.at), |span| span.to);
                time.end = time.end.min(end.max(Edge::at(time.at)));
            }
        }
    }

    fn foresee_offers(
        &self,
        marking: &Bits,
        unknown: &Bits,
        time: &mut LocalTime,
        machine: &mut AtomMachine,
    ) {
        let Some(timing) = &self.timing else { return };
        time.possible_offers.clear();
        for port in &self.ports {
            let (mut all, mut count) = (None::<Constraint>, 0);
            for id in port.transitions.iter().map(TransitionId::new) {
                let (code, timed) = (&self.transitions[id], &timing.transitions[id]);
                let [on_data, on_clocks] =
                    self.forecasts.guards[id].each_ref().map(|it| it.are_known(unknown));
                if !code.from.iter().all(|&place| marking.contains(place))
                    || on_data && matches!(machine.holds(&code.guard), Ok(false))
                {
                    continue;
                }
                let known = on_clocks.then(|| span(&timed.guard, time, machine).ok()).flatten();
                let is_vague = known.is_none() || self.rules.may_restrict(id);
                let own = Constraint {
                    span: known.unwrap_or(Span::ALWAYS),
                    urgency: timed.urgency,
                    is_vague,
                };
                if !own.span.is_empty() {
                    (all, count) = (Some(all.map_or(own, |others| others.or(own))), count + 1);
                }
            }
            for (offer, constraint) in port.offers().take(count).zip(all.iter().cycle()) {
                time.possible_offers.insert(offer);
                time.constraints[offer] = *constraint;
            }
        }
    }
}
