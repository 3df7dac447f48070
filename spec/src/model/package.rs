//! A model: the declarations of a package and of the packages that it uses.

use super::{AtomType, Builtin, Callee, CompoundType, ConnectorType, Expr, Site, Type};
use crate::id::ExternTypeId;
use std::convert::Infallible;

/// A set of declarations. Within each list an item refers only to earlier ones.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Model {
    pub name: String,
    pub native: NativeCode,
    pub constants: Vec<Constant>,
    pub extern_types: Vec<ExternType>,
    pub functions: Vec<Function>,
    pub port_types: Vec<PortType>,
    pub atom_types: Vec<AtomType>,
    pub connector_types: Vec<ConnectorType>,
    pub compound_types: Vec<CompoundType>,
}

/// The C++ behind a model's external functions and types, as its annotations name it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct NativeCode {
    pub includes: Vec<String>,
    pub sources: Vec<String>,
    pub objects: Vec<String>,
    /// Code that the model holds itself, as a BIP1 `header` does. It comes after the includes.
    pub embedded: Vec<String>,
}

/// A name with a type: a parameter, a port's datum or a connector's variable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Typed {
    pub name: String,
    pub ty: Type,
}

/// `const data`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constant {
    pub name: String,
    pub ty: Type,
    pub value: Expr<Infallible>,
}

/// `extern data type`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExternType {
    pub name: String,
    pub refines: Vec<ExternTypeId>,
    /// Its name in C++, if that differs.
    pub native_name: Option<String>,
    pub site: Site,
}

/// `extern function`, or `extern operator` with a name such as `operator+`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function {
    pub name: String,
    pub parameters: Vec<FunctionParameter>,
    pub result: Option<Type>,
    /// Set when the name and the types are those of a built-in function.
    pub builtin: Option<Builtin>,
    pub site: Site,
}

/// A function may change a variable that it is given, unless the parameter is constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FunctionParameter {
    pub ty: Type,
    pub constant: bool,
}

/// `port type`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PortType {
    pub name: String,
    pub fields: Vec<Typed>,
}

impl Model {
    /// The name of a called function.
    pub fn callee_name(&self, callee: Callee) -> &str {
        match callee {
            Callee::Builtin(builtin) => builtin.name(),
            Callee::Declared(function) => &self.functions[function].name,
        }
    }

    /// The built-in function that a call reaches, or `None` if it needs native code.
    pub fn builtin(&self, callee: Callee) -> Option<Builtin> {
        match callee {
            Callee::Builtin(builtin) => Some(builtin),
            Callee::Declared(function) => self.functions[function].builtin,
        }
    }
}
