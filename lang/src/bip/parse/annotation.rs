//! Annotations: `@name(key, key = value)`.

use crate::bip::lexer::{Token, TokenKind};
use crate::bip::literal;
use crate::bip::parser::{Name, Parser};
use crate::bip::problem::Result;
use rustc_hash::FxHashSet;
use rvmt_spec::model::NativeCode;

pub(super) struct Annotations<'a>(Vec<Annotation<'a>>);

struct Annotation<'a> {
    name: Name<'a>,
    parameters: Vec<(Name<'a>, Option<Token<'a>>)>,
}

impl<'a> Annotations<'a> {
    pub(super) fn has(&self, name: &str) -> bool {
        self.0.iter().any(|annotation| annotation.name.text == name)
    }

    /// The values of a parameter, as they are written.
    pub(super) fn values(&self, name: &str, key: &str) -> impl Iterator<Item = Token<'a>> {
        // The official compiler ignores the case of both.
        let is = |written: &Name, word: &str| written.text.eq_ignore_ascii_case(word);
        let named = self.0.iter().filter(move |annotation| is(&annotation.name, name));
        let parameters = named.flat_map(|annotation| &annotation.parameters);
        parameters.filter(move |parameter| is(&parameter.0, key)).filter_map(|found| found.1)
    }

    /// Adds the files that `@cpp` lists, and the code that it holds.
    pub(super) fn add_native_code(&self, native: &mut NativeCode) -> Result<()> {
        for value in self.values("cpp", "code") {
            native.embedded.push(text_of(value)?);
        }
        let NativeCode { includes, sources, objects, .. } = native;
        for (key, files) in [("include", includes), ("src", sources), ("obj", objects)] {
            for value in self.values("cpp", key) {
                let list = text_of(value)?;
                let listed = list.split(',').map(str::trim).filter(|file| !file.is_empty());
                files.extend(listed.map(str::to_owned));
            }
        }
        Ok(())
    }
}

pub(super) fn text_of(value: Token) -> Result<String> {
    if value.kind == TokenKind::String { literal::string(value) } else { Ok(value.text.to_owned()) }
}

impl<'a> Parser<'a> {
    pub(super) fn annotations(&mut self) -> Result<Annotations<'a>> {
        let (mut annotations, mut seen) = (Vec::new(), FxHashSet::default());
        while self.eat("@") {
            let name = self.name("an annotation's name")?;
            if !seen.insert(name.text.clone()) {
                return Err(name.problem(format!("annotation `@{name}` is given twice")));
            }
            let parameters = self.optional_brackets(Self::annotation_parameter)?;
            annotations.push(Annotation { name, parameters });
        }
        Ok(Annotations(annotations))
    }

    fn annotation_parameter(&mut self) -> Result<(Name<'a>, Option<Token<'a>>)> {
        let key = self.name("a parameter of the annotation")?;
        let value = self.after("=", |parser| match parser.token.kind {
            TokenKind::Word | TokenKind::String | TokenKind::Int | TokenKind::Float => {
                Ok(parser.advance())
            }
            _ => Err(parser.expected("a word or a string")),
        })?;
        Ok((key, value))
    }
}
