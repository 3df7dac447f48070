//! Lays out lines, blocks and lists.

use super::code::{Code, bare};
use crate::bip::operators::type_name;
use itertools::Itertools;
use rvmt_spec::model::{Model, Typed};

/// A line is broken between the items of a list once it is this long.
const LINE_WIDTH: usize = 100;

pub(super) struct Printer<'m> {
    pub model: &'m Model,
    /// What escaped names end in.
    suffix: Option<&'m str>,
    pub text: String,
    depth: usize,
}

impl<'m> Printer<'m> {
    pub(super) fn new(model: &'m Model, suffix: Option<&'m str>) -> Self {
        Printer { model, suffix, text: String::new(), depth: 0 }
    }

    pub(super) fn line(&mut self, line: impl AsRef<str>) {
        self.text.extend(std::iter::repeat_n("  ", self.depth).chain([line.as_ref(), "\n"]));
    }

    /// Adds to the last line.
    pub(super) fn append(&mut self, text: &str) {
        self.text.insert_str(self.text.len() - 1, text);
    }

    pub(super) fn block(&mut self, heading: String, body: impl FnOnce(&mut Self)) {
        self.line(heading);
        self.depth += 1;
        body(self);
        self.depth -= 1;
        self.line("end");
    }

    /// Prints the items as a paragraph, with an empty line before it unless it opens a block.
    pub(super) fn paragraph<T>(&mut self, items: &[T], item: impl Fn(&mut Self, &T)) {
        let last_line = self.text.lines().next_back().unwrap_or_default();
        if !items.is_empty() && last_line.starts_with(&"  ".repeat(self.depth)) {
            self.text.push('\n');
        }
        items.iter().for_each(|next| item(self, next));
    }

    /// Prints each item as a paragraph of its own.
    pub(super) fn paragraphs<T>(&mut self, items: &[T], item: fn(&mut Self, &T)) {
        items.chunks(1).for_each(|alone| self.paragraph(alone, item));
    }

    /// Items with commas between them, on as many lines as they need.
    pub(super) fn list(&self, mut items: impl Iterator<Item = String>) -> String {
        self.list_of(&mut items)
    }

    fn list_of(&self, items: &mut dyn Iterator<Item = String>) -> String {
        let (mut text, mut line_start) = (String::new(), 0);
        for item in items {
            if text.len() - line_start + item.len() > LINE_WIDTH * 3 / 4 && !text.is_empty() {
                text += ",\n";
                line_start = text.len();
                text += &"  ".repeat(self.depth + 2);
            } else if !text.is_empty() {
                text += ", ";
            }
            text += &item;
        }
        text
    }

    pub(super) fn typed(&self, Typed { name, ty }: &Typed) -> String {
        format!("{} {name}", type_name(self.model, *ty))
    }

    pub(super) fn parameters(&self, parameters: &[Typed]) -> String {
        self.list(parameters.iter().map(|parameter| self.typed(parameter)))
    }

    /// For the code of a type that has these names of its own.
    pub(super) fn code<'c, R>(
        &self,
        locals: impl IntoIterator<Item = &'c String>,
        name: &'c dyn Fn(&R) -> String,
    ) -> Code<'c, R>
    where
        'm: 'c,
    {
        let locals = locals.into_iter().map(|local| bare(local, self.suffix)).collect();
        Code { suffix: self.suffix, locals, ..Code::new(self.model, name) }
    }

    /// Prints `head keyword { .. }` for each action that has lines, on one line if that is short.
    pub(super) fn with_actions(&mut self, mut head: String, actions: &[(&str, Vec<String>)]) {
        let actions = || actions.iter().filter(|(_, lines)| !lines.is_empty());
        let inline = actions()
            .map(|(keyword, lines)| format!(" {keyword} {{ {} }}", lines.join(" ")))
            .join("");
        let has_branch = actions().any(|(_, lines)| lines.iter().any(|line| line == "fi"));
        if inline.is_empty()
            || !has_branch && 2 * self.depth + head.len() + inline.len() <= LINE_WIDTH
        {
            return self.line(head + &inline);
        }
        for (keyword, lines) in actions() {
            self.line(format!("{head} {keyword} {{"));
            lines.iter().for_each(|line| self.line(format!("  {line}")));
            head = "}".into();
        }
        self.line("}");
    }
}
