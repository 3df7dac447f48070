//! Writes the C++ that gives a model's functions and types a C interface. See `interface.hpp`.

use super::error::NativeError;
use super::usage::{Usage, refiners};
use rvmt_spec::id::{ExternTypeId, FunctionId};
use rvmt_spec::model::{Function, Model, Type};

const OPERATORS: [&str; 18] = [
    "+", "-", "*", "/", "%", "&", "|", "^", "~", "!", "&&", "||", "==", "!=", "<", "<=", ">", ">=",
];

/// The names in the dispatching code that old headers like to define as macros.
const OWN_NAMES: [&str; 7] = ["Int", "Zero", "Real", "Bool", "Text", "Constant", "Function"];

/// The part that is the same for every model. It is included under [`FIXED_NAME`].
pub(super) const FIXED: &str = concat!(
    include_str!("interface.hpp"),
    include_str!("objects.hpp"),
    include_str!("arguments.hpp"),
    include_str!("calls.hpp"),
);
pub(super) const FIXED_NAME: &str = "rvmt-shim.hpp";
pub(super) const ESCAPE: &str = include_str!("escape.cpp");
pub(super) const OFFICIAL_HEADERS: &str = include_str!("official.hpp");

#[derive(Hash)]
pub(super) struct Shim {
    is_official: bool,
    headers: Vec<String>,
    body: String,
}

/// A function under one of its names in C++.
struct Named<'a> {
    function: &'a Function,
    name: String,
    /// What tells its structs from those of other functions.
    suffix: String,
}

impl Shim {
    pub fn new(model: &Model, usage: &Usage, is_official: bool) -> Result<Shim, NativeError> {
        let headers = model.native.includes.iter().map(|name| header(name));
        let plain = usage.functions().map(|id| Named::new(model, id, ""));
        let prefixed = usage.functions().filter(|&id| has_prefixed(model, usage, id));
        let named: Vec<_> =
            plain.chain(prefixed.map(|id| Named::new(model, id, "const_"))).collect();

        let mut body = model.native.embedded.join("\n");
        body += "\n#line 1 \"rvmt-calls.cpp\"\n";
        let types = usage.types().map(|ty| extern_type(model, usage, ty));
        body += &types.chain(named.iter().map(caller)).collect::<Result<String, _>>()?;
        // The probes' placeholders come after the calls, so that no call can find one.
        body += "namespace rvmt_absent {}\nusing namespace rvmt_absent;\n";
        body.extend(named.iter().map(|named| probe(model, named)));
        body.extend(OWN_NAMES.map(|name| format!("#undef {name}\n")));
        body += &dispatch(model, usage);
        Ok(Shim { is_official, headers: headers.collect::<Result<_, _>>()?, body })
    }

    /// The source, with `prelude` before the model's headers. Its `.h` files may have to be read as C.
    pub fn text(&self, prelude: &str, headers_are_c: bool) -> String {
        let include = |header: &String| match headers_are_c && header.ends_with(".h") {
            true => format!("extern \"C\" {{\n#include \"{header}\"\n}}\n"),
            false => format!("#include \"{header}\"\n"),
        };
        let includes: String = self.headers.iter().map(include).collect();
        let Shim { is_official, body, .. } = self;
        format!(
            "#define RVMT_OFFICIAL {is_official}\n#include \"{FIXED_NAME}\"\n{prelude}{includes}{body}"
        )
    }
}

impl<'a> Named<'a> {
    fn new(model: &'a Model, id: FunctionId, prefix: &str) -> Self {
        let function = &model.functions[id];
        let (name, suffix) = (format!("{prefix}{}", function.name), format!("{prefix}{}", id.0));
        Named { function, name, suffix }
    }
}

/// Whether a call of the function may reach one whose name starts with `const_`.
fn has_prefixed(model: &Model, usage: &Usage, id: FunctionId) -> bool {
    usage.is_in_guard(id) && operator(&model.functions[id]).is_none()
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
    let is_copied = usage.is_copied(id);
    let (refiners, id) = (joined(refiners.map(|other| other.0.to_string())), id.0);
    Ok(format!(
        "using rvmt_type{id} = {name};\n\
         template <> struct rvmt_shim::ExternType<{id}> {{ \
         using Type = rvmt_type{id}; using Refiners = TypeIds<{refiners}>; \
         static constexpr bool is_copied = {is_copied}; }};\n"
    ))
}

fn operator(function: &Function) -> Option<&str> {
    function.name.strip_prefix("operator").filter(|symbol| OPERATORS.contains(symbol))
}

