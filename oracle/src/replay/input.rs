//! The lines of a recording, with a look ahead to a component's next β step.

use super::backlog::{Backlog, Text};
use rvmt_lang::source::{Diagnostic, Lines};
use rvmt_lang::trace::{Done, Line, Names, ResolvedLine};
use rvmt_spec::id::ComponentId;
use std::fmt::Display;
use std::io;

/// How much of the text that is read ahead stays in memory.
const BACKLOG_BYTES: usize = 8 << 20;

pub(super) struct Input<'a> {
    lines: Lines<'a>,
    ahead: Backlog,
    /// What stopped a look ahead. It waits for its turn, since an earlier line may be at fault.
    failure: Option<Diagnostic>,
}

impl<'a> Input<'a> {
    pub(super) fn new(lines: Lines<'a>) -> Self {
        Input { lines, ahead: Backlog::new(BACKLOG_BYTES), failure: None }
    }

    pub(super) fn next(&mut self) -> Result<Option<Text>, Diagnostic> {
        match self.ahead.pop_front().map_err(|error| self.cannot_keep(&error))? {
            Some(line) => Ok(Some(line)),
            None => self.failure.take().map_or_else(|| self.read(), Err),
        }
    }

    /// The next line that is not blank.
    pub(super) fn next_filled(&mut self) -> Result<Option<Text>, Diagnostic> {
        loop {
            match self.next()? {
                Some(line) if line.is_blank() => {}
                other => return Ok(other),
            }
        }
    }

    pub(super) fn is_at_end(&mut self) -> Result<bool, Diagnostic> {
        Ok(self.next()?.map(|line| self.put_back(line)).is_none())
    }

    pub(super) fn put_back(&mut self, line: Text) {
        self.ahead.push_front(line);
    }

    /// The next `done` or `failed` line of a component, if there is one and it fits the model.
    pub(super) fn next_done(&mut self, component: ComponentId, names: &Names) -> Option<Done> {
        let found = self.look_ahead(component, names);
        let line = found.map_err(|failure| self.failure = Some(failure)).ok()??;
        match Line::parse(&line.text).ok()?.resolve(names) {
            Ok(ResolvedLine::Done(done)) => Some(done),
            _ => None,
        }
    }

    /// Shows the next lines to `look` until it has an answer, and leaves them to be read.
    /// At most one line may have been read ahead before.
    pub(super) fn scan<T>(
        &mut self,
        names: &Names,
        mut look: impl FnMut(&Text) -> Option<T>,
    ) -> Option<T> {
        let mut search = || {
            let mut next = self.next()?;
            while let Some(line) = next {
                let answer = look(&line);
                self.keep(line, names)?;
                if answer.is_some() {
                    return Ok(answer);
                }
                next = self.read()?;
            }
            Ok(None)
        };
        search().map_err(|failure| self.failure = Some(failure)).ok()?
    }

    /// Each line is scanned once, however many components look past it.
    fn look_ahead(
        &mut self,
        component: ComponentId,
        names: &Names,
    ) -> Result<Option<Text>, Diagnostic> {
        let mut found =
            self.ahead.first_finish(component).map_err(|error| self.cannot_keep(&error))?;
        while found.is_none()
            && self.failure.is_none()
            && let Some(line) = self.read()?
        {
            found = (self.keep(line.clone(), names)? == Some(component)).then_some(line);
        }
        Ok(found)
    }

    /// Keeps a line that was read ahead. Gives the component whose β step it is.
    fn keep(&mut self, line: Text, names: &Names) -> Result<Option<ComponentId>, Diagnostic> {
        let finisher = Line::parse(&line.text).ok().and_then(|it| it.finisher(names));
        self.ahead.push_back(line, finisher).map_err(|error| self.cannot_keep(&error))?;
        Ok(finisher)
    }

    fn cannot_keep(&self, error: &io::Error) -> Diagnostic {
        self.diagnostic(format!("cannot keep the lines read ahead in a temporary file: {error}"))
    }

    fn read(&mut self) -> Result<Option<Text>, Diagnostic> {
        let line = self.lines.next_line()?;
        Ok(line.map(|it| Text {
            number: it.number,
            text: it.text.into(),
            terminated: it.terminated,
        }))
    }

    /// An error in the file as a whole.
    pub(super) fn diagnostic(&self, message: impl Display) -> Diagnostic {
        Diagnostic::new(message).in_file(self.lines.name())
    }

    pub(super) fn error(&self, line: &Text, message: impl Display) -> Diagnostic {
        self.diagnostic(message).on_line(line.number, &line.text, None)
    }

    pub(super) fn malformed(&self, line: &Text, error: &serde_json::Error) -> Diagnostic {
        let (text, byte) = (error.to_string(), error.column());
        let cause = text.strip_suffix(&format!(" at line 1 column {byte}")).unwrap_or(&text);
        let column = line.text.char_indices().take_while(|&(start, _)| start < byte).count();
        let error = self.diagnostic(format!("malformed line: {cause}"));
        error.on_line(line.number, &line.text, (column > 0).then_some(column))
    }
}

impl Text {
    pub(super) fn is_blank(&self) -> bool {
        // After a crash, a file system may pad a file with zeros. DOS ends one with Ctrl-Z.
        let is_padding = |c: char| !self.terminated && matches!(c, '\0' | '\x1a');
        self.text.chars().all(|c| c.is_whitespace() || is_padding(c))
    }
}
