//! What the cells of a table hold, which they do not say themselves.

use crate::property::log::keys::Literals;
use crate::property::log::record::ValueKind;

pub(super) struct Cells {
    /// Spreadsheets write semicolons where a comma is the decimal mark.
    may_have_decimal_comma: bool,
    had_decimal_comma: bool,
    /// Whether there was a number such as `1.500`, whose point may group thousands.
    had_doubtful_point: bool,
}

impl Cells {
    pub(super) fn new(delimiter: u8) -> Cells {
        let may_have_decimal_comma = delimiter == b';';
        Cells { may_have_decimal_comma, had_decimal_comma: false, had_doubtful_point: false }
    }

    /// What a cell holds, if anything. A decimal comma is turned into a point.
    pub(super) fn kind(&mut self, cell: &mut [u8], meets: Literals) -> Option<ValueKind> {
        let is = |word: &[u8]| cell.eq_ignore_ascii_case(word);
        Some(match cell.is_empty() {
            true if meets.empty_string => ValueKind::Text,
            true if meets.null => ValueKind::Null,
            true => return None,
            _ if is(b"null") && (meets.null || !meets.string) => ValueKind::Null,
            _ if meets.string => ValueKind::Text,
            _ if is(b"true") => ValueKind::True,
            _ if is(b"false") => ValueKind::False,
            _ => self.number_or_text(cell),
        })
    }

    /// Whether the numbers so far contradict each other about the decimal mark.
    pub(super) fn is_ambiguous(&self) -> bool {
        self.had_decimal_comma && self.had_doubtful_point
    }

    fn number_or_text(&mut self, cell: &mut [u8]) -> ValueKind {
        if is_number(cell) {
            let digits = cell.strip_prefix(b"-").unwrap_or(cell);
            self.had_doubtful_point |=
                digits.len() <= 7 && matches!(digits, [b'1'..=b'9', .., b'.', _, _, _]);
            return ValueKind::Number;
        }
        if self.may_have_decimal_comma
            && let Some(comma) = cell.iter().position(|&byte| byte == b',')
        {
            cell[comma] = b'.';
            if is_number(cell) {
                self.had_decimal_comma = true;
                return ValueKind::Number;
            }
            cell[comma] = b',';
        }
        ValueKind::Text
    }
}

fn is_number(cell: &[u8]) -> bool {
    cell.iter().all(u8::is_ascii_digit)
        || cell.iter().all(|byte| byte.is_ascii_digit() || b"+-.eE".contains(byte))
            && str::from_utf8(cell).is_ok_and(|text| text.parse::<f64>().is_ok())
}
