//! Monitor atoms (Section 5.5).
//!
//! One token lies on the automaton's state. Another goes round, from `waiting` through the edge
//! that a tuple enables to the printing of the verdict. Two enabled edges are two enabled internal
//! transitions, which is an error in BIP as it is in a monitor.

use super::calls::without_calls;
use super::draft::{
    Action, Draft, PREFIX, all, any, binary, boolean, equals, int, not, read, set, when,
};
use super::field::Input;
use super::package::Package;
use super::plan::{MonitorPlan, Plan};
use crate::indexed::IndexMap;
use crate::monitor::VERDICTS;
use rvmt_spec::id::{AtomTypeId, ExportId, PlaceId, VarId, with_ids};
use rvmt_spec::model::{AtomRef, BinaryOp, Call, Expr, Site, Statement, Type, Value};
use rvmt_spec::monitor::{Automaton, Formula, MissingEdge, StateId, Verdict};

/// Each monitor's type, and its port that receives tuples.
pub(super) fn build_all(plan: &Plan, package: &mut Package) -> Vec<(AtomTypeId, ExportId)> {
    plan.monitors.iter().map(|monitor| Builder::new(plan, package).build(monitor)).collect()
}

struct Builder<'a> {
    plan: &'a Plan<'a>,
    package: &'a mut Package,
    draft: Draft,
    /// The variables that receive the fields of a tuple.
    tuple: Vec<VarId>,
    /// The last verdict that was printed, or 0 before the first.
    printed: VarId,
}

impl<'a> Builder<'a> {
    fn new(plan: &'a Plan, package: &'a mut Package) -> Self {
        let mut draft = Draft::new(format!("{PREFIX}Monitor"));
        let tuple_type = package.global_state(plan);
        let fields = package.model.port_types[tuple_type].fields.iter();
        let tuple = fields.map(|field| draft.zeroed(&field.name, field.ty)).collect();
        Builder { printed: draft.zeroed("printed", Type::Int), plan, package, draft, tuple }
    }

    fn build(mut self, monitor: &MonitorPlan) -> (AtomTypeId, ExportId) {
        let MonitorPlan { property, automaton, .. } = monitor;
        let [waiting, received, reading, decided] =
            ["waiting", "received", "reading", "decided"].map(|name| self.draft.place(name));
        self.draft.atom.initial_marking.insert(waiting);
        let initial = self.code(automaton.states[automaton.initial].verdict);
        let verdict = self.draft.variable("verdict", Type::Int, initial);

        let tuple_type = self.package.global_state(self.plan);
        let (port, export) = self.draft.port("receive", tuple_type, self.tuple.clone());
        self.draft.transition(Some(port), (&[waiting], &[received]), None, Vec::new());
        let (events, evaluation) = self.events(monitor);
        let is_read = self.is_read(monitor);
        self.draft.transition(
            None,
            (&[received], &[decided]),
            Some(not(is_read.clone())),
            Vec::new(),
        );
        self.draft.transition(None, (&[received], &[reading]), Some(is_read), evaluation);
        self.add_edges(automaton, &events, (reading, decided), verdict);
        let mut printing = self.printing(&property.name, verdict);
        // What it keeps of a tuple would multiply the states of the system.
        let scratch = with_ids(&self.draft.atom.variables)
            .filter(|(id, _)| ![verdict, self.printed].contains(id));
        printing.extend(scratch.map(|(id, _)| self.draft.clear(id)));
        self.draft.transition(None, (&[decided], &[waiting]), None, printing);
        (self.package.atom_type(self.draft.atom), export)
    }

    /// The constant that stands for a verdict.
    fn code(&mut self, verdict: Verdict) -> Expr<AtomRef> {
        Expr::Constant(self.package.constant(&verdict.to_string(), verdict as i64 + 1))
    }

    /// The values of the inputs, in terms of the received tuple.
    fn values(&self) -> IndexMap<Input, Expr<AtomRef>> {
        let fields = self.plan.fields().zip(&self.tuple);
        let fields = fields.map(|((i, field), &variable)| (Input::Of(i, field), read(variable)));
        let fired = self.plan.numbers.iter().filter_map(|(&origin, &number)| {
            Some((Input::Fired(origin), equals(*self.tuple.last()?, int(number))))
        });
        fields.chain(fired).collect()
    }

