//! Whether a `printf` format fits its arguments. As in C, there may be more than it takes.

use super::checker::counted;
use crate::bip::operators::type_name;
use rvmt_spec::model::{Model, Type};

/// A wider field is a mistake, and would take that much memory.
const MAX_WIDTH_DIGITS: usize = 4;

const LENGTHS: [&str; 9] = ["hh", "h", "ll", "l", "L", "q", "j", "z", "t"];
const WHOLE: &[Type] = &[Type::Int, Type::Bool];

/// An argument that a conversion takes.
struct Need<'a> {
    conversion: &'a str,
    /// From 1, if the conversion names it, as `%2$d` does.
    position: Option<usize>,
    types: &'static [Type],
}

/// The cause, if the format does not fit.
pub(super) fn check(format: &str, arguments: &[Type]) -> Result<(), String> {
    let needs = needs(format.split('\0').next().unwrap_or_default())?;
    if needs.windows(2).any(|pair| pair[0].position.is_some() != pair[1].position.is_some()) {
        return Err("a `printf` format must number all its arguments with `$`, or none".into());
    }
    let numbered =
        || needs.iter().zip(1..).map(|(need, next)| (need, need.position.unwrap_or(next)));
    let taken = numbered().map(|(_, position)| position).max().unwrap_or(0);
    if taken > arguments.len() {
        let (takes, given) = (counted(taken, "argument"), arguments.len());
        return Err(format!("this `printf` format takes {takes}, not {given}"));
    }
    let mut given = numbered().map(|(need, position)| (need, arguments[position - 1]));
    given.find(|(need, given)| !need.types.contains(given)).map_or(Ok(()), |(need, given)| {
        let (text, given) = (need.conversion, type_name(&Model::default(), given).to_owned());
        Err(format!("`{text}` in this `printf` format does not fit an argument of type `{given}`"))
    })
}

fn needs(mut format: &str) -> Result<Vec<Need<'_>>, String> {
    let mut found = Vec::new();
    while let Some(start) = format.find('%') {
        let (whole, mut starred) = (&format[start..], Vec::new());
        let (position, rest) = after_position(&whole[1..]);
        let rest = rest.trim_start_matches(['-', '+', ' ', '#', '0', '\'']);
        let rest = after_amount(rest, &mut starred)?;
        let rest = rest.strip_prefix('.').map_or(Ok(rest), |it| after_amount(it, &mut starred))?;
        let length = LENGTHS.into_iter().find(|it| rest.starts_with(it)).unwrap_or_default();
        let mut letters = rest[length.len()..].chars();
        let letter = letters.next();
        format = letters.as_str();
        let conversion = &whole[..whole.len() - format.len()];
        found.extend(starred.into_iter().map(|position| Need {
            conversion,
            position,
            types: WHOLE,
        }));
        let types = match letter {
            Some('%') => continue,
            Some('d' | 'i' | 'u' | 'x' | 'X' | 'o' | 'c') => WHOLE,
            // No value is a `long double`.
            Some('a' | 'A' | 'e' | 'E' | 'f' | 'F' | 'g' | 'G') if length == "L" => &[],
            Some('a' | 'A' | 'e' | 'E' | 'f' | 'F' | 'g' | 'G') => &[Type::Float],
            Some('s') => &[Type::String],
            _ => return Err(format!("`printf` has no conversion `{}`", conversion.escape_debug())),
        };
        found.push(Need { conversion, position, types });
    }
    Ok(found)
}

fn after_digits(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()))
}

fn after_position(text: &str) -> (Option<usize>, &str) {
    let (digits, rest) = after_digits(text);
    match (digits.parse(), rest.strip_prefix('$')) {
        (Ok(position @ 1..), Some(rest)) => (Some(position), rest),
        _ => (None, text),
    }
}

/// Passes over a width or a precision, and notes the argument that a `*` takes.
fn after_amount<'a>(text: &'a str, starred: &mut Vec<Option<usize>>) -> Result<&'a str, String> {
    if let Some((position, rest)) = text.strip_prefix('*').map(after_position) {
        starred.push(position);
        return Ok(rest);
    }
    match after_digits(text) {
        (digits, rest) if digits.len() <= MAX_WIDTH_DIGITS => Ok(rest),
        _ => Err(format!("a `printf` width or precision has at most {MAX_WIDTH_DIGITS} digits")),
    }
}
