//! Splits C++ into tokens.

/// Words, numbers, literals, single symbols and whole directives, without comments.
pub(super) fn tokens(text: &str) -> Vec<&str> {
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let up_to = |end: &str, from: usize| {
            rest[from..].find(end).map_or(rest.len(), |at| from + at + end.len())
        };
        let length = match first {
            '/' if rest.starts_with("/*") => up_to("*/", 2),
            '/' if rest.starts_with("//") => unescaped(rest, '\n'),
            '#' => directive(rest),
            'R' if rest.starts_with("R\"") => {
                let opened = up_to("(", 2);
                up_to(&format!("){}\"", rest[2..opened].trim_end_matches('(')), opened)
            }
            '"' | '\'' => unescaped(rest, first),
            '0'..='9' => rest.find(|c| !is_word(c) && c != '.' && c != '\'').unwrap_or(rest.len()),
            _ if is_word(first) => rest.find(|c| !is_word(c)).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        let (token, after) = rest.split_at(length);
        if !token.starts_with("/*") && !token.starts_with("//") {
            tokens.push(token);
        }
        rest = after.trim_start();
    }
    tokens
}

/// Leaves out attributes, and the brackets after `template` and `decltype`.
pub(super) fn undecorated<'a>(mut rest: &[&'a str]) -> Vec<&'a str> {
    let mut kept = Vec::new();
    loop {
        rest = match rest {
            [] => return kept,
            ["[", "[", ..] => after_brackets(rest, "[", "]"),
            ["__attribute__" | "alignas", "(", ..] => after_brackets(&rest[1..], "(", ")"),
            [word, after @ ..] => {
                kept.push(*word);
                match (*word, after) {
                    ("template", ["<", ..]) => after_brackets(after, "<", ">"),
                    ("decltype", ["(", ..]) => after_brackets(after, "(", ")"),
                    _ => after,
                }
            }
        };
    }
}

/// What follows the bracket that closes the first token.
fn after_brackets<'t, 'a>(tokens: &'t [&'a str], open: &str, close: &str) -> &'t [&'a str] {
    let mut depth = 0;
    let last = tokens.iter().position(|&token| {
        depth += isize::from(token == open) - isize::from(token == close);
        depth == 0
    });
    &tokens[last.map_or(tokens.len(), |last| last + 1)..]
}

pub(super) fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The length up to the next `end` or the end of the line, unless a backslash stands before that.
fn unescaped(text: &str, end: char) -> usize {
    let mut is_escaped = false;
    for (at, c) in text.char_indices().skip(1).filter(|&(_, c)| c != '\r') {
        if !is_escaped && (c == end || c == '\n') {
            return at + 1;
        }
        is_escaped = !is_escaped && c == '\\';
    }
    text.len()
}

/// A comment that starts in a directive may go on below it, so it is left for the next token.
fn directive(text: &str) -> usize {
    let line = &text[..unescaped(text, '\n')];
    line.rfind("/*")
        .filter(|&at| !line[at..].contains("*/") && !line[at..].contains('"'))
        .unwrap_or(line.len())
}
