//! A package as it is written, in either dialect. Names are not resolved yet.

use super::expression::Expression;
use super::lexer::Dialect;
use super::parser::Name;
use super::problem::Problem;
use crate::cpp::Outline;
use rvmt_spec::model::{NativeCode, Position, Urgency};

#[derive(Default)]
pub(crate) struct Package<'a> {
    pub dialect: Dialect,
    pub name: Name<'a>,
    pub uses: Vec<Name<'a>>,
    pub native: NativeCode,
    /// What each of BIP1's headers declares.
    pub headers: Vec<(Outline<'a>, Position)>,
    /// The root that the file itself names, in the form of `--root`.
    pub root: Option<Name<'a>>,
    pub constants: Vec<Data<'a>>,
    pub extern_types: Vec<ExternType<'a>>,
    pub functions: Vec<Function<'a>>,
    pub port_types: Vec<PortType<'a>>,
    /// BIP1's `Port`, which is declared here unless a used package has it already.
    pub plain_port: Option<PortType<'a>>,
    pub atoms: Vec<Atom<'a>>,
    pub connectors: Vec<Connector<'a>>,
    pub compounds: Vec<Compound<'a>>,
    /// The warning about text after its `end`.
    pub ignored_text: Option<Problem>,
}

#[derive(Clone)]
pub(crate) struct DataType<'a> {
    pub name: Name<'a>,
    pub constant: bool,
}

/// A constant, a variable, a parameter or a datum of a port type.
#[derive(Clone)]
pub(crate) struct Data<'a> {
    pub name: Name<'a>,
    pub ty: DataType<'a>,
    pub value: Option<Expression<'a>>,
    pub exported: bool,
}

pub(crate) struct ExternType<'a> {
    pub name: Name<'a>,
    pub refines: Vec<Name<'a>>,
    pub native_name: Option<String>,
}

pub(crate) struct Function<'a> {
    pub name: Name<'a>,
    pub parameters: Vec<DataType<'a>>,
    pub result: Option<DataType<'a>>,
}

pub(crate) struct PortType<'a> {
    pub name: Name<'a>,
    pub fields: Vec<Data<'a>>,
}

/// A port of an atom, or an end or the export of a connector.
#[derive(Clone)]
pub(crate) struct Port<'a> {
    pub name: Name<'a>,
    pub port_type: Name<'a>,
    pub variables: Vec<Name<'a>>,
}

/// A name of the interface, and what stands behind it.
pub(crate) struct Export<'a> {
    pub name: Name<'a>,
    pub behind: Vec<Name<'a>>,
}

pub(crate) struct Atom<'a> {
    pub name: Name<'a>,
    pub parameters: Vec<Data<'a>>,
    pub nondeterministic: bool,
    pub body: AtomBody<'a>,
}

#[derive(Default)]
pub(crate) struct AtomBody<'a> {
    /// Clocks and their speeds are among them.
    pub variables: Vec<Data<'a>>,
    /// Each with the nanoseconds of its unit.
    pub clocks: Vec<(Name<'a>, i64)>,
    pub ports: Vec<Port<'a>>,
    pub exports: Vec<Export<'a>>,
    /// BIP1 can export a variable under another name.
    pub data_exports: Vec<Export<'a>>,
    pub places: Vec<Name<'a>>,
    pub initial_marking: Vec<Name<'a>>,
    pub initial_action: Vec<Statement<'a>>,
    pub initial_resume: Option<Resume<'a>>,
    pub transitions: Vec<Transition<'a>>,
    pub priorities: Vec<Rule<'a, Name<'a>>>,
    pub invariants: Vec<Invariant<'a>>,
}

impl<'a> AtomBody<'a> {
    /// Those of all actions, at any depth.
    pub(crate) fn statements(&self) -> Vec<&Statement<'a>> {
        let actions = self.transitions.iter().flat_map(|transition| &transition.action);
        let (mut all, mut next) = (Vec::from_iter(actions.chain(&self.initial_action)), 0);
        while let Some(&statement) = all.get(next) {
            if let Statement::If(_, then, otherwise) = statement {
                all.extend(then.iter().chain(otherwise));
            }
            next += 1;
        }
        all
    }
}

pub(crate) struct Transition<'a> {
    pub at: Position,
    pub port: Option<Name<'a>>,
    pub from: Vec<Name<'a>>,
    pub to: Vec<Name<'a>>,
    pub guard: Option<Expression<'a>>,
    pub urgency: Urgency,
    pub action: Vec<Statement<'a>>,
    pub resume: Option<Resume<'a>>,
}

pub(crate) struct Resume<'a> {
    pub at: Position,
    pub guard: Option<Expression<'a>>,
}

pub(crate) struct Invariant<'a> {
    pub name: Name<'a>,
    pub places: Vec<Name<'a>>,
    /// Whether the places follow `at`.
    pub is_exact: bool,
    pub condition: Expression<'a>,
}

/// A side that is `None` is the wildcard.
pub(crate) struct Rule<'a, Side> {
    pub name: Name<'a>,
    pub low: Option<Side>,
    pub high: Option<Side>,
    pub guard: Option<Expression<'a>>,
}

/// `c:a.p,b.q`, or `c:*` if no port is listed.
pub(crate) struct Interactions<'a> {
    pub connector: Name<'a>,
    pub ports: Vec<Name<'a>>,
}

#[derive(Clone, Default)]
pub(crate) struct Connector<'a> {
    pub name: Name<'a>,
    pub ends: Vec<Port<'a>>,
    /// In BIP1, these make it a template for types without them.
    pub parameters: Vec<Data<'a>>,
    /// The length of its text.
    pub tokens: usize,
    pub variables: Vec<Data<'a>>,
    pub export: Option<Port<'a>>,
    pub definition: Vec<Term<'a>>,
    pub clauses: Vec<Clause<'a>>,
}

#[derive(Clone)]
pub(crate) struct Term<'a> {
    pub trigger: bool,
    pub factor: Factor<'a>,
}

#[derive(Clone)]
pub(crate) enum Factor<'a> {
    End(Name<'a>),
    Group(Vec<Term<'a>>),
}

#[derive(Clone)]
pub(crate) struct Clause<'a> {
    pub at: Position,
    pub ends: Vec<Name<'a>>,
    pub guard: Option<Expression<'a>>,
    pub up: Vec<Statement<'a>>,
    pub down: Vec<Statement<'a>>,
}

pub(crate) struct Compound<'a> {
    pub name: Name<'a>,
    pub parameters: Vec<Data<'a>>,
    pub body: CompoundBody<'a>,
}

#[derive(Default)]
pub(crate) struct CompoundBody<'a> {
    pub members: Vec<Instance<'a, Expression<'a>>>,
    pub links: Vec<Instance<'a, Name<'a>>>,
    /// In BIP1, the links whose type is a template: their positions, and their data arguments.
    pub template_arguments: Vec<(usize, Vec<Expression<'a>>)>,
    pub priorities: Vec<Rule<'a, Interactions<'a>>>,
    pub exports: Vec<Export<'a>>,
    pub data_exports: Vec<Export<'a>>,
}

/// A component with its arguments, or a connector with its ports.
pub(crate) struct Instance<'a, Argument> {
    pub name: Name<'a>,
    pub ty: Name<'a>,
    pub arguments: Vec<Argument>,
}

#[derive(Clone)]
pub(crate) enum Statement<'a> {
    Assign(Name<'a>, Expression<'a>),
    /// A call, or a value that is dropped.
    Evaluate(Expression<'a>),
    If(Expression<'a>, Vec<Statement<'a>>, Vec<Statement<'a>>),
}
