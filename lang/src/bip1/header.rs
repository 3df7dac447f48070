//! `header {# ... #}`: C++ whose functions, types and constants the model may use.

use crate::bip::expression::{Expression, Form};
use crate::bip::lexer::TokenKind;
use crate::bip::operators::{BASIC_TYPES, literal_type};
use crate::bip::parser::{Name, Parser};
use crate::bip::problem::Result;
use crate::bip::syntax::{Data, DataType, ExternType, Package};
use crate::cpp::{CType, Outline};
use itertools::Itertools;
use rustc_hash::FxHashSet;
use rvmt_spec::model::{Position, Type, Value};

/// Reads a header. Its keyword may be left out.
pub(super) fn header<'a>(parser: &mut Parser<'a>, package: &mut Package<'a>) -> Result<()> {
    parser.eat("header");
    if parser.token.kind != TokenKind::EmbeddedC {
        return Err(parser.expected("C++ between `{#` and `#}`"));
    }
    let unclosed = parser.problem("this `{#` has no `#}`");
    let token = parser.advance();
    let code = token.text[2..].strip_suffix("#}").ok_or(unclosed)?;
    if !code.trim().is_empty() {
        package.native.embedded.push(format!("#line {} \"header\"\n{code}", token.at.line));
        package.headers.push((Outline::of(code), token.at));
    }
    Ok(())
}

/// Declares the headers' classes, and those of their constants that are literals.
pub(super) fn declare_contents(package: &mut Package) {
    let mut taken: FxHashSet<String> = itertools::chain!(
        package.port_types.iter().map(|it| it.name.to_string()),
        package.atoms.iter().map(|it| it.name.to_string()),
        package.connectors.iter().map(|it| it.name.to_string()),
        package.compounds.iter().map(|it| it.name.to_string()),
        BASIC_TYPES.iter().map(|basic| basic.1.to_owned()),
    )
    .collect();
    let counts = package.headers.iter().flat_map(|it| &it.0.constants).counts_by(|it| it.0);
    for &(ref outline, at) in &package.headers {
        for &(name, ty) in &outline.types {
            if !matches!(ty, CType::Basic(_)) && taken.insert(name.to_owned()) {
                let name = Name { text: name.into(), at };
                package.extern_types.push(ExternType {
                    name,
                    refines: Vec::new(),
                    native_name: None,
                });
            }
        }
        // Which of two definitions counts is up to an `#if`.
        let single = outline.constants.iter().filter(|it| counts[it.0] == 1);
        package
            .constants
            .extend(single.filter_map(|(name, ty, value)| constant(name, *ty, value, at)));
    }
}

fn constant<'a>(name: &'a str, ty: CType, value: &str, at: Position) -> Option<Data<'a>> {
    let mut parser = Parser::new(value, at.file);
    let Form::Literal(literal) = &parser.expression().ok()?.form else { return None };
    let digits = value.trim_start_matches(['(', '-']);
    let is_octal = digits.starts_with('0') && matches!(literal, Value::Int(number) if *number != 0);
    let ty = match (ty, literal_type(literal)) {
        _ if is_octal || parser.token.kind != TokenKind::End => return None,
        (CType::Unknown, own) => own,
        (CType::Basic(ty), own) if ty == own || (ty, own) == (Type::Float, Type::Int) => ty,
        _ => return None,
    };
    let ty = Name { text: BASIC_TYPES.iter().find(|basic| basic.0 == ty)?.1.into(), at };
    Some(Data {
        name: Name { text: name.into(), at },
        ty: DataType { name: ty, constant: false },
        value: Expression::new(Form::Literal(literal.clone()), at).ok(),
        exported: false,
    })
}