    /// It reads the initial state, and then the steps that it observes until its verdict is final.
    fn is_read(&mut self, monitor: &MonitorPlan) -> Expr<AtomRef> {
        let (values, printed) = (self.values(), self.printed);
        let is_open = [Verdict::False, Verdict::True]
            .map(|last| binary(BinaryOp::NotEqual, read(printed), self.code(last)));
        let is_observed = monitor.filter.iter().map(|filter| {
            any([equals(printed, int(0)), filter.substitute(&|input| values[input].clone())])
        });
        all(is_open.into_iter().chain(is_observed))
    }

    /// A variable for each event, and the action that sets them.
    fn events(&mut self, monitor: &MonitorPlan) -> (Vec<VarId>, Action) {
        let values = self.values();
        let (mut events, mut action) = (Vec::new(), Action::new());
        for (number, event) in (1..).zip(&monitor.property.events) {
            let condition = event.condition.substitute(&|&read| values[&Input::from(read)].clone());
            let condition = without_calls(condition, &mut self.draft, &mut action).0;
            let variable = self.draft.zeroed(&label("event", &event.name, number), Type::Bool);
            events.push(variable);
            action.push(set(variable, condition));
        }
        (events, action)
    }

    fn add_edges(
        &mut self,
        automaton: &Automaton,
        events: &[VarId],
        (reading, decided): (PlaceId, PlaceId),
        verdict: VarId,
    ) {
        let states = (1..).zip(&automaton.states);
        let places: Vec<_> = states
            .map(|(number, state)| self.draft.place(&label("state", &state.name, number)))
            .collect();
        self.draft.atom.initial_marking.insert(places[automaton.initial]);
        let mut add = |from: StateId, to: StateId, guard, given: Option<Verdict>| {
            let action = given.map(|given| set(verdict, self.code(given))).into_iter().collect();
            self.draft.transition(
                None,
                (&[reading, places[from]], &[decided, places[to]]),
                Some(guard),
                action,
            );
        };
        let mut leaving = vec![Vec::new(); places.len()];
        for edge in &automaton.edges {
            let guard = condition(&edge.guard, events);
            leaving[edge.from].push(guard.clone());
            add(
                edge.from,
                edge.to,
                guard,
                Some(edge.verdict.unwrap_or(automaton.states[edge.to].verdict)),
            );
        }
        let missing = (automaton.missing == MissingEdge::False).then_some(Verdict::False);
        for (state, guards) in with_ids(leaving) {
            add(state, state, not(any(guards)), missing);
        }
    }

    /// Prints the verdict if it has changed.
    fn printing(&mut self, name: &str, verdict: VarId) -> Action {
        let callee = self.package.printf();
        // The name becomes part of a format, and of a string in C++.
        let name = name.replace('%', "%%").replace(char::is_control, " ").replace(['"', '\\'], "'");
        let mut print = |said: Verdict| {
            let line = Expr::Literal(Value::String(format!("monitor {name}: {said}\n").into()));
            let call = Call { callee, arguments: vec![line], site: Site::NOWHERE };
            when(equals(verdict, self.code(said)), vec![Statement::Call(call)])
        };
        let mut action: Action = VERDICTS.map(&mut print).into();
        action.push(set(self.printed, read(verdict)));
        vec![when(binary(BinaryOp::NotEqual, read(verdict), read(self.printed)), action)]
    }
}

/// An identifier for an event or a state, with its name if that is a word.
fn label(kind: &str, name: &str, number: usize) -> String {
    let is_word = (1..=40).contains(&name.len())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if is_word { format!("{kind}_{name}") } else { format!("{kind}_{number}") }
}

/// The guard of an edge, over the variables of the events.
fn condition(guard: &Formula, events: &[VarId]) -> Expr<AtomRef> {
    let of = |operand| condition(operand, events);
    match guard {
        Formula::Constant(truth) => boolean(*truth),
        Formula::Event(event) => read(events[*event]),
        Formula::Not(a) => not(of(a)),
        Formula::And(a, b) => all([of(a), of(b)]),
        Formula::Or(a, b) => any([of(a), of(b)]),
        Formula::Implies(a, b) => any([not(of(a)), of(b)]),
        Formula::Iff(a, b) => binary(BinaryOp::Equal, of(a), of(b)),
        _ => unreachable!("the guard of an edge has no temporal operator"),
    }
}
