//! Writes the C++ that gives a model's functions and types a C interface. See `shim.hpp`.

use super::error::NativeError;
use super::usage::{Usage, refiners};
use rvmt_spec::id::{ExternTypeId, FunctionId};
use rvmt_spec::model::{Function, FunctionParameter, Model, Type};

const OPERATORS: [&str; 18] = [
    "+", "-", "*", "/", "%", "&", "|", "^", "~", "!", "&&", "||", "==", "!=", "<", "<=", ">", ">=",
];

/// The names in the dispatching code that old headers like to define as macros.
const OWN_NAMES: [&str; 6] = ["Int", "Real", "Bool", "Text", "Constant", "Function"];

pub(super) struct Shim {
    headers: Vec<String>,
    body: String,
}

impl Shim {
    pub fn new(model: &Model, usage: &Usage) -> Result<Shim, NativeError> {
        let headers = model.native.includes.iter().map(|name| header(name));
        let types = usage.types().map(|ty| extern_type(model, usage, ty));
        let callers = usage.functions().map(|id| caller(id, &model.functions[id]));
        let mut body: String = types.chain(callers).collect::<Result<_, _>>()?;
        // The probes' placeholders come after the calls, so that no call can find one.
        body += "namespace rvmt_absent {}\nusing namespace rvmt_absent;\n";
        body.extend(usage.functions().map(|id| probe(model, id)));
        body.extend(OWN_NAMES.map(|name| format!("#undef {name}\n")));
        body += &dispatch(model, usage);
        Ok(Shim { headers: headers.collect::<Result<_, _>>()?, body })
    }

    /// The source, with each `#include` line as `include` makes it from the header's name.
    pub fn text(&self, include: impl Fn(&str) -> String) -> String {
        let includes: String = self.headers.iter().map(|name| include(name)).collect();
        [include_str!("shim.hpp"), &includes, &self.body].concat()
    }
}

fn header(name: &str) -> Result<String, NativeError> {
    let is_valid = !name.is_empty() && !name.contains(|c: char| c == '"' || c.is_control());
    checked("header", name, is_valid).map(str::to_owned)
}

