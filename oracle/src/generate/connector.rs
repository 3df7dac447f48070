//! Connector types.

use super::Feature::*;
use super::action::{Action, Initial, Stored};
use super::builder::{Builder, push};
use super::condition::Condition;
use super::expr::{binary, int};
use super::key::{Key, key};
use super::parts::{Part, PartKind, Parts, at, values};
use super::scope::{Context, Name, Scope};
use super::strategies::{Strategies, fields};
use itertools::Itertools;
use proptest::prelude::{BoxedStrategy, Just, Strategy};
use proptest::sample::select;
use rvmt_spec::id::{ConnectorTypeId, EndId, Id, PortTypeId, with_ids};
use rvmt_spec::model::BinaryOp::{Add, Remainder};
use rvmt_spec::model::{
    Clause, ConnectorExport, ConnectorRef, ConnectorType, End, Ends, Expr, Factor, Site, Statement,
    Term, Type, Typed,
};
use rvmt_spec::semantics::defines;

/// With more ends than this, the interactions are too many to list.
const FEW_ENDS: usize = 4;

/// The most clauses that are drawn for one connector. Further interactions share them.
const MOST_CLAUSES: usize = 7;

/// By default it has no data, and is a rendezvous.
#[derive(Clone, Debug, Default)]
pub(super) struct ConnectorSketch {
    pub ends: Parts<EndSketch>,
    /// The end that is a trigger in any case.
    sender: Option<Key>,
    /// Whether that is an end on another connector, if there is one.
    sends_from_below: bool,
    /// Brackets in the `define` line: which terms they hold, and whether they are a trigger.
    groups: Parts<(Key, Key, bool)>,
    is_shuffled: bool,
    /// The number of data on its exported port.
    export: Option<usize>,
    variable: Option<Type>,
    clauses: Parts<ClauseSketch>,
    clause_count: usize,
    /// Whether it takes an earlier type, if one fits.
    shares_type: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct EndSketch {
    pub port: Key,
    /// Whether it takes the port of a connector, if there is one.
    pub nests: bool,
    /// Whether it takes a port that nothing else has, if there is one.
    pub is_first: bool,
    is_trigger: bool,
}

#[derive(Clone, Debug)]
struct ClauseSketch {
    guard: Option<Condition>,
    /// Whether the guard reads only what other connectors send up, if any do.
    reads_from_below: bool,
    initials: Parts<Initial>,
    /// What `up` takes the sum of its ports' data modulo, so that each interaction has its value.
    sums: Option<i64>,
    up: Action,
    /// What `down` gives to every datum of its ports for which it has no variable of its own.
    spread: Option<Stored>,
    down: Action,
    /// Whether it has an `up` even without an exported port.
    goes_up: bool,
}

/// An end that has found a port.
pub(super) struct Joined<'a> {
    pub end: &'a Part<EndSketch>,
    pub port_type: PortTypeId,
    /// Whether a connector lies behind the port.
    pub is_nested: bool,
}

/// The interactions that a connector type defines; for a wide one, only the greatest.
pub(super) fn interactions(connector: &ConnectorType) -> Vec<Ends> {
    let ends = (0..connector.ends.len()).map(EndId::new);
    if connector.ends.len() > FEW_ENDS {
        return vec![ends.collect()];
    }
    let subsets = ends.powerset().map(Ends::from_iter);
    subsets.filter(|ends| defines(&connector.definition, ends)).collect()
}

