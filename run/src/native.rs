//! Loads a model together with its C++.

use rvmt_impl::host::{Argument, CallSite, Host, Object, Origin};
use rvmt_impl::native::{self, BuildOptions, Native};
use rvmt_lang::bip::{CheckedModel, Loaded};
use rvmt_lang::source::Diagnostic;
use rvmt_spec::model::{Arithmetic, Callee, Float, Model, Value};

/// The model with its own C++ functions in place of the built-in ones of their names, and the
/// options to build it with. Its folders come before those of `options`.
pub fn with_own_functions(
    mut checked: CheckedModel,
    mut options: BuildOptions,
) -> Result<(CheckedModel, BuildOptions), Diagnostic> {
    options.folders = checked.folders(&options.folders);
    let folders =
        [options.folders.clone(), options.other_folders().map_err(Diagnostic::new)?].concat();
    checked.locate_native_files();
    let own: Vec<_> =
        checked.own_builtins(&folders, &options.files).iter().map(|it| it.0).collect();
    // The compiler too knows some of these, and would call its own.
    options.compile_flags.extend(own.iter().map(|it| format!("-fno-builtin-{}", it.name())));
    let mut checked = checked.with_own(&own)?;
    checked.locate_native_files();
    Ok((checked, options))
}

/// Builds and loads the C++ of a model, if it calls any, and unfolds the model with it.
pub fn load_native(
    checked: CheckedModel,
    options: BuildOptions,
) -> Result<(Loaded, Option<Native>), Diagnostic> {
    let (checked, options) = with_own_functions(checked, options)?;
    let CheckedModel { ref model, root, arithmetic, calls_at_load, .. } = checked;
    let functions = native::called_within(model, root);
    if functions.is_empty() && !calls_at_load {
        return Ok((checked.unfold()?, None));
    }
    let native =
        Native::build(model, root, arithmetic, &functions, &options).map_err(Diagnostic::new)?;
    let mut objects = Vec::new();
    let loaded = checked.unfold_with(&mut |model, callee, arguments| {
        let result =
            call(&native, model, callee, arguments, &mut objects).and_then(|result| match result {
                Value::Float(Float(number))
                    if !number.is_finite() && arithmetic != Arithmetic::Official =>
                {
                    Err(format!("it gave {number}, which is not finite; --official allows that"))
                }
                fine => Ok(fine),
            });
        result.map_err(|cause| {
            format!("external function `{}` failed: {cause}", model.callee_name(callee))
        })
    });
    native.flush();
    Ok((loaded?, Some(native)))
}

/// An external value is its position in `objects`.
fn call(
    native: &Native,
    model: &Model,
    callee: Callee,
    arguments: &[Value],
    objects: &mut Vec<Object>,
) -> Result<Value, String> {
    let mut given: Vec<_> = arguments
        .iter()
        .map(|value| match value {
            Value::Int(number) => Argument::Int(*number),
            Value::Float(number) => Argument::Float(number.0),
            Value::Bool(truth) => Argument::Bool(*truth),
            Value::String(text) => Argument::String(text.to_string()),
            Value::Opaque(position) => Argument::Object(objects[*position as usize].clone()),
        })
        .collect();
    let origins = vec![Origin::Literal; given.len()];
    let mut site = CallSite::default();
    site.origins = &origins;
    let result = match callee {
        Callee::Declared(function) if model.builtin(callee).is_none() => {
            native.call_at(function, &mut given, site)?
        }
        // No other built-in function is asked for.
        _ => native.rand().map(Argument::Int),
    };
    Ok(match result.ok_or("it returned nothing")? {
        Argument::Int(number) => Value::Int(number),
        Argument::Float(number) => Value::Float(Float(number)),
        Argument::Bool(truth) => Value::Bool(truth),
        Argument::String(text) => Value::String(text.into()),
        Argument::Object(object) => {
            objects.push(object);
            Value::Opaque(objects.len() as u64 - 1)
        }
    })
}
