//! Calls: overloading, and the built-in functions.

use super::checker::Checker;
use super::code::{Checked, Code};
use super::globals::{Global, Space};
use super::header::Use;
use super::printf;
use super::scope::CONST;
use crate::bip::expression::{Expression, Form};
use crate::bip::lexer::Dialect;
use crate::bip::operators::{builtin_named, number_type};
use crate::bip::problem::{Problem, Result};
use itertools::Itertools;
use rvmt_spec::id::FunctionId;
use rvmt_spec::model::{
    Builtin, Call, Callee, Expr, FunctionParameter, Position, Site, Type, Value,
};

/// The built-in function of this name and its result, if it takes such arguments.
fn builtin_call(name: &str, arguments: &[Type]) -> Option<(Builtin, Option<Type>)> {
    let builtin = builtin_named(name)?;
    let is_basic = |ty: &Type| !matches!(ty, Type::Extern(_));
    let result = match (builtin, arguments) {
        (Builtin::Abs, &[a]) => Some(number_type(a, a)?),
        (Builtin::Min | Builtin::Max, &[a, b]) => Some(number_type(a, b)?),
        (Builtin::Rand, []) => Some(Type::Int),
        (Builtin::Printf, [Type::String, rest @ ..]) if rest.iter().all(is_basic) => None,
        (Builtin::Sleep | Builtin::Usleep | Builtin::Burn, [Type::Int]) => None,
        _ => return None,
    };
    Some((builtin, result))
}

/// The built-in function that a declaration stands for.
pub(super) fn fitting_builtin(
    name: &str,
    parameters: &[Type],
    result: Option<Type>,
) -> Option<Builtin> {
    let (builtin, natural) = builtin_call(name, parameters)?;
    let fits = match (natural, result) {
        (None, Some(Type::Int)) => true,
        (Some(Type::Int), Some(Type::Float)) => builtin != Builtin::Rand,
        _ => natural == result,
    };
    fits.then_some(builtin)
}

impl<'s> Checker<'s> {
    /// The functions of this name, each with whether the package in hand declares it.
    pub(super) fn overloads(&self, name: &'s str) -> impl Iterator<Item = (FunctionId, bool)> {
        self.globals.declarations(Space::Functions, name).filter_map(|entry| match entry.meaning {
            Global::Function(id) => Some((id, entry.package == self.globals.current)),
            _ => None,
        })
    }

    /// The most precise declaration that takes the arguments. The package's own come first.
    fn overload(&self, name: &str, given: &[Type], at: Position) -> Result<Option<FunctionId>> {
        let types = |id: FunctionId| self.model.functions[id].parameters.iter().map(|p| p.ty);
        let takes = |id: FunctionId, given: &mut dyn ExactSizeIterator<Item = Type>| {
            given.len() == types(id).len() && given.zip(types(id)).all(|(a, b)| self.fits(a, b))
        };
        let checker: &Checker = self;
        let matching: Vec<_> = checker
            .overloads(name)
            .filter(|found| takes(found.0, &mut given.iter().copied()))
            .collect();
        let has_own = matching.iter().any(|found| found.1);
        let matching = || matching.iter().filter(|found| found.1 == has_own).map(|found| found.0);
        let beats = |one, other| takes(other, &mut types(one)) && !takes(one, &mut types(other));
        let best = matching().reduce(|best, next| if beats(next, best) { next } else { best });
        match best.zip(best.and_then(|best| matching().find(|&id| id != best && !beats(best, id))))
        {
            Some((best, rival)) => {
                let (one, other) = (self.listed(types(best)), self.listed(types(rival)));
                let cause =
                    format!("ambiguous call: `{name}({one})` and `{name}({other})` both fit");
                Err(Problem::new(at, cause))
            }
            None => Ok(best),
        }
    }

    fn listed(&self, types: impl Iterator<Item = Type>) -> String {
        types.map(|ty| self.type_name(ty)).join(", ")
    }

    /// The function that a call reaches, and its result.
    fn callee(
        &mut self,
        name: &'s str,
        given: &[Type],
        used: Use,
        at: Position,
    ) -> Result<(Callee, Option<Type>)> {
        self.spend(self.overloads(name).count() as u64, at)?;
        let is_bip1 = self.dialect == Dialect::Bip1;
        let declared = match (self.overload(name, given, at), builtin_call(name, given)) {
            (found, Some((builtin, natural)))
                if self.own.contains(&builtin) && (is_bip1 || matches!(found, Ok(None))) =>
            {
                let result = self.result_in_header(name, given, used, at).ok().flatten();
                self.declare_as_called(name, given, result.or(natural), at)?
            }
            // BIP1 declares no functions, but the same model in BIP2 has to.
            (_, Some((builtin, result))) if is_bip1 => {
                self.declare_builtin(builtin, given, result, at)?
            }
            (_, None) if self.is_of_header(name) => self.declare_as_called(
                name,
                given,
                self.result_in_header(name, given, used, at)?,
                at,
            )?,
            (Ok(None), Some((builtin, result))) => return Ok((Callee::Builtin(builtin), result)),
            (found, _) => found?.ok_or_else(|| self.no_function(name, given, at))?,
        };
        Ok((Callee::Declared(declared), self.model.functions[declared].result))
    }

