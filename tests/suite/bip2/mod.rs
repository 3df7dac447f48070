//! Reading and printing BIP2.

mod code;
mod corpus;
mod limits;
mod mutation;
mod packages;
mod printing;
mod refusals;
mod timed;

pub(crate) use mutation::survives_mutation;

use crate::support::{initial, load};
use rvmt_lang::bip::{load_text, print_system};
use rvmt_spec::id::ComponentId;
use rvmt_spec::semantics::{GlobalState, Inputs, global};
use rvmt_spec::system::System;

/// The system of a text, after checking that its printed form reads back equal.
#[track_caller]
pub(crate) fn system(text: &str) -> System {
    let system = load(text);
    assert_reads_back(&system);
    system
}

#[track_caller]
pub(crate) fn assert_reads_back(system: &System) {
    let printed = print_system(system);
    assert!(load(&printed) == *system, "this reads back as another system:\n{printed}");
}

/// The text must be refused for this cause, at the place that `§` marks in it.
#[track_caller]
pub(crate) fn assert_refused(marked: &str, cause: &str) {
    let before = &marked[..marked.find('§').expect("the place is marked")];
    let line = before.split('\n').count() as u64;
    let column = before.rsplit('\n').next().unwrap().chars().count() + 1;
    let Err(error) = load_text(&marked.replace('§', ""), None) else {
        panic!("this is accepted:\n{marked}")
    };
    assert!(error.message().contains(cause), "expected \"{cause}\", found {error}");
    assert_eq!((error.line(), error.column()), (Some(line), Some(column)), "{error}");
}

/// All variables, as `component.variable=value`.
pub(crate) fn variables(system: &System, state: &GlobalState) -> String {
    let of_component = |id: ComponentId| {
        let (name, declared) = (&system.components[id].name, &system.atom_type(id).variables);
        let values = declared.iter().zip(&state[id].vars);
        values.map(move |(variable, value)| format!("{name}.{}={value}", variable.name))
    };
    system.component_ids().flat_map(of_component).collect::<Vec<_>>().join(" ")
}

/// Each interaction of the initial state, with the variables after it.
pub(crate) fn first_steps(system: &System) -> Vec<String> {
    let steps = global::successors(system, &initial(system)).into_iter();
    let text = |(name, after)| format!("{name}: {}", variables(system, &after));
    steps.map(|(step, after)| (system.origin_name(step.origin), after.unwrap())).map(text).collect()
}

/// A package of these declarations, with an atom `a` of this body as its system.
fn with_atom(declarations: &str, body: &str) -> String {
    format!(
        "package p port type Plain() port type Number(int n) {declarations}
           atom type A() {body} end
           compound type Top() component A a() end
         end"
    )
}

/// A package whose atom runs this action, over `int x`, `float y`, `bool b` and `string s`.
fn with_action(declarations: &str, action: &str) -> String {
    let data = "data int x data float y data bool b data string s";
    with_atom(declarations, &format!("{data} place here initial to here do {{ {action} }}"))
}

/// A package with some types to connect, these declarations, and a root of this body.
fn with_root(declarations: &str, body: &str) -> String {
    format!(
        "package p port type Plain() port type Number(int n)
           atom type A()
             export data int x data int hidden
             export port Plain p(), q() export port Number v(x) port Plain own()
             place s initial to s on p from s to s on v from s to s
           end
           connector type One(Plain a) define a end
           connector type Two(Plain a, Plain b) define a b end
           connector type Up(Plain a) export port Plain up() define a end
           {declarations}
           compound type Top() component A a(), b() {body} end
         end"
    )
}
