//! A package, and the declarations that have no body.

use super::annotation::{Annotations, text_of};
use crate::bip::lexer::{Dialect, Flaw, TokenKind};
use crate::bip::literal;
use crate::bip::operators::{binary_operator, unary_operator};
use crate::bip::parser::{Name, Parser};
use crate::bip::problem::{Problem, Result};
use crate::bip::syntax::{DataType, ExternType, Function, Package, PortType};

/// Reads a whole file.
pub(crate) fn package<'a>(parser: &mut Parser<'a>) -> Result<Package<'a>> {
    let mut package = parser.heading()?;
    while !parser.eat("end") {
        let annotations = parser.annotations()?;
        annotations.add_native_code(&mut package.native)?;
        parser.declaration(&annotations, &mut package)?;
    }
    package.ignored_text = parser.ignore_rest()?;
    Ok(package)
}

impl<'a> Parser<'a> {
    /// A package of either dialect, up to its last `use`.
    pub(crate) fn heading(&mut self) -> Result<Package<'a>> {
        let annotations = self.annotations()?;
        let suffix = annotations.values("escape", "suffix").next();
        self.escape = suffix.map(|suffix| suffix.text.trim_matches('"'));
        let dialect = match self.token.text {
            "package" => Dialect::Bip2,
            "model" => Dialect::Bip1,
            _ if self.token.kind == TokenKind::End => {
                return Err(self.problem("the file is empty: a model starts with `package`"));
            }
            _ => return Err(self.expected_one_of(&["package", "model"])),
        };
        self.advance();
        let name = self.path("the package's name")?;
        let mut package = Package { dialect, name, ..Package::default() };
        while self.eat("use") {
            package.uses.push(self.path("a package's name")?);
        }
        annotations.add_native_code(&mut package.native)?;
        if let Some(root) = annotations.values("root", "name").next() {
            package.root = Some(Name { text: text_of(root)?.into(), at: root.at });
        }
        Ok(package)
    }

    /// The warning for any text after a package's `end`, where the official parser stops reading.
    pub(crate) fn ignore_rest(&self) -> Result<Option<Problem>> {
        match self.token.kind {
            TokenKind::End => Ok(None),
            TokenKind::Invalid(Flaw::TooManyTokens) => Err(self.expected("no more text")),
            _ => Ok(Some(self.problem("nothing after the package's `end` is read"))),
        }
    }

    fn declaration(&mut self, annotations: &Annotations, package: &mut Package<'a>) -> Result<()> {
        match self.token.text {
            "const" => {
                self.advance();
                package.constants.extend(self.data(false)?);
            }
            "data" if self.second().text == "const" => package.constants.extend(self.data(false)?),
            "extern" => self.external(package)?,
            "port" => package.port_types.push(self.port_type()?),
            "atom" => package.atoms.push(self.atom(annotations.has("nondeterministic"))?),
            "connector" => package.connectors.push(self.connector()?),
            "compound" => package.compounds.push(self.compound()?),
            _ => {
                let starts = ["const", "extern", "port", "atom", "connector", "compound", "end"];
                return Err(self.expected_one_of(&starts));
            }
        }
        Ok(())
    }

    pub(crate) fn port_type(&mut self) -> Result<PortType<'a>> {
        Ok(PortType { name: self.type_name()?, fields: self.parameters()? })
    }

    fn external(&mut self, package: &mut Package<'a>) -> Result<()> {
        self.advance();
        match self.token.text {
            "data" => package.extern_types.push(self.extern_type()?),
            "function" => package.functions.push(self.function()?),
            "operator" => package.functions.push(self.operator()?),
            _ => return Err(self.expected_one_of(&["data", "function", "operator"])),
        }
        Ok(())
    }

    fn extern_type(&mut self) -> Result<ExternType<'a>> {
        let name = self.type_name()?;
        let refines = self.after("refine", |parser| parser.commas(|p| p.path("a data type")))?;
        let native_name = self.after("as", |parser| match parser.token.kind {
            TokenKind::String => literal::string(parser.advance()),
            _ => Err(parser.expected("the type's C++ name in quotes")),
        })?;
        Ok(ExternType { name, refines: refines.unwrap_or_default(), native_name })
    }

    fn function(&mut self) -> Result<Function<'a>> {
        self.advance();
        let result = (self.second().text != "(").then(|| self.data_type()).transpose()?;
        let name = self.name("the function's name")?;
        Ok(Function { name, result, parameters: self.bracketed(Self::prototype_parameter)? })
    }

    fn operator(&mut self) -> Result<Function<'a>> {
        self.advance();
        let result = Some(self.data_type()?);
        let symbol = self.token.text;
        let is_unary = unary_operator(symbol).is_some() || symbol == "+";
        let is_binary = binary_operator(symbol).is_some();
        if !is_unary && !is_binary {
            return Err(self.expected("an operator"));
        }
        let name = Name { text: format!("operator{symbol}").into(), at: self.advance().at };
        let parameters = self.bracketed(Self::prototype_parameter)?;
        match parameters.len() {
            1 if is_unary => Ok(Function { name, parameters, result }),
            2 if is_binary => Ok(Function { name, parameters, result }),
            count => Err(name.problem(format!("`{symbol}` cannot take {count} operand(s)"))),
        }
    }

    fn prototype_parameter(&mut self) -> Result<DataType<'a>> {
        let ty = self.data_type()?;
        if self.token.kind == TokenKind::Word {
            self.advance();
        }
        Ok(ty)
    }
}
