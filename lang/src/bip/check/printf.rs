//! Whether a `printf` format fits its arguments.

use super::checker::counted;
use crate::bip::operators::type_name;
use rvmt_spec::model::{Model, Type};

/// A wider field is a mistake, and would take that much memory.
const MAX_WIDTH_DIGITS: usize = 4;

/// The cause, if the format does not fit.
pub(super) fn check(format: &str, arguments: &[Type]) -> Result<(), String> {
    let conversions = conversions(format)?;
    if conversions.len() != arguments.len() {
        let (takes, given) = (counted(conversions.len(), "argument"), arguments.len());
        return Err(format!("this `printf` format takes {takes}, not {given}"));
    }
    match conversions.iter().zip(arguments).find(|((_, taken), given)| !taken.contains(given)) {
        Some(((text, _), given)) => {
            let given = type_name(&Model::default(), *given).to_owned();
            Err(format!(
                "`{text}` in this `printf` format does not fit an argument of type `{given}`"
            ))
        }
        None => Ok(()),
    }
}

/// Each conversion, with the types that it takes.
fn conversions(mut format: &str) -> Result<Vec<(&str, &'static [Type])>, String> {
    let mut found = Vec::new();
    while let Some(start) = format.find('%') {
        let whole = &format[start..];
        if let Some(rest) = whole.strip_prefix("%%") {
            format = rest;
            continue;
        }
        let rest = after_number(whole[1..].trim_start_matches(['-', '+', ' ', '#', '0']))?;
        let rest = rest.strip_prefix('.').map_or(Ok(rest), after_number)?;
        let rest = ["ll", "l", "h"].iter().find_map(|size| rest.strip_prefix(size)).unwrap_or(rest);
        let mut letters = rest.chars();
        let letter = letters.next();
        format = letters.as_str();
        let text = &whole[..whole.len() - format.len()];
        let taken: &[Type] = match letter {
            Some('d' | 'i' | 'u' | 'x' | 'X' | 'o' | 'c') => &[Type::Int, Type::Bool],
            Some('f' | 'e' | 'g' | 'E' | 'G') => &[Type::Float],
            Some('s') => &[Type::String],
            _ => return Err(format!("`printf` has no conversion `{}`", text.escape_debug())),
        };
        found.push((text, taken));
    }
    Ok(found)
}

fn after_number(text: &str) -> Result<&str, String> {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit());
    if text.len() - rest.len() > MAX_WIDTH_DIGITS {
        return Err(format!("a `printf` width or precision has at most {MAX_WIDTH_DIGITS} digits"));
    }
    Ok(rest)
}
