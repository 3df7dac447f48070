//! Binds a model's external functions to Rust functions, and the rest to its C++.

use super::function::sealed::{RustType, Signature, ValueType};
use super::{Error, Function};
use rvmt_impl::host::{Argument, CallSite, Host, Object};
use rvmt_impl::native::{self, BuildOptions, Native};
use rvmt_spec::id::{ExternTypeId, FunctionId};
use rvmt_spec::model::{self as declared, Type};
use rvmt_spec::system::System;

type Code<'a> = dyn Fn(&mut [Argument]) -> Result<Option<Argument>, String> + Send + Sync + 'a;

pub(super) struct Registered<'a> {
    name: String,
    signature: Signature,
    code: Box<Code<'a>>,
}

impl<'a> Registered<'a> {
    pub fn new<Shape, F: Function<Shape> + 'a>(name: &str, function: F) -> Self {
        let code = Box::new(move |arguments: &mut [Argument]| function.invoke(arguments));
        Registered { name: name.to_owned(), signature: F::signature(), code }
    }

    fn fits(&self, function: &declared::Function, model: &declared::Model) -> bool {
        let is = |kind: ValueType, ty: Type| match (kind, ty) {
            (ValueType::External(rust), Type::Extern(id)) => {
                model.extern_types[id].name == rust.name
            }
            (ValueType::Plain(plain), _) => plain == ty,
            _ => false,
        };
        let Signature { parameters, result } = &self.signature;
        let mut pairs = parameters.iter().zip(&function.parameters);
        function.name == self.name
            && function.builtin.is_none()
            && parameters.len() == function.parameters.len()
            && pairs.all(|(&(kind, changes), p)| is(kind, p.ty) && !(changes && p.constant))
            && function.result.is_none_or(|ty| result.is_some_and(|kind| is(kind, ty)))
    }

    /// Why no declaration fits it.
    fn misfit(&self, model: &declared::Model) -> Error {
        let name = &self.name;
        let namesakes: Vec<_> = model.functions.iter().filter(|f| f.name == *name).collect();
        let declarations: Vec<_> = namesakes.iter().map(|f| declaration(f, model)).collect();
        Error::Function(if namesakes.is_empty() {
            format!("the model declares no external function `{name}`")
        } else if namesakes.iter().all(|function| function.builtin.is_some()) {
            format!("`{name}` is built in; give your function another name")
        } else {
            format!("the Rust function for `{name}` does not fit {}", declarations.join(" or "))
        })
    }

    fn types(&self) -> impl Iterator<Item = RustType> {
        let kinds = self.signature.parameters.iter().map(|(kind, _)| kind);
        kinds.chain(&self.signature.result).filter_map(|kind| match kind {
            ValueType::External(rust) => Some(*rust),
            ValueType::Plain(_) => None,
        })
    }
}

fn declaration(function: &declared::Function, model: &declared::Model) -> String {
    let name = |ty: Type| match ty {
        Type::Int => "int",
        Type::Float => "float",
        Type::Bool => "bool",
        Type::String => "string",
        Type::Extern(id) => &model.extern_types[id].name,
    };
    let parameter = |p: &declared::FunctionParameter| {
        format!("{}{}", if p.constant { "const " } else { "" }, name(p.ty))
    };
    let parameters: Vec<_> = function.parameters.iter().map(parameter).collect();
    let result = function.result.map_or(String::new(), |ty| format!("{} ", name(ty)));
    format!("`{result}{}({})`", function.name, parameters.join(", "))
}

pub(super) struct Bindings<'a> {
    functions: Vec<Option<&'a Code<'a>>>,
    types: Vec<Option<RustType>>,
    native: Option<Native>,
}

impl<'a> Bindings<'a> {
    /// Of two functions that fit one declaration, the later one counts.
    pub fn new(
        system: &System,
        rust: &'a [Registered<'a>],
        cpp: Option<&BuildOptions>,
    ) -> Result<Self, Error> {
        let model = &system.model;
        let is_stray = |code: &&Registered| !model.functions.iter().any(|f| code.fits(f, model));
        if let Some(stray) = rust.iter().find(is_stray) {
            return Err(stray.misfit(model));
        }
        let code_of = |f| rust.iter().rfind(|code| code.fits(f, model)).map(|found| &*found.code);
        let functions: Vec<_> = model.functions.iter().map(code_of).collect();
        let type_of = |ty: &declared::ExternType| {
            rust.iter().flat_map(Registered::types).find(|rust| rust.name == ty.name)
        };
        let mut unbound = native::called(system);
        unbound.retain(|&function| functions[function].is_none());
        let native = match (unbound.first(), cpp) {
            (None, _) => None,
            (Some(_), Some(options)) => {
                let loaded = Native::load_with(system, &unbound, options);
                Some(loaded.map_err(|error| Error::Native(error.to_string()))?)
            }
            (Some(&function), None) => {
                return Err(Error::Function(format!(
                    "there is no code for {}; give it with `Run::function`, or allow the model's \
                     C++ with `Run::native`",
                    declaration(&model.functions[function], model)
                )));
            }
        };
        Ok(Bindings { functions, types: model.extern_types.iter().map(type_of).collect(), native })
    }

    pub fn warnings(&self) -> Vec<String> {
        self.native.iter().flat_map(Native::warnings).cloned().collect()
    }

    fn native(&self) -> Result<&Native, String> {
        self.native.as_ref().ok_or_else(|| "it was given a value of an unknown type".to_owned())
    }
}

impl Host for Bindings<'_> {
    fn call(&self, id: FunctionId, arguments: &mut [Argument]) -> Result<Option<Argument>, String> {
        self.call_at(id, arguments, CallSite::default())
    }

    fn call_at(
        &self,
        id: FunctionId,
        arguments: &mut [Argument],
        site: CallSite,
    ) -> Result<Option<Argument>, String> {
        match self.functions[id] {
            Some(code) => code(arguments),
            None => self.native()?.call_at(id, arguments, site),
        }
    }

    fn create(&self, ty: ExternTypeId) -> Result<Object, String> {
        self.types[ty].map_or_else(|| self.native()?.create(ty), |rust| Ok((rust.create)()))
    }

    fn copy(&self, original: &Object) -> Result<Object, String> {
        let copy = self.types.iter().flatten().find_map(|rust| (rust.copy)(original));
        copy.map_or_else(|| self.native()?.copy(original), Ok)
    }

    fn assigns(&self, ty: ExternTypeId) -> bool {
        self.types[ty].is_none() && self.native.as_ref().is_some_and(|native| native.assigns(ty))
    }

    fn assign(&self, ty: ExternTypeId, target: Option<Object>, source: Object) -> Object {
        match &self.native {
            Some(native) => native.assign(ty, target, source),
            None => source,
        }
    }

    fn seed(&self, seed: u64) {
        self.native.iter().for_each(|native| native.seed(seed));
    }

    fn rand(&self) -> Option<i64> {
        self.native.as_ref()?.rand()
    }

    fn has_exited(&self) -> bool {
        self.native.as_ref().is_some_and(Native::has_exited)
    }

    fn flush(&self) {
        self.native.iter().for_each(Native::flush);
    }
}