impl Strategies {
    /// A connector with one of these numbers of ends.
    pub(super) fn connector(
        &self,
        sizes: &'static [usize],
        exports: bool,
    ) -> BoxedStrategy<ConnectorSketch> {
        let own = |percent| if exports { 100 } else { self.with(Transfer, percent) };
        let guarded = self.by_emphasis([50, if exports { 15 } else { 85 }, 50]);
        let clause = fields!(ClauseSketch {
            guard: self.guard(self.with(ConnectorGuards, guarded)),
            reads_from_below: self.flag(85),
            spread: self.maybe(
                PartKind::Action,
                self.with(Transfer, self.by_emphasis([15, 50, 15])),
                self.stored()
            ),
            initials: self.parts(
                PartKind::Action,
                &[own(100), self.with(Large, own(0))],
                self.initial()
            ),
            sums: self.maybe(
                PartKind::Action,
                own(0).min(self.by_emphasis([25, 70, 25])),
                2..=3i64
            ),
            up: self.action(&[own(30).min(30)]),
            down: self.action(&[self.with(Transfer, 70), self.with(Transfer, 20)]),
            goes_up: self.flag(self.with(Lenient, 50)),
        });
        let this = self.clone();
        let of_shape = move |(size, drawn): (usize, u32)| {
            let is_broadcast = drawn < this.with(Triggers, this.by_emphasis([65, 90, 65]));
            let chance = |percent| if is_broadcast { percent } else { 0 };
            let nests = this.by_emphasis([50, if exports { 25 } else { 95 }, 40]);
            let end = fields!(EndSketch {
                port: key(),
                nests: this.flag(this.with(Hierarchy, nests).max(this.with(Compounds, nests))),
                is_first: this.flag(65),
                is_trigger: this.flag(chance(20)),
            });
            let group = (key(), key(), this.flag(chance(50)));
            let count =
                if is_broadcast { ((1 << size.min(FEW_ENDS)) - 1).min(MOST_CLAUSES) } else { 1 };
            fields!(ConnectorSketch {
                ends: this.parts(PartKind::End, &vec![100; size], end),
                sender: this.maybe(PartKind::End, chance(100), key()),
                sends_from_below: this.flag(chance(70)),
                groups: this.parts(
                    PartKind::End,
                    &[this.with(Groups, 80), this.with(Groups, 40)],
                    group
                ),
                is_shuffled: this.flag(30),
                export: if exports {
                    this.port_width().prop_map(Some).boxed()
                } else {
                    Just(None).boxed()
                },
                variable: this.maybe(PartKind::Detail, this.with(Transfer, 20), this.data_type()),
                clauses: this.parts(PartKind::Action, &vec![100; count], clause.clone()),
                clause_count: Just(count),
                shares_type: this.flag(this.by_emphasis([25, 10, 25])),
            })
        };
        (select(sizes), 0..100u32).prop_ind_flat_map(of_shape).boxed()
    }
}

impl Builder {
    pub fn connector_type(&mut self, sketch: &ConnectorSketch, ends: &[Joined]) -> ConnectorTypeId {
        let fits = |earlier: &ConnectorType| {
            earlier.export.is_some() == sketch.export.is_some()
                && earlier
                    .ends
                    .iter()
                    .map(|end| end.port_type)
                    .eq(ends.iter().map(|it| it.port_type))
        };
        if let Some(earlier) =
            self.model.connector_types.iter().rposition(fits).filter(|_| sketch.shares_type)
        {
            return ConnectorTypeId::new(earlier);
        }
        let end = |(n, it): (_, &Joined)| End { name: format!("e{n}"), port_type: it.port_type };
        let mut connector = ConnectorType {
            name: String::new(),
            ends: ends.iter().enumerate().map(end).collect(),
            variables: Vec::new(),
            export: None,
            definition: definition(sketch, ends),
            clauses: Vec::new(),
            site: Site::NOWHERE,
        };
        self.add_data(&mut connector, sketch);
        let clause = |some| self.clause(&connector, sketch, ends, some);
        connector.clauses = interactions(&connector).into_iter().filter_map(clause).collect();
        let types = &mut self.model.connector_types;
        for (id, earlier) in with_ids(&*types) {
            connector.name.clone_from(&earlier.name);
            if connector == *earlier {
                return id;
            }
        }
        connector.name = format!("Link{}", types.len());
        push(types, connector)
    }

    fn add_data(&mut self, connector: &mut ConnectorType, sketch: &ConnectorSketch) {
        let mut add = |ty| {
            let name = format!("t{}", connector.variables.len());
            push(&mut connector.variables, Typed { name, ty })
        };
        if let Some(width) = sketch.export {
            let port_type = self.port_type(width);
            let fields = self.model.port_types[port_type].fields.iter();
            let variables = fields.map(|field| add(field.ty)).collect();
            connector.export = Some(ConnectorExport { name: "out".into(), port_type, variables });
        }
        if let Some(ty) = sketch.variable {
            add(ty);
        }
    }

