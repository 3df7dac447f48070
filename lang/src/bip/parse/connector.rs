//! `connector type`.

use crate::bip::lexer::TokenKind;
use crate::bip::parser::Parser;
use crate::bip::problem::Result;
use crate::bip::syntax::{Clause, Connector, Factor, Port, Term};

impl<'a> Parser<'a> {
    pub(crate) fn connector(&mut self) -> Result<Connector<'a>> {
        let start = self.tokens_read;
        let name = self.type_name()?;
        let ends = self.bracketed(|parser| {
            let port_type = parser.path("a port type")?;
            Ok(Port { port_type, name: parser.name("the port's name")?, variables: Vec::new() })
        })?;
        let parameters = if self.is_bip1() { self.parameters()? } else { Vec::new() };
        let mut connector = Connector { name, ends, parameters, ..Connector::default() };
        while self.has_declaration()? {
            self.connector_item(&mut connector)?;
        }
        Ok(Connector { tokens: self.tokens_read - start, ..connector })
    }

    fn connector_item(&mut self, connector: &mut Connector<'a>) -> Result<()> {
        let is_defined = !connector.definition.is_empty();
        match self.token.text {
            "data" => connector.variables.extend(self.data(false)?),
            "export" => {
                self.advance();
                for port in self.ports()? {
                    if connector.export.is_some() {
                        return Err(port.name.problem("a connector type exports at most one port"));
                    }
                    connector.export = Some(port);
                }
            }
            "define" if !is_defined => {
                self.advance();
                connector.definition = self.terms()?;
                // No official engine tells the two kinds apart.
                if !self.is_bip1() && self.eat("resume") {
                    self.advance();
                }
            }
            "on" => connector.clauses.push(self.clause()?),
            "+" if self.is_bip1() => {
                let cause = "a union (`+`) in a `define` line is not supported";
                return Err(self.problem(cause).help("write one connector for each side"));
            }
            _ if is_defined => return Err(self.unexpected(&["on", "end"])),
            _ => return Err(self.unexpected(&["data", "export", "define"])),
        }
        Ok(())
    }

    /// One or more terms. BIP1 groups them with square brackets.
    fn terms(&mut self) -> Result<Vec<Term<'a>>> {
        let mut terms = Vec::new();
        loop {
            let factor = match self.token.text {
                "(" => Factor::Group(self.nested(|parser| parser.group(")"))?),
                "[" => Factor::Group(self.nested(|parser| parser.group("]"))?),
                _ if self.sees_port_name() => Factor::End(self.name("a port")?),
                _ if terms.is_empty() => return Err(self.expected("a port")),
                _ => return Ok(terms),
            };
            terms.push(Term { factor, trigger: self.eat("'") });
        }
    }

    fn group(&mut self, closing: &str) -> Result<Vec<Term<'a>>> {
        self.advance();
        let terms = self.terms()?;
        self.expect(closing).map(|_| terms)
    }

    /// In a list without commas, a keyword is told from a name by what follows it.
    fn sees_port_name(&self) -> bool {
        match self.token.text {
            "on" | "end" | "provided" | "data" | "export" => false,
            "up" | "down" => !self.is_bip1() && self.second().text != "{",
            "resume" => !matches!(self.second().text, "sync" | "async"),
            _ => self.token.kind == TokenKind::Word,
        }
    }

    fn clause(&mut self) -> Result<Clause<'a>> {
        let at = self.expect("on")?;
        let mut ends = vec![self.name("a port")?];
        while self.eat(",") || self.sees_port_name() {
            ends.push(self.name("a port")?);
        }
        let guard = self.after("provided", Self::expression)?;
        Ok(Clause { at, ends, guard, up: self.action("up")?, down: self.action("down")? })
    }
}