    fn declare_builtin(
        &mut self,
        builtin: Builtin,
        given: &[Type],
        result: Option<Type>,
        at: Position,
    ) -> Result<FunctionId> {
        let parameters: Vec<_> =
            given.iter().map(|&ty| FunctionParameter { ty, constant: true }).collect();
        let mut known = self.overloads(builtin.name()).map(|found| found.0);
        if let Some(id) = known.find(|&id| self.model.functions[id].parameters == parameters) {
            return Ok(id);
        }
        drop(known);
        let header = match builtin {
            Builtin::Printf => Some("stdio.h"),
            Builtin::Abs | Builtin::Rand => Some("stdlib.h"),
            Builtin::Sleep | Builtin::Usleep => Some("unistd.h"),
            Builtin::Min | Builtin::Max | Builtin::Burn => None,
        };
        self.model.native.includes.extend(header.map(str::to_owned));
        self.add_function(builtin.name(), parameters, result, at)
    }

    fn no_function(&self, name: &'s str, given: &[Type], at: Position) -> Problem {
        let builtins = Builtin::NAMES.map(|entry| entry.1);
        if self.overloads(name).next().is_some() || builtins.contains(&name) {
            let given = self.listed(given.iter().copied());
            return Problem::new(at, format!("no function `{name}` takes the arguments ({given})"));
        }
        let help = match self.dialect {
            Dialect::Bip1 => format!(
                "BIP1 code can call the functions of its `header`, and {}",
                builtins.join(", ")
            ),
            Dialect::Bip2 => "declare it with `extern function`".into(),
        };
        let unknown = Problem::new(at, format!("unknown function `{name}`")).help(help);
        unknown.suggest(name, &[self.globals.names(Space::Functions), builtins.into()].concat())
    }
}

impl<'s, R: Copy> Code<'_, 's, R> {
    pub(super) fn result_of_call(
        &mut self,
        name: &'s str,
        arguments: &'s [Expression<'s>],
        used: Use,
        at: Position,
    ) -> Result<Checked<R>> {
        match self.call(name, arguments, used, at)? {
            (call, Some(ty)) => Ok((Box::new(Expr::Call(call)), ty)),
            (_, None) => Err(Problem::new(at, format!("`{name}` gives no value"))),
        }
    }

    pub(super) fn call(
        &mut self,
        name: &'s str,
        written: &'s [Expression<'s>],
        used: Use,
        at: Position,
    ) -> Result<(Call<R>, Option<Type>)> {
        let mut arguments = Vec::new();
        for argument in written {
            let checked = self.value(argument)?;
            let stays = name == "printf"
                || self.checker.is_of_header(name) && builtin_named(name).is_none();
            arguments.push(if stays {
                checked
            } else {
                self.as_in_c(checked, Type::Int, argument.at)
            });
        }
        self.checked_call(name, written, arguments, used, at)
    }

    fn checked_call(
        &mut self,
        name: &'s str,
        written: &[Expression],
        arguments: Vec<Checked<R>>,
        used: Use,
        at: Position,
    ) -> Result<(Call<R>, Option<Type>)> {
        let mut types: Vec<Type> = arguments.iter().map(|argument| argument.1).collect();
        let (callee, result) = self.checker.callee(name, &types, used, at)?;
        if let Callee::Declared(id) = callee {
            let function = &self.checker.model.functions[id];
            types = function.parameters.iter().map(|parameter| parameter.ty).collect();
            if function.builtin.is_none() {
                self.protect_constants(&function.parameters, written)?;
            }
        }
        let call = self.made(callee, arguments, at)?;
        if let (Some(Builtin::Printf), Some(Expr::Literal(Value::String(format)))) =
            (self.checker.model.builtin(callee), call.arguments.first())
        {
            printf::check(format, &types[1..]).map_err(|cause| written[0].problem(cause))?;
        }
        Ok((call, result))
    }

    /// A function may change a variable that it is given, so that must not be `const`.
    fn protect_constants(
        &self,
        parameters: &[FunctionParameter],
        written: &[Expression],
    ) -> Result<()> {
        for (parameter, argument) in parameters.iter().zip(written) {
            if let (false, Form::Name(name)) = (parameter.constant, &argument.form)
                && self.scope.find(name, argument.at)?.is_some_and(|slot| slot.fixed == Some(CONST))
            {
                let cause = format!("`{name}` is `const`, but the function may change it");
                return Err(argument
                    .problem(cause)
                    .help("declare the function's parameter `const`"));
            }
        }
        Ok(())
    }

    pub(super) fn external_operator(
        &mut self,
        symbol: &str,
        operands: Vec<Checked<R>>,
        at: Position,
    ) -> Result<Checked<R>> {
        let types: Vec<Type> = operands.iter().map(|operand| operand.1).collect();
        let found = self.checker.overload(&format!("operator{symbol}"), &types, at)?;
        match found.zip(found.and_then(|id| self.checker.model.functions[id].result)) {
            Some((id, ty)) => {
                Ok((Box::new(Expr::Call(self.made(Callee::Declared(id), operands, at)?)), ty))
            }
            None => {
                let types = types.iter().map(|&ty| self.checker.type_name(ty)).join("` and `");
                Err(Problem::new(at, format!("`{symbol}` cannot be applied to `{types}`")))
            }
        }
    }

    fn made(
        &mut self,
        callee: Callee,
        arguments: Vec<Checked<R>>,
        at: Position,
    ) -> Result<Call<R>> {
        let builtin = self.checker.model.builtin(callee);
        if let Some(builtin) = builtin {
            self.checker.builtin_calls.entry(builtin).or_insert(at);
        }
        match builtin {
            _ if !self.at_load => {}
            Some(Builtin::Abs | Builtin::Min | Builtin::Max) => {}
            Some(Builtin::Rand) | None => self.checker.calls_at_load = true,
            Some(other) => {
                let cause =
                    format!("a constant or a component's argument cannot call `{}`", other.name());
                return Err(Problem::new(at, cause).help("make the call in an `initial` action"));
            }
        }
        let arguments = arguments.into_iter().map(|argument| *argument.0).collect();
        Ok(Call { callee, arguments, site: Site(at) })
    }
}
