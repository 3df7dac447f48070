//! Builds a model in Rust: automata with variables, joined by multiparty interactions.
//!
//! Guards and actions are BIP expressions and statements. The rest of the language, such as
//! broadcasts and nested compounds, is open to [`Model::parse`](crate::Model::parse).
//!
//! ```
//! use rvmt::build::{Atom, Interaction, System, Transition};
//!
//! let source = Atom::new("Source")
//!     .data("int", "next")
//!     .port("put", ["next"])
//!     .transition(Transition::new("ready", "put", "ready").action("next = next + 1;"));
//! let sink = Atom::new("Sink")
//!     .data("int", "item")
//!     .port("get", ["item"])
//!     .transition(Transition::new("ready", "get", "ready"));
//! let pass = Interaction::new("pass", ["source.put", "sink.get"])
//!     .guard("source.next < 5")
//!     .transfer("sink.item = source.next;");
//! let system = System::new("pipe").component("source", &source).component("sink", &sink);
//! let model = system.interaction(pass).build()?;
//! assert_eq!(model.run().execute()?.steps, 5);
//! # Ok::<(), rvmt::Error>(())
//! ```

mod text;

/// A type of component: an automaton with variables.
///
/// Its places and ports are those that its transitions name. It starts where its first one does.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Atom {
    name: String,
    /// Types and names.
    data: Vec<(String, String)>,
    /// The variables of the ports that have any.
    ports: Vec<(String, Vec<String>)>,
    initial_action: String,
    transitions: Vec<Transition>,
}

/// A step of an [`Atom`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Transition {
    from: String,
    port: String,
    to: String,
    guard: Option<String>,
    action: String,
}

/// Ports of different components that fire together.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Interaction {
    name: String,
    ports: Vec<String>,
    guard: Option<String>,
    transfer: String,
}

/// Components with their interactions and priorities.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct System {
    name: String,
    declarations: Vec<String>,
    components: Vec<(String, Atom)>,
    interactions: Vec<Interaction>,
    priorities: Vec<(String, String)>,
}

fn owned(names: impl IntoIterator<Item = impl Into<String>>) -> Vec<String> {
    names.into_iter().map(Into::into).collect()
}

impl Atom {
    /// A type without variables or transitions.
    pub fn new(name: &str) -> Atom {
        Atom { name: name.to_owned(), ..Atom::default() }
    }

    /// Adds a variable of type `int`, `float`, `bool`, `string`, or a declared external one.
    /// It starts at zero.
    pub fn data(mut self, ty: &str, name: &str) -> Atom {
        self.data.push((ty.to_owned(), name.to_owned()));
        self
    }

    /// Lets the interactions on a port read and write these variables.
    pub fn port(mut self, name: &str, data: impl IntoIterator<Item = impl Into<String>>) -> Atom {
        self.ports.push((name.to_owned(), owned(data)));
        self
    }

    /// Sets the statements that run before the first step.
    pub fn initially(self, action: &str) -> Atom {
        Atom { initial_action: action.to_owned(), ..self }
    }

    /// Adds a transition.
    pub fn transition(mut self, transition: Transition) -> Atom {
        self.transitions.push(transition);
        self
    }
}

impl Transition {
    /// A step from one place, on a port, to another place or the same.
    pub fn new(from: &str, port: &str, to: &str) -> Transition {
        Transition { from: from.into(), port: port.into(), to: to.into(), ..Transition::default() }
    }

    /// Sets the condition under which it is enabled.
    pub fn guard(self, condition: &str) -> Transition {
        Transition { guard: Some(condition.to_owned()), ..self }
    }

    /// Sets the statements that it runs, in parallel with other components.
    pub fn action(self, statements: &str) -> Transition {
        Transition { action: statements.to_owned(), ..self }
    }
}

impl Interaction {
    /// An interaction among ports such as `"worker1.exec"`.
    pub fn new(name: &str, ports: impl IntoIterator<Item = impl Into<String>>) -> Interaction {
        Interaction { name: name.to_owned(), ports: owned(ports), ..Interaction::default() }
    }

    /// Sets a condition on the ports' variables, which go by names such as `worker1.x`.
    pub fn guard(self, condition: &str) -> Interaction {
        Interaction { guard: Some(condition.to_owned()), ..self }
    }

    /// Sets the statements that pass data among the ports' variables, before the transitions run.
    pub fn transfer(self, statements: &str) -> Interaction {
        Interaction { transfer: statements.to_owned(), ..self }
    }
}

impl System {
    /// A system without components.
    pub fn new(name: &str) -> System {
        System { name: name.to_owned(), ..System::default() }
    }

    /// Adds a constant, an external type or an external function, as BIP spells it:
    /// `"extern function int cost(int)"`. Declare each before its first use.
    pub fn declare(mut self, declaration: &str) -> System {
        self.declarations.push(declaration.to_owned());
        self
    }

    /// Adds a component.
    pub fn component(mut self, name: &str, atom: &Atom) -> System {
        self.components.push((name.to_owned(), atom.clone()));
        self
    }

    /// Adds an interaction.
    pub fn interaction(mut self, interaction: Interaction) -> System {
        self.interactions.push(interaction);
        self
    }

    /// Keeps the interaction `low` from firing while `high` is enabled.
    pub fn priority(mut self, low: &str, high: &str) -> System {
        self.priorities.push((low.to_owned(), high.to_owned()));
        self
    }
}