    fn clause(
        &mut self,
        connector: &ConnectorType,
        sketch: &ConnectorSketch,
        joined: &[Joined],
        ends: Ends,
    ) -> Option<Clause> {
        // An interaction keeps its clause when another end is dropped.
        let number: usize =
            ends.iter().map(|&end| 1 << (joined[end].end.position % FEW_ENDS)).sum();
        let own = number.checked_rem(sketch.clause_count).and_then(|it| at(&sketch.clauses, it));
        let fields_of = |&end: &EndId| {
            let fields = with_ids(&self.model.port_types[connector.ends[end].port_type].fields);
            fields.map(move |(id, field)| Name {
                key: joined[end].end.key.and(Key::of(Id::index(id))),
                reference: ConnectorRef::Field(end, id),
                ty: field.ty,
            })
        };
        let fields: Vec<_> = ends.iter().flat_map(fields_of).collect();
        let nested = ends.iter().filter(|&&end| joined[end].is_nested);
        let from_below: Vec<_> = nested.flat_map(fields_of).collect();
        let variables = with_ids(&connector.variables).map(|(id, it)| Name {
            key: Key::of(Id::index(id)),
            reference: ConnectorRef::Variable(id),
            ty: it.ty,
        });
        let writable = variables.collect();
        let mut scope = Scope { readable: fields.clone(), writable, context: Context::Choice };
        let initials = [0, 1, 0].map(|position| at(&own?.initials, position));

        let guard = own.and_then(|own| match own.reads_from_below && !from_below.is_empty() {
            true => self.guard(&own.guard, &Scope::reading(from_below, Context::Choice)),
            false => self.guard(&own.guard, &scope),
        });
        let (mut up, mut down) = (Vec::new(), Vec::new());
        let goes_up = connector.export.is_some() || own.is_some_and(|own| own.goes_up);
        if goes_up {
            up = self.initialise(&initials, &mut scope);
            up.extend(own.and_then(|own| sum(&fields, own.sums?, &scope)));
            up.extend(self.action(own.map_or(&[], |own| &own.up), &scope));
        }
        if let Some(own) =
            own.filter(|own| !fields.is_empty() && (own.spread.is_some() || !own.down.is_empty()))
        {
            scope.context = Context::Once;
            if !goes_up {
                down = self.initialise(&initials, &mut scope);
            }
            if let Some(value) = &own.spread {
                down.extend(fields.iter().filter_map(|field| self.pass_down(field, value, &scope)));
            }
            scope.writable.extend(fields);
            down.extend(self.action(&own.down, &scope));
        }
        let is_empty = guard.is_none() && up.is_empty() && down.is_empty();
        (!is_empty).then_some(Clause { ends, guard, up, down })
    }

    /// Gives a datum of a port the connector's own variable, or else `value`.
    fn pass_down(
        &mut self,
        field: &Name<ConnectorRef>,
        value: &Stored,
        scope: &Scope<ConnectorRef>,
    ) -> Option<Statement<ConnectorRef>> {
        let own = scope.writable.iter().find(|variable| variable.ty == field.ty);
        let own = own.map(|variable| Expr::Read(variable.reference));
        let value = own.or_else(|| self.stored(value, field.ty, scope))?;
        Some(Statement::Assign(field.reference, value))
    }
}

/// Gives the first `int` variable the sum of the `int` data, and of their number.
fn sum(
    fields: &[Name<ConnectorRef>],
    modulus: i64,
    scope: &Scope<ConnectorRef>,
) -> Option<Statement<ConnectorRef>> {
    let variable = scope.writable.iter().find(|variable| variable.ty == Type::Int)?;
    let ints = fields.iter().filter(|field| field.ty == Type::Int);
    let terms = ints.clone().map(|field| Expr::Read(field.reference));
    let sum = terms.fold(int(ints.count() as i64), |sum, term| binary(sum, Add, term));
    Some(Statement::Assign(variable.reference, binary(sum, Remainder, int(modulus))))
}

fn definition(sketch: &ConnectorSketch, joined: &[Joined]) -> Vec<Term> {
    let is_below = sketch.sends_from_below && joined.iter().any(|it| it.is_nested);
    let senders = joined.iter().filter(|it| it.is_nested || !is_below);
    let sender =
        sketch.sender.and_then(|key| key.choose(senders.map(|it| (it.end.key, it.end.key))));
    let ends: Vec<_> = joined.iter().map(|it| it.end).collect();
    let mut order: Vec<EndId> = (0..ends.len()).map(EndId::new).collect();
    if sketch.is_shuffled {
        order.sort_by_key(|&end| ends[end].key);
    }
    let term = |end: EndId| Term {
        trigger: ends[end].value.is_trigger || sender == Some(ends[end].key),
        factor: Factor::End(end),
    };
    let mut terms: Vec<Term> = order.into_iter().map(term).collect();
    for &(start, length, trigger) in values(&sketch.groups) {
        let Some(extra) = length.below(terms.len().saturating_sub(2)) else { break };
        let start = start.below(terms.len() - extra - 1).unwrap_or(0);
        let factor = Factor::Group(terms.drain(start..start + extra + 2).collect());
        terms.insert(start, Term { trigger, factor });
    }
    terms
}
