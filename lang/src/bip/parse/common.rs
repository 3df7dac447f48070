//! What the declarations of all kinds of types have in common.

use crate::bip::parser::{Name, Parser};
use crate::bip::problem::{Problem, Result};
use crate::bip::syntax::{Data, DataType, Export, Port, Rule};

impl<'a> Parser<'a> {
    /// The name in `atom type Name` and its like.
    pub(super) fn type_name(&mut self) -> Result<Name<'a>> {
        self.advance();
        self.count_node();
        self.expect("type")?;
        self.name("the type's name")
    }

    /// `atom type Name(int a)`, or the same for a compound.
    pub(super) fn component_heading(&mut self) -> Result<(Name<'a>, Vec<Data<'a>>)> {
        let heading = (self.type_name()?, self.parameters()?);
        // The kind of activation does not change what a component can do.
        let _ = self.is_bip1() && (self.eat("singleshot") || self.eat("multishot"));
        Ok(heading)
    }

    /// Moves to the next declaration of a type's body, or else past its `end`.
    pub(super) fn has_declaration(&mut self) -> Result<bool> {
        let ends = self.eat("end");
        if !ends && !self.is_bip1() {
            self.annotations()?;
        }
        Ok(!ends)
    }

    /// The error for a token that is none of `starts`.
    pub(crate) fn unexpected(&mut self, starts: &[&str]) -> Problem {
        let timed = match (self.token.text, self.is_bip1()) {
            ("extern", _) if self.second().text == "port" => {
                let cause = "extern ports are not supported: their events and the times of these \
                             come from C++, and not from the model";
                return self.problem(cause);
            }
            ("clock" | "invariant", false) => return self.misplaced("in an atom type"),
            ("eager" | "delayable" | "lazy", false) => {
                return self.misplaced("in a transition on a port, between the guard and `do`");
            }
            ("resume", false) => {
                return self
                    .misplaced("at the end of `initial`, `define` or a transition on a port");
            }
            ("clock" | "timed", true) => "clocks",
            ("invariant", true) => "invariants",
            ("eager" | "delayable" | "lazy", true) => {
                "urgency types (`eager`, `delayable`, `lazy`)"
            }
            ("delay", true) => "delays of priorities",
            ("reset", true) => "clock resets",
            ("extern", true) => {
                let cause = "`extern data` is a global variable of embedded C, which is not supported: \
                             components would share it without an interaction, so a step would \
                             depend on more than its participants";
                let help = "keep it in one component, or use it only in functions of the header";
                return self.problem(cause).help(help);
            }
            ("header", true) => {
                self.advance();
                return self.expected("embedded C");
            }
            _ => return self.expected_one_of(starts),
        };
        self.problem(format!("{timed} belong to timed BIP, which is supported only in BIP2"))
    }

    fn misplaced(&self, place: &str) -> Problem {
        self.problem(format!("`{}` can stand only {place}", self.token.text))
    }

    /// Items in round brackets. BIP1 leaves empty brackets out.
    pub(super) fn arguments<T>(&mut self, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        if self.is_bip1() { self.optional_brackets(item) } else { self.bracketed(item) }
    }

    /// What one keyword declares: a list in BIP2, and one item in BIP1.
    pub(super) fn declared<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        if self.is_bip1() { Ok(vec![item(self)?]) } else { self.commas(item) }
    }

    /// BIP1 names C's types, which become those that hold their values.
    pub(super) fn data_type(&mut self) -> Result<DataType<'a>> {
        if !self.is_bip1() {
            let constant = self.eat("const");
            return Ok(DataType { name: self.path("a data type")?, constant });
        }
        let name = self.name("a data type")?;
        let text = match &*name.text {
            "double" => "float".into(),
            "long" | "short" | "unsigned" | "char" => "int".into(),
            _ => name.text,
        };
        Ok(DataType { name: Name { text, at: name.at }, constant: false })
    }

    /// `(int a, float b)`
    pub(super) fn parameters(&mut self) -> Result<Vec<Data<'a>>> {
        self.arguments(|parser| {
            let ty = parser.data_type()?;
            Ok(Data { ty, name: parser.name("a parameter's name")?, value: None, exported: false })
        })
    }

    /// `data int a, b = 1`
    pub(super) fn data(&mut self, exported: bool) -> Result<Vec<Data<'a>>> {
        self.expect("data")?;
        let ty = self.data_type()?;
        self.commas(|parser| {
            if parser.sees("true") || parser.sees("false") {
                return Err(parser.expected("a variable's name"));
            }
            let name = parser.name("a variable's name")?;
            parser.count_node();
            let ty = DataType { name: parser.repeat(&ty.name), ..ty };
            Ok(Data { name, ty, value: parser.after("=", Self::expression)?, exported })
        })
    }

    /// `port Type p(x), q(y)`
    pub(super) fn ports(&mut self) -> Result<Vec<Port<'a>>> {
        self.expect("port")?;
        let port_type = self.path("a port type")?;
        self.declared(|parser| {
            parser.count_node();
            let name = parser.name("the port's name")?;
            let variables = parser.arguments(|parser| parser.name("a variable"))?;
            Ok(Port { name, port_type: parser.repeat(&port_type), variables })
        })
    }

    /// `port a, b as name`, which is `port Type name is a, b` in BIP1; or the same with `data`.
    pub(super) fn export(&mut self) -> Result<Export<'a>> {
        let is_port = self.advance().text == "port";
        let behind = |parser: &mut Self| match is_port {
            true => parser.commas(Self::port_reference),
            false => Ok(vec![parser.path("a variable, as in `component.x`")?]),
        };
        if self.is_bip1() {
            self.path("a type")?;
            let name = self.name("the exported name")?;
            self.expect("is")?;
            return Ok(Export { name, behind: behind(self)? });
        }
        let behind = behind(self)?;
        self.expect("as")?;
        Ok(Export { name: self.name("the exported name")?, behind })
    }

    /// `priority name low < high provided (guard)`. The guard may also come after the name.
    pub(super) fn rule<Side>(
        &mut self,
        side: fn(&mut Self) -> Result<Option<Side>>,
    ) -> Result<Rule<'a, Side>> {
        self.expect("priority")?;
        let name = self.name("the priority's name")?;
        let mut guard = None;
        if self.second().text == "(" && (self.eat("provided") || self.eat("if")) {
            guard = Some(self.in_brackets()?);
        }
        let low = side(self)?;
        self.expect("<")?;
        let high = side(self)?;
        if guard.is_none() {
            guard = self.after("provided", Self::expression)?;
        }
        Ok(Rule { name, low, high, guard })
    }
}
