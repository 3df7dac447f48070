//! The names of a log's keys, such as ``request.`user id` `` and `queue[0]`.

use crate::property::token;
use crate::source::suggest;
use itertools::Itertools;

/// The keys on the way down. An item's key is its number. Dots always divide, because a log may
/// spell the same path as nested objects or as one dotted key.
pub(super) fn path(name: &str) -> Vec<String> {
    let (mut parts, mut part, mut in_backticks) = (Vec::new(), String::new(), false);
    let mut rest = name;
    while let Some(next) = rest.chars().next() {
        rest = &rest[next.len_utf8()..];
        let item = || rest.split_once(']').filter(|(index, _)| index.parse::<i64>().is_ok());
        match next {
            '`' if in_backticks && rest.starts_with('`') => {
                part.push('`');
                rest = &rest[1..];
            }
            '`' => in_backticks = !in_backticks,
            '.' => parts.push(std::mem::take(&mut part)),
            '[' if !in_backticks && let Some((index, after)) = item() => {
                parts.push(std::mem::replace(&mut part, index.to_owned()));
                rest = after;
            }
            _ => part.push(next),
        }
    }
    parts.push(part);
    parts
}

/// How a property writes a dotted name.
pub(super) fn spelled(dotted: &str) -> String {
    let part = |part: &str| {
        let is_word = part.starts_with(|first: char| !first.is_ascii_digit())
            && part.chars().all(is_plain)
            && !["true", "false", "null"].contains(&part);
        if is_word { part.to_owned() } else { format!("`{}`", part.replace('`', "``")) }
    };
    dotted.split('.').map(part).join(".")
}

/// A name as a message shows it.
pub(super) fn quoted(name: &str) -> String {
    if name.contains('`') { name.to_owned() } else { format!("`{name}`") }
}

/// Which of a log's keys a name may have been meant for, and how to write it.
pub(super) fn advice(name: &str, keys: &[String]) -> Option<String> {
    let name = path(name).join(".");
    if let Some(hint) = token::hint(&name, &mut |other| keys.iter().any(|key| key == other)) {
        return Some(hint);
    }
    let goes_on = |key: &&String| {
        key.strip_prefix(&name)
            .is_some_and(|rest| rest.starts_with(|it| !is_plain(it) && it != '.'))
    };
    let key = keys.iter().find(goes_on).cloned().or_else(|| suggest(&name, keys))?;
    Some(match spelled(&key) {
        plain if plain == key => format!("did you mean `{key}`?"),
        spelled => format!("did you mean {spelled}? Write it so, with the backticks"),
    })
}

fn is_plain(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

#[test]
fn a_name_is_cut_at_dots_and_items() {
    assert_eq!(path("a.`b c`[-1].d[0][2]"), ["a", "b c", "-1", "d", "0", "2"]);
    assert_eq!(path("`q[0]`.`a``b`"), ["q[0]", "a`b"]);
    assert_eq!(path("speed [m/s]"), ["speed [m/s]"]);
    for key in ["plain.x_1", "a b.0", "é.`", "null", "a."] {
        assert_eq!(path(&spelled(key)).join("."), key);
    }
}