/// A struct whose members call the function by name, so that C++ resolves overloads.
fn caller(Named { function, name, suffix }: &Named) -> Result<String, NativeError> {
    let positions = || 0..function.parameters.len();
    let types: String = positions().map(|i| format!(", class rvmt_T{i}")).collect();
    let parameters = joined(positions().map(|i| format!("rvmt_T{i}&& rvmt_{i}")));
    let arguments: Vec<_> = positions().map(|i| format!("rvmt_{i}")).collect();
    let members = |types: &str, parameters: &str, call: &str| {
        let comma = if parameters.is_empty() { "" } else { ", " };
        format!(
            "  template <class = void{types}> static auto rvmt_call({parameters}) \
             -> decltype({call}) {{ return {call}; }}\n  \
             template <class rvmt_K{types}> static void rvmt_pass(rvmt_K rvmt_keep{comma}{parameters}) \
             {{ rvmt_keep({call}); }}\n  \
             template <class = void{types}> static void rvmt_unfit({parameters}) {{\n    \
             {call};  // as the model declares it\n  }}\n"
        )
    };
    let calling = |call: String| members(&types, &parameters, &call);
    let body = match (operator(function), &arguments[..]) {
        (Some(symbol), [operand]) => calling(format!("({symbol}{operand})")),
        (Some(symbol), [left, right]) => calling(format!("({left} {symbol} {right})")),
        (_, []) => {
            checked("function", name, name.chars().all(is_word))?;
            // The empty pack puts off the search for the name, which need not exist.
            let put_off =
                members(", class... rvmt_T", "rvmt_T... rvmt_0", &format!("{name}(rvmt_0...)"));
            format!("#ifdef {name}\n{}#else\n{put_off}#endif\n", calling(format!("{name}()")))
        }
        _ => {
            checked("function", name, name.chars().all(is_word))?;
            let braced = function.parameters.iter().zip(&arguments).map(|(parameter, argument)| {
                if parameter.ty == Type::Int { format!("{{{argument}}}") } else { argument.clone() }
            });
            format!(
                "{}#ifndef {name}\n  template <class = void{types}> static auto \
                 rvmt_braced({parameters}) -> decltype({name}({}));\n#endif\n",
                calling(format!("{name}({})", arguments.join(", "))),
                joined(braced)
            )
        }
    };
    Ok(format!("struct rvmt_function{suffix} {{\n{body}}};\n"))
}

/// A struct that finds the function's C++ parameter types, where C++ can tell.
/// The placeholder keeps `::name` valid when the global namespace has no such function.
fn probe(model: &Model, Named { function, name, suffix }: &Named) -> String {
    let is_constructor = model.extern_types.iter().any(|ty| ty.name == *name);
    if function.parameters.is_empty() || operator(function).is_some() || is_constructor {
        return format!("struct rvmt_probe{suffix} {{}};\n");
    }
    let each =
        |prefix: &str| joined((0..function.parameters.len()).map(|i| format!("{prefix}{i}")));
    let (declared, used) = (each("class rvmt_P"), each("rvmt_P"));
    format!(
        "#ifdef {name}\nstruct rvmt_probe{suffix} {{}};\n#else\n\
         namespace rvmt_absent {{ void {name}(); }}\n\
         template <class rvmt_D, class rvmt_R, {declared}>\n\
         rvmt_shim::List<{used}> rvmt_signature{suffix}(rvmt_D, rvmt_R (*)({used}));\n\
         struct rvmt_probe{suffix} {{\n  template <class rvmt_D> static auto parameters_of(rvmt_D rvmt_d) \
         -> decltype(rvmt_signature{suffix}(rvmt_d, ::{name}));\n}};\n#endif\n"
    )
}

fn dispatch(model: &Model, usage: &Usage) -> String {
    let call = |id: FunctionId| {
        let (function, number) = (&model.functions[id], id.0);
        let result = function.result.map_or("Nothing".to_owned(), |ty| declared(ty, false));
        let parameters = function.parameters.iter().enumerate().map(|(position, p)| match p.ty {
            Type::Int if usage.is_always_zero(id, position) => "Zero".to_owned(),
            ty => declared(ty, p.constant),
        });
        let types = joined([result].into_iter().chain(parameters));
        let [plain, prefixed] = ["", "const_"].map(|prefix| {
            format!("Function<rvmt_function{prefix}{number}, rvmt_probe{prefix}{number}, {types}>")
        });
        let in_guard = format!("InGuard<{prefixed}, {plain}>::call(slots, sink)");
        let call = match (has_prefixed(model, usage, id), usage.is_in_action(id)) {
            (true, true) => format!("is_constant ? {in_guard} : {plain}::call(slots, sink)"),
            (true, false) => in_guard,
            (false, _) => format!("{plain}::call(slots, sink)"),
        };
        format!("  case {number}: return {call};\n")
    };
    let manage = |ty: ExternTypeId| {
        format!("  case {0}: return manage<{0}>(operation, address, source);\n", ty.0)
    };
    let calls: String = usage.functions().map(call).collect();
    let types: String = usage.types().map(manage).collect();
    let unknown = "  }\n  throw Refusal{\"is not part of the loaded code\"};\n}\n";
    format!(
        "void rvmt_shim::dispatch_call(std::uint32_t function, bool is_constant, Slot* slots, Sink* sink) {{\n  \
         switch (function) {{\n{calls}{unknown}\
         void* rvmt_shim::dispatch_manage(std::uint32_t type, int operation, void* address, const Slot& source) {{\n  \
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
