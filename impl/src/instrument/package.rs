//! The declarations that are added to a model. Instances that need the same new type share it.

use super::draft::{PREFIX, Scope, push};
use super::plan::Plan;
use rustc_hash::FxHashMap;
use rvmt_spec::id::{
    AtomTypeId, ComponentId, CompoundTypeId, ConnectorTypeId, ConstantId, Id, PortTypeId,
};
use rvmt_spec::model::{
    AtomType, Builtin, Callee, CompoundType, ConnectorType, Constant, Expr, Function,
    FunctionParameter, Model, PortType, Site, Timing, Type, Typed, Value,
};

const STDIO: &str = "stdio.h";

pub(super) struct Package {
    pub model: Model,
    /// It has only invariants on data, at least for the types in use.
    pub timing: Timing,
    names: Names,
}

struct Names {
    scope: Scope,
    /// The positions of the added items, by their kind and the name that they asked for.
    added: FxHashMap<(&'static str, String), Vec<usize>>,
}

impl Package {
    pub fn new(model: Model, timing: Timing) -> Package {
        let mut scope = Scope::default();
        scope.reserve(model.constants.iter().map(|item| &item.name));
        scope.reserve(model.extern_types.iter().map(|item| &item.name));
        scope.reserve(model.functions.iter().map(|item| &item.name));
        scope.reserve(model.port_types.iter().map(|item| &item.name));
        scope.reserve(model.atom_types.iter().map(|item| &item.name));
        scope.reserve(model.connector_types.iter().map(|item| &item.name));
        scope.reserve(model.compound_types.iter().map(|item| &item.name));
        Package { model, timing, names: Names { scope, added: FxHashMap::default() } }
    }

    pub fn atom_type(&mut self, item: AtomType) -> AtomTypeId {
        self.names.add(&mut self.model.atom_types, item, |item| &mut item.name)
    }

    pub fn connector_type(&mut self, item: ConnectorType) -> ConnectorTypeId {
        self.names.add(&mut self.model.connector_types, item, |item| &mut item.name)
    }

    pub fn compound_type(&mut self, item: CompoundType) -> CompoundTypeId {
        self.names.add(&mut self.model.compound_types, item, |item| &mut item.name)
    }

    pub fn constant(&mut self, name: &str, number: i64) -> ConstantId {
        let value = Expr::Literal(Value::Int(number));
        let item = Constant { name: format!("{PREFIX}{name}"), ty: Type::Int, value };
        self.names.add(&mut self.model.constants, item, |item| &mut item.name)
    }

    fn port_type(
        &mut self,
        name: &str,
        fields: impl Iterator<Item = (String, Type)>,
    ) -> PortTypeId {
        let mut scope = Scope::default();
        let fields = fields.map(|(name, ty)| Typed { name: scope.fresh(&name), ty }).collect();
        let item = PortType { name: format!("{PREFIX}{name}"), fields };
        self.names.add(&mut self.model.port_types, item, |item| &mut item.name)
    }

    /// The type of a port without data.
    pub fn signal(&mut self) -> PortTypeId {
        self.port_type("Signal", std::iter::empty())
    }

    /// The type of a component's β port.
    pub fn local_state(&mut self, plan: &Plan, i: ComponentId) -> PortTypeId {
        let fields = plan.observed[&i].fields.iter().map(|&field| plan.describe(i, field));
        self.port_type(&format!("{}_state", plan.system.atom_type(i).name), fields)
    }

    /// The type of the port that delivers a tuple. Its last field is the origin's number, if any has one.
    pub fn global_state(&mut self, plan: &Plan) -> PortTypeId {
        let fields = plan.fields().map(|(i, field)| {
            let (name, ty) = plan.describe(i, field);
            (format!("{}_{name}", plan.system.components[i].name), ty)
        });
        let origin = (!plan.numbers.is_empty()).then(|| ("origin".to_owned(), Type::Int));
        self.port_type("Tuple", fields.chain(origin))
    }

    /// `printf(string)`, declared with the header that the official compiler needs for it.
    pub fn printf(&mut self) -> Callee {
        let Model { native, functions, .. } = &mut self.model;
        if !native.includes.iter().any(|included| included == STDIO) {
            native.includes.push(STDIO.to_owned());
        }
        let is_it = |known: &Function| {
            known.name == "printf" && known.parameters.iter().map(|p| p.ty).eq([Type::String])
        };
        Callee::Declared(functions.iter().position(is_it).map(Id::new).unwrap_or_else(|| {
            let parameters = vec![FunctionParameter { ty: Type::String, constant: false }];
            let (name, builtin) = ("printf".to_owned(), Some(Builtin::Printf));
            push(
                functions,
                Function { name, parameters, result: None, builtin, site: Site::NOWHERE },
            )
        }))
    }
}

impl Names {
    /// The id of an added item that is the same, or else of this one under a free name.
    fn add<I: Id, T: PartialEq>(
        &mut self,
        list: &mut Vec<T>,
        mut item: T,
        name: fn(&mut T) -> &mut String,
    ) -> I {
        let wanted = name(&mut item).clone();
        let namesakes = self.added.entry((std::any::type_name::<T>(), wanted.clone())).or_default();
        for &known in namesakes.iter() {
            *name(&mut item) = name(&mut list[known]).clone();
            if item == list[known] {
                return I::new(known);
            }
        }
        *name(&mut item) = self.scope.fresh(&wanted);
        namesakes.push(list.len());
        push(list, item)
    }
}