fn checked<'a>(kind: &'static str, name: &'a str, is_valid: bool) -> Result<&'a str, NativeError> {
    if is_valid { Ok(name) } else { Err(NativeError::Name { kind, name: name.to_owned() }) }
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn extern_type(model: &Model, usage: &Usage, id: ExternTypeId) -> Result<String, NativeError> {
    let ty = &model.extern_types[id];
    let name = ty.native_name.as_ref().unwrap_or(&ty.name);
    // Nothing that could end the declaration, or open a comment, a literal or a body.
    let is_type = name.chars().all(|c| is_word(c) || " :<>,*&[]()+-".contains(c));
    let name = checked("type", name, is_type && !name.trim().is_empty())?;
    let refiners =
        refiners(model, id).into_iter().filter(|other| usage.types().any(|used| used == *other));
    let (refiners, id) = (joined(refiners.map(|other| other.0.to_string())), id.0);
    Ok(format!(
        "using rvmt_type{id} = {name};\n\
         template <> struct rvmt_shim::ExternType<{id}> {{ \
         using Type = rvmt_type{id}; using Refiners = TypeIds<{refiners}>; }};\n"
    ))
}

fn operator(function: &Function) -> Option<&str> {
    function.name.strip_prefix("operator").filter(|symbol| OPERATORS.contains(symbol))
}

/// A struct whose members call the function by name, so that C++ resolves overloads.
fn caller(id: FunctionId, function: &Function) -> Result<String, NativeError> {
    let positions = || 0..function.parameters.len();
    let types: String = positions().map(|i| format!(", class rvmt_T{i}")).collect();
    let template = format!("template <class = void{types}> static");
    let parameters = joined(positions().map(|i| format!("rvmt_T{i}&& rvmt_{i}")));
    let arguments: Vec<_> = positions().map(|i| format!("rvmt_{i}")).collect();
    let name = &function.name;
    let (call, braced) = match (operator(function), &arguments[..]) {
        (Some(symbol), [operand]) => (format!("({symbol}{operand})"), String::new()),
        (Some(symbol), [left, right]) => (format!("({left} {symbol} {right})"), String::new()),
        _ => {
            checked("function", name, name.chars().all(is_word))?;
            let braced = function.parameters.iter().zip(&arguments).map(|(parameter, argument)| {
                if parameter.ty == Type::Int { format!("{{{argument}}}") } else { argument.clone() }
            });
            let braced = format!(
                "#ifndef {name}\n  {template} auto rvmt_braced({parameters}) -> decltype({name}({}));\n#endif\n",
                joined(braced)
            );
            (format!("{name}({})", arguments.join(", ")), braced)
        }
    };
    Ok(format!(
        "struct rvmt_function{} {{\n  \
         {template} auto rvmt_call({parameters}) -> decltype({call}) {{ return {call}; }}\n  \
         {template} decltype(auto) rvmt_unfit({parameters}) {{\n    \
         return {call};  // as the model declares it\n  }}\n{braced}}};\n",
        id.0
    ))
}

/// A struct that finds the function's C++ parameter types, where C++ can tell.
/// The placeholder keeps `::name` valid when only its arguments' namespace has the function.
fn probe(model: &Model, id: FunctionId) -> String {
    let (function, id) = (&model.functions[id], id.0);
    let name = &function.name;
    let is_constructor = model.extern_types.iter().any(|ty| ty.name == *name);
    if function.parameters.is_empty() || operator(function).is_some() || is_constructor {
        return format!("struct rvmt_probe{id} {{}};\n");
    }
    let each =
        |prefix: &str| joined((0..function.parameters.len()).map(|i| format!("{prefix}{i}")));
    let is_class = |p: &FunctionParameter| matches!(p.ty, Type::String | Type::Extern(_));
    let placeholder = match function.parameters.iter().any(is_class) {
        true => format!("namespace rvmt_absent {{ void {name}(); }}\n"),
        false => String::new(),
    };
    let (declared, used) = (each("class rvmt_P"), each("rvmt_P"));
    format!(
        "#ifdef {name}\nstruct rvmt_probe{id} {{}};\n#else\n\
         {placeholder}\
         template <class rvmt_D, class rvmt_R, {declared}>\n\
         rvmt_shim::List<{used}> rvmt_signature{id}(rvmt_D, rvmt_R (*)({used}));\n\
         struct rvmt_probe{id} {{\n  template <class rvmt_D> static auto parameters_of(rvmt_D rvmt_d) \
         -> decltype(rvmt_signature{id}(rvmt_d, ::{name}));\n}};\n#endif\n"
    )
}

fn dispatch(model: &Model, usage: &Usage) -> String {
    let call = |id: FunctionId| {
        let (function, id) = (&model.functions[id], id.0);
        let result = function.result.map_or("Nothing".to_owned(), |ty| declared(ty, false));
        let parameters = function.parameters.iter().map(|p| declared(p.ty, p.constant));
        let types = joined([result].into_iter().chain(parameters));
        format!(
            "  case {id}: return Function<rvmt_function{id}, rvmt_probe{id}, {types}>::call(slots, sink);\n"
        )
    };
    let manage = |ty: ExternTypeId| {
        format!("  case {0}: return manage<rvmt_type{0}>(operation, address);\n", ty.0)
    };
    let calls: String = usage.functions().map(call).collect();
    let types: String = usage.types().map(manage).collect();
    let unknown = "  }\n  throw Refusal{\"is not part of the loaded code\"};\n}\n";
    format!(
        "void rvmt_shim::dispatch_call(std::uint32_t function, Slot* slots, Sink* sink) {{\n  \
         switch (function) {{\n{calls}{unknown}\
         void* rvmt_shim::dispatch_manage(std::uint32_t type, int operation, void* address) {{\n  \
         switch (type) {{\n{types}{unknown}"
    )
}

fn declared(ty: Type, constant: bool) -> String {
    match ty {
        Type::Int => "Int".to_owned(),
        Type::Float => "Real".to_owned(),
        Type::Bool => "Bool".to_owned(),
        Type::String => "Text".to_owned(),
        Type::Extern(id) if constant => format!("Constant<{}>", id.0),
        Type::Extern(id) => format!("Changeable<{}>", id.0),
    }
}

fn joined(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}
