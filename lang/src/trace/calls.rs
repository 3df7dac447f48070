//! The recorded outcomes of external calls. The specification trusts their types, so they are
//! checked here.

use super::names::Misfit;
use super::spelling::Piece;
use super::{json, value};
use rustc_hash::FxHashMap;
use rvmt_spec::id::with_ids;
use rvmt_spec::model::{Builtin, Callee, FunctionParameter, Model, Type, Value};
use rvmt_spec::semantics::{Answer, Outcome, Returned};
use serde::Deserialize;
use serde_json::Value as Json;
use std::collections::BTreeMap;

/// One call, as a trace spells it.
#[derive(Debug, Deserialize)]
pub(super) struct Call {
    call: String,
    /// Which of the functions of that name, if not the first.
    overload: Option<usize>,
    #[serde(default)]
    args: Vec<Json>,
    result: Option<Json>,
    #[serde(default)]
    changed: BTreeMap<usize, Json>,
    error: Option<String>,
}

/// Writes what [`Call`] reads.
pub(super) struct CallEncoder<'a> {
    model: &'a Model,
    /// `{"call":"max","overload":1`, from when a function is first called.
    openings: FxHashMap<Callee, Piece>,
}

/// The functions of one name: the declared ones in order, and then the built-in one.
fn overloads<'a>(model: &'a Model, name: &'a str) -> impl Iterator<Item = Callee> + 'a {
    let declared = with_ids(&model.functions).map(|(function, _)| Callee::Declared(function));
    let built_in = Builtin::NAMES.into_iter().map(|(builtin, _)| Callee::Builtin(builtin));
    declared.chain(built_in).filter(move |&callee| model.callee_name(callee) == name)
}

impl<'a> CallEncoder<'a> {
    pub fn new(model: &'a Model) -> Self {
        CallEncoder { model, openings: FxHashMap::default() }
    }

    pub fn outcomes(&mut self, line: &mut Vec<u8>, outcomes: &[Outcome]) {
        json::write_list(line, br#","calls":["#, outcomes, b']', |line, outcome| {
            self.call(line, &[], outcome)
        });
    }

    pub fn answers(&mut self, line: &mut Vec<u8>, answers: &[Answer]) {
        json::write_list(line, br#","answers":["#, answers, b']', |line, answer| {
            self.call(line, &answer.arguments, &answer.outcome)
        });
    }

    fn call(&mut self, line: &mut Vec<u8>, arguments: &[Value], outcome: &Outcome) {
        let opening = || {
            let name = self.model.callee_name(outcome.callee);
            let after = match overloads(self.model, name).position(|it| it == outcome.callee) {
                Some(overload @ 1..) => format!(r#"","overload":{overload}"#),
                _ => "\"".to_owned(),
            };
            Piece::around(r#"{"call":""#, name, &after)
        };
        self.openings.entry(outcome.callee).or_insert_with(opening).write(line);
        if !arguments.is_empty() {
            json::write_list(line, br#","args":["#, arguments, b']', value::write);
        }
        match &outcome.effect {
            Err(message) => json::write_field(line, "error", message),
            Ok(returned) => write_returned(line, returned),
        }
        line.push(b'}');
    }
}

fn write_returned(line: &mut Vec<u8>, Returned { result, changed }: &Returned) {
    if let Some(result) = result {
        line.extend_from_slice(br#","result":"#);
        value::write(line, result);
    }
    if !changed.is_empty() {
        json::write_list(line, br#","changed":{"#, changed, b'}', |line, (position, new)| {
            json::write_string(line, itoa::Buffer::new().format(*position));
            line.push(b':');
            value::write(line, new);
        });
    }
}

impl Call {
    pub(super) fn to_outcome(&self, model: &Model) -> Result<Outcome, Misfit> {
        let callee = overloads(model, &self.call).nth(self.overload.unwrap_or(0));
        let callee = callee.ok_or_else(|| Misfit::new("a function of the model", &self.call))?;
        let effect = match &self.error {
            Some(message) => Err(message.clone()),
            None => Ok(Returned {
                result: self.result(model, callee)?,
                changed: self.changed(parameters(model, callee))?,
            }),
        };
        Ok(Outcome { callee, effect })
    }

    pub(super) fn to_answer(&self, model: &Model) -> Result<Answer, Misfit> {
        let outcome = self.to_outcome(model)?;
        let parameters = parameters(model, outcome.callee);
        let argument = |(position, json): (usize, &Json)| match parameters.get(position) {
            Some(parameter) => self.typed("an argument", json, parameter.ty),
            None => value::decode_any(json)
                .ok_or_else(|| Misfit::new(format!("an argument of {}", self.call), json)),
        };
        let arguments = self.args.iter().enumerate().map(argument).collect::<Result<_, _>>()?;
        Ok(Answer { arguments, outcome })
    }

    fn result(&self, model: &Model, callee: Callee) -> Result<Option<Value>, Misfit> {
        let ty = match callee {
            Callee::Declared(function) => model.functions[function].result,
            Callee::Builtin(builtin) => (builtin == Builtin::Rand).then_some(Type::Int),
        };
        match (ty, &self.result) {
            (Some(ty), Some(json)) => self.typed("the result", json, ty).map(Some),
            (Some(_), None) => Err(Misfit::new(format!("the result of {}", self.call), "none")),
            (None, Some(json)) if model.builtin(callee).is_none() => {
                Err(Misfit::new(format!("no result of {}", self.call), json))
            }
            // A built-in function has a result even where the model declares none.
            (None, json) => Ok(json.as_ref().and_then(|json| value::decode(json, Type::Int))),
        }
    }

    fn changed(&self, parameters: &[FunctionParameter]) -> Result<Vec<(usize, Value)>, Misfit> {
        let change = |(&position, json): (&usize, &Json)| match parameters.get(position) {
            Some(&FunctionParameter { ty, constant: false }) => {
                Ok((position, self.typed("an argument", json, ty)?))
            }
            _ => Err(Misfit::new(
                format!("an argument that {} can change", self.call),
                format!("argument {position}"),
            )),
        };
        self.changed.iter().map(change).collect()
    }

    fn typed(&self, role: &str, json: &Json, ty: Type) -> Result<Value, Misfit> {
        let expected = || format!("{} as {role} of {}", value::describe(ty), self.call);
        value::decode(json, ty).ok_or_else(|| Misfit::new(expected(), json))
    }
}

fn parameters(model: &Model, callee: Callee) -> &[FunctionParameter] {
    match callee {
        Callee::Declared(function) => &model.functions[function].parameters,
        Callee::Builtin(_) => &[],
    }
}
