//! `compound type`.

use crate::bip::parser::{Name, Parser};
use crate::bip::problem::Result;
use crate::bip::syntax::{Compound, CompoundBody, Instance, Interactions};

const STARTS: [&str; 5] = ["component", "connector", "priority", "export", "end"];

impl<'a> Parser<'a> {
    pub(crate) fn compound(&mut self) -> Result<Compound<'a>> {
        let (name, parameters) = self.component_heading()?;
        let mut body = CompoundBody::default();
        while self.has_declaration()? {
            let exported = self.eat("export");
            match self.token.text {
                "port" if exported => body.exports.push(self.export()?),
                "data" if exported => body.data_exports.push(self.export()?),
                _ if exported => return Err(self.expected_one_of(&["port", "data"])),
                "component" => body.members.extend(self.instances(Self::expression)?),
                "connector" => self.links(&mut body)?,
                "priority" => body.priorities.push(self.rule(Self::interactions)?),
                _ => return Err(self.unexpected(&STARTS)),
            }
        }
        Ok(Compound { name, parameters, body })
    }

    fn links(&mut self, body: &mut CompoundBody<'a>) -> Result<()> {
        body.links.extend(self.instances(Self::port_reference)?);
        if self.is_bip1() {
            let arguments = self.optional_brackets(Self::expression)?;
            let last = body.links.len() - 1;
            body.template_arguments.extend((!arguments.is_empty()).then_some((last, arguments)));
        }
        Ok(())
    }

    /// `component Type a(..), b(..)`, or the same for connectors.
    fn instances<T>(
        &mut self,
        argument: fn(&mut Self) -> Result<T>,
    ) -> Result<Vec<Instance<'a, T>>> {
        self.advance();
        let ty = self.path("a type")?;
        self.declared(|parser| {
            let name = parser.name("a name after the type")?;
            Ok(Instance { name, ty: parser.repeat(&ty), arguments: parser.arguments(argument)? })
        })
    }

    pub(super) fn port_reference(&mut self) -> Result<Name<'a>> {
        self.path("a port, as in `component.port`")
    }

    /// `c:a.p,b.q`, `c:*` or `*:*`. The `:*` may be left out, as in BIP1.
    fn interactions(&mut self) -> Result<Option<Interactions<'a>>> {
        if self.eat("*") {
            return self.after(":", |parser| parser.expect("*")).map(|_| None);
        }
        let connector = self.name("a connector or `*:*`")?;
        let mut ports = Vec::new();
        if self.eat(":") && !self.eat("*") {
            ports.push(self.port_reference()?);
            // BIP1 has no commas here.
            while self.eat(",") || self.second().text == "." {
                ports.push(self.port_reference()?);
            }
        }
        Ok(Some(Interactions { connector, ports }))
    }
}
