//! `model` and `package`.

use super::adapt::adapt;
use super::header::{declare_contents, header};
use super::template::expand_templates;
use crate::bip::expression::Expression;
use crate::bip::lexer::{Dialect, TokenKind};
use crate::bip::parser::{Name, Parser};
use crate::bip::problem::Result;
use crate::bip::syntax::{Compound, CompoundBody, Instance, Package, PortType};

/// The port type without data that every BIP1 model has.
const PLAIN_PORT: &str = "Port";

/// Whether a `package` that is not BIP2 has words that only BIP1 has.
pub(crate) fn has_its_marks(mut parser: Parser) -> bool {
    let mut found = false;
    while !matches!(parser.token.kind, TokenKind::End | TokenKind::Invalid(_)) {
        let token = parser.advance();
        match (token.text, parser.token.text) {
            ("atom", "type") | ("extern", "function") => return false,
            ("atomic", "type") | ("define", "[") => found = true,
            _ => found |= token.kind == TokenKind::EmbeddedC,
        }
    }
    found
}

/// Reads a whole file.
pub(crate) fn package<'a>(parser: &mut Parser<'a>) -> Result<Package<'a>> {
    parser.lexer.dialect = Dialect::Bip1;
    let mut package = Package { dialect: Dialect::Bip1, ..parser.heading()? };
    let mut root = None;
    while !parser.eat("end") {
        match parser.token.text {
            "port" => package.port_types.push(parser.port_type()?),
            "connector" => package.connectors.push(parser.connector()?),
            "atomic" => package.atoms.push(parser.atom(false)?),
            "compound" => package.compounds.push(parser.compound()?),
            "component" if root.is_none() => root = Some(root_component(parser)?),
            text if text == "header" || text.starts_with("{#") => header(parser, &mut package)?,
            _ => {
                let expected = ["port", "connector", "atomic", "compound", "component", "end"];
                return Err(parser.unexpected(&expected));
            }
        }
    }
    package.ignored_text = parser.ignore_rest()?;
    adapt(&mut package);
    expand_templates(&mut package)?;
    declare_plain_port(&mut package);
    declare_contents(&mut package);
    package.root = root.map(|(root, arguments)| as_root(&mut package, root, &arguments));
    Ok(package)
}

type Root<'a> = Instance<'a, Expression<'a>>;

/// `component Type name(..)`, with the text of its arguments.
fn root_component<'a>(parser: &mut Parser<'a>) -> Result<(Root<'a>, String)> {
    parser.advance();
    let (ty, name) = (parser.path("a component type")?, parser.name("the component's name")?);
    let mut again = *parser;
    let arguments = parser.optional_brackets(Parser::expression)?;
    let mut text = String::new();
    while again.token.offset < parser.token.offset {
        text.push_str(again.advance().text);
    }
    Ok((Instance { name, ty, arguments }, text))
}

/// A system's root is a compound, so a root that is an atom gets one around it.
fn as_root<'a>(package: &mut Package<'a>, root: Root<'a>, arguments: &str) -> Name<'a> {
    let at = root.ty.at;
    if !package.atoms.iter().any(|atom| atom.name.text == root.ty.text) {
        return Name { text: format!("{}{arguments}", root.ty).into(), at };
    }
    let name = Name { text: format!("{}_alone", root.ty).into(), at };
    let body = CompoundBody { members: vec![root], ..CompoundBody::default() };
    package.compounds.push(Compound { name: name.clone(), parameters: Vec::new(), body });
    name
}

fn declare_plain_port(package: &mut Package) {
    let of_atoms = package.atoms.iter().flat_map(|atom| &atom.body.ports);
    let of_connectors =
        package.connectors.iter().flat_map(|each| each.ends.iter().chain(&each.export));
    let used = of_atoms.chain(of_connectors).find(|port| port.port_type.text == PLAIN_PORT);
    let is_declared = package.port_types.iter().any(|declared| declared.name.text == PLAIN_PORT);
    if let (Some(port), false) = (used, is_declared) {
        package.plain_port = Some(PortType { name: port.port_type.clone(), fields: Vec::new() });
    }
}
