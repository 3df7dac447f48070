//! Turns a sketch into a model. Whatever is left of a sketch, the model is well-typed.

use super::key::Key;
use super::mock::{CRATE, Mock};
use super::parts::{Part, values};
use rvmt_spec::id::{FunctionId, Id, PortTypeId};
use rvmt_spec::model::{
    Arithmetic, Call, Callee, Expr, ExternType, Model, PortType, Site, Timing, Type, Typed,
};

/// The name of the package in every generated model.
pub(crate) const PACKAGE: &str = "generated";

/// The name of the root compound in every generated model. It has no parameters.
pub const ROOT: &str = "Top";

/// Around this many items, a set of bits needs a second word.
pub(crate) const WORD: usize = 64;

/// It declares port types and functions when they are first used, so a small model has few.
pub(super) struct Builder {
    pub model: Model,
    pub timing: Timing,
    /// The position among `Clock::UNITS` of the unit that spans of time count.
    pub tick: usize,
    pub arithmetic: Arithmetic,
    /// The key of each constant.
    pub constants: Vec<Key>,
    /// The types of a port that has two data.
    pair: [Type; 2],
}

impl Builder {
    pub fn new(arithmetic: Arithmetic, pair: [Type; 2], tick: usize) -> Builder {
        let model = Model { name: PACKAGE.into(), ..Model::default() };
        Builder { model, timing: Timing::new(), tick, arithmetic, constants: Vec::new(), pair }
    }

    /// The port type with this many data.
    pub fn port_type(&mut self, width: usize) -> PortTypeId {
        let (name, types): (_, &[Type]) = match width {
            0 => ("Signal", &[]),
            1 => ("One", &[Type::Int]),
            _ => ("Two", &self.pair),
        };
        let field = |(name, &ty): (&str, &Type)| Typed { name: name.into(), ty };
        let fields = ["a", "b"].into_iter().zip(types).map(field).collect();
        find_or_push(&mut self.model.port_types, PortType { name: name.into(), fields })
    }

    pub fn call<R>(&mut self, mock: Mock, arguments: Vec<Expr<R>>) -> Call<R> {
        let function: FunctionId = find_or_push(&mut self.model.functions, mock.declaration());
        Call { callee: Callee::Declared(function), arguments, site: Site::NOWHERE }
    }

    /// Declares the external type, if anything has it.
    pub fn declare_crate(&mut self) {
        let Model { functions, port_types, atom_types, connector_types, .. } = &self.model;
        let typed = port_types.iter().flat_map(|port_type| &port_type.fields);
        let typed = typed.chain(connector_types.iter().flat_map(|connector| &connector.variables));
        let mut types = (typed.map(|each| each.ty))
            .chain(atom_types.iter().flat_map(|atom| &atom.variables).map(|each| each.ty))
            .chain(functions.iter().filter_map(|function| function.result));
        if types.any(|ty| ty == CRATE) {
            let (name, refines, site) = ("Crate".into(), Vec::new(), Site::NOWHERE);
            self.model.extern_types = vec![ExternType { name, refines, native_name: None, site }];
        }
    }
}

pub(super) fn parameters(types: &[Part<Type>]) -> Vec<Typed> {
    values(types).enumerate().map(|(n, &ty)| Typed { name: format!("k{n}"), ty }).collect()
}

/// Adds an item to a list, and gives its id.
pub(super) fn push<I: Id, T>(list: &mut Vec<T>, item: T) -> I {
    list.push(item);
    I::new(list.len() - 1)
}

fn find_or_push<I: Id, T: PartialEq>(list: &mut Vec<T>, item: T) -> I {
    list.iter().position(|other| *other == item).map_or_else(|| push(list, item), I::new)
}
