//! The RGT atom (Definition 10). BIP has no sequences, so V is a fixed number of tuples, of which
//! the first `length` are in use and the first is the oldest.
//!
//! Only `new` waits for deliveries. So a busy component can always report, and a priority can make
//! an interaction wait for that.

use super::draft::{
    Action, Draft, PREFIX, all, binary, boolean, equals, int, not, read, set, when,
};
use super::field::Field;
use super::package::Package;
use super::plan::Plan;
use crate::indexed::IndexMap;
use rvmt_spec::id::{AtomTypeId, ComponentId, ExportId, PlaceId, VarId};
use rvmt_spec::model::{AtomRef, BinaryOp, Expr, Type, Typed};
use rvmt_spec::semantics::Origin;

/// The atom's type and its ports.
pub(super) struct Rgt {
    pub atom_type: AtomTypeId,
    pub new: IndexMap<Origin, ExportId>,
    pub upd: IndexMap<ComponentId, ExportId>,
    pub get: ExportId,
}

/// The variables of one tuple.
struct Tuple {
    /// In the order of the fields of the port that delivers it.
    data: Vec<VarId>,
    /// For each instrumented component, whether its entry is null.
    null: IndexMap<ComponentId, VarId>,
}

struct Builder<'a> {
    plan: &'a Plan<'a>,
    draft: Draft,
    idle: PlaceId,
    length: VarId,
    /// What the components last reported, with z as its nulls.
    latest: Tuple,
    v: Vec<Tuple>,
}

pub(super) fn build(plan: &Plan, window: usize, package: &mut Package) -> Rgt {
    let tuple_type = package.global_state(plan);
    let fields = &package.model.port_types[tuple_type].fields;
    let mut draft = Draft::new(format!("{PREFIX}RGT"));
    let idle = draft.place("idle");
    draft.atom.initial_marking.insert(idle);
    // V starts with the initial state, which the components have yet to report.
    let length = draft.variable("length", Type::Int, int(1));
    let latest = Tuple::declare(plan, &mut draft, fields, ("last", "z"), true);
    let tuple = |j| {
        Tuple::declare(plan, &mut draft, fields, (&format!("v{j}"), &format!("null{j}")), j == 1)
    };
    let v = (1..=window).map(tuple).collect();
    let mut builder = Builder { plan, draft, idle, length, latest, v };
    let new = builder.add_new(package);
    let upd = plan.observed.keys().map(|&i| (i, builder.add_upd(i, package))).collect();
    let get = builder.add_get(package);
    Rgt { atom_type: package.atom_type(builder.draft.atom), new, upd, get }
}

impl Tuple {
    fn declare(
        plan: &Plan,
        draft: &mut Draft,
        fields: &[Typed],
        (data, null): (&str, &str),
        is_null: bool,
    ) -> Tuple {
        let data = fields
            .iter()
            .map(|Typed { name, ty }| draft.zeroed(&format!("{data}_{name}"), *ty))
            .collect();
        let flag = |&i: &ComponentId| {
            let name = format!("{null}_{}", plan.system.components[i].name);
            (i, draft.variable(&name, Type::Bool, boolean(is_null)))
        };
        Tuple { data, null: plan.observed.keys().map(flag).collect() }
    }

    fn variables(&self) -> impl Iterator<Item = VarId> {
        self.data.iter().chain(self.null.values()).copied()
    }

    fn copy_from(&self, other: &Tuple) -> Action {
        self.variables().zip(other.variables()).map(|(to, from)| set(to, read(from))).collect()
    }
}

impl Builder<'_> {
    /// Algorithm 3, for the oldest tuple.
    fn can_deliver(&self) -> Expr<AtomRef> {
        let is_used = binary(BinaryOp::Greater, read(self.length), int(0));
        all([is_used].into_iter().chain(self.v[0].null.values().map(|&null| not(read(null)))))
    }

    /// Algorithm 1. Each port sets z, and one internal transition appends the tuple.
    fn add_new(&mut self, package: &mut Package) -> IndexMap<Origin, ExportId> {
        let (idle, appending) = (self.idle, self.draft.place("appending"));
        let origin_field =
            self.latest.data.last().copied().filter(|_| !self.plan.numbers.is_empty());
        let has_room = binary(BinaryOp::Less, read(self.length), int(self.v.len() as i64));
        let guard = all([has_room, not(self.can_deliver())]);
        let mut ports = IndexMap::default();
        for (&origin, notified) in &self.plan.notified {
            let name = format!("new_{}", self.plan.system.origin_name(origin));
            let (port, export) = self.draft.port(&name, package.signal(), Vec::new());
            let busy =
                notified.participants.iter().map(|i| set(self.latest.null[i], boolean(true)));
            let number = origin_field.zip(self.plan.numbers.get(&origin));
            let action =
                busy.chain(number.map(|(field, &number)| set(field, int(number)))).collect();
            self.draft.transition(Some(port), (&[idle], &[appending]), Some(guard.clone()), action);
            ports.insert(origin, export);
        }
        let fill = |(j, tuple): (i64, &Tuple)| {
            when(equals(self.length, int(j)), tuple.copy_from(&self.latest))
        };
        let mut append: Action = (0..).zip(&self.v).map(fill).collect();
        append.push(set(self.length, binary(BinaryOp::Add, read(self.length), int(1))));
        append.extend(origin_field.map(|field| set(field, int(0))));
        self.draft.transition(None, (&[appending], &[idle]), None, append);
        ports
    }

    /// Algorithm 2.
    fn add_upd(&mut self, i: ComponentId, package: &mut Package) -> ExportId {
        let own = self.plan.fields().enumerate().filter(|(_, (owner, _))| *owner == i);
        let own: Vec<(usize, Field)> = own.map(|(at, (_, field))| (at, field)).collect();
        let latest = &self.latest;
        let fill = |tuple: &Tuple| {
            let mut action = vec![set(tuple.null[&i], boolean(false))];
            for &(at, field) in &own {
                action.push(set(tuple.data[at], read(latest.data[at])));
                // The component took its transition in the first of the steps that wait for it.
                action.extend((field == Field::Taken).then(|| set(latest.data[at], int(0))));
            }
            when(read(tuple.null[&i]), action)
        };
        let z_i = latest.null[&i];
        let action =
            [set(z_i, boolean(false))].into_iter().chain(self.v.iter().map(fill)).collect();
        let bound = own.iter().map(|&(at, _)| latest.data[at]).collect();
        let name = format!("upd_{}", self.plan.system.components[i].name);
        let (port, export) = self.draft.port(&name, package.local_state(self.plan, i), bound);
        self.draft.transition(Some(port), (&[self.idle], &[self.idle]), Some(read(z_i)), action);
        export
    }

    /// Algorithm 4, which also discards the delivered tuple.
    fn add_get(&mut self, package: &mut Package) -> ExportId {
        let mut action: Action =
            self.v.windows(2).flat_map(|pair| pair[0].copy_from(&pair[1])).collect();
        let vacated = self.v.last().into_iter().flat_map(Tuple::variables);
        action.extend(vacated.map(|id| self.draft.clear(id)));
        action.push(set(self.length, binary(BinaryOp::Subtract, read(self.length), int(1))));
        let (port, export) =
            self.draft.port("get", package.global_state(self.plan), self.v[0].data.clone());
        self.draft.transition(
            Some(port),
            (&[self.idle], &[self.idle]),
            Some(self.can_deliver()),
            action,
        );
        export
    }
}
