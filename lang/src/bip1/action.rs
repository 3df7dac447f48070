//! BIP1's blocks and conditionals, which are C's.

use crate::bip::parser::Parser;
use crate::bip::problem::Result;
use crate::bip::syntax::Statement;

impl<'a> Parser<'a> {
    /// One statement, or a block. The block is no further level of nesting, as in BIP2.
    pub(crate) fn c_branch(&mut self) -> Result<Vec<Statement<'a>>> {
        let mut action = Vec::new();
        if self.sees("{") { self.c_block(&mut action) } else { self.c_statement(&mut action) }?;
        Ok(action)
    }

    fn c_block(&mut self, action: &mut Vec<Statement<'a>>) -> Result<()> {
        self.advance();
        while !self.eat("}") {
            self.c_statement(action)?;
        }
        Ok(())
    }

    fn c_statement(&mut self, action: &mut Vec<Statement<'a>>) -> Result<()> {
        match self.token.text {
            "{" => self.nested(|parser| parser.c_block(action)),
            "if" => self.nested(|parser| {
                parser.advance();
                let (condition, then) = (parser.in_brackets()?, parser.c_branch()?);
                action.push(Statement::If(condition, then, parser.action("else")?));
                Ok(())
            }),
            ";" => self.expect(";").map(drop),
            _ => self.simple_statement(action),
        }
    }
}
