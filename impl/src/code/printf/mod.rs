//! The text that `printf` writes.

mod conversion;
mod float;
#[cfg(all(test, target_os = "linux", target_env = "gnu"))]
mod tests;

use super::Slot;
use conversion::{Conversion, Values};
use rvmt_spec::model::Arithmetic;

/// The bytes that C gives, or `None` if the format does not fit the values.
pub(super) fn format(format: &str, values: &[Slot], arithmetic: Arithmetic) -> Option<Vec<u8>> {
    let (mut rest, mut values, mut text) = (until_nul(format), Values::new(values), Vec::new());
    while let Some((plain, after)) = rest.split_once('%') {
        text.extend(plain.as_bytes());
        rest = after;
        let conversion = Conversion::read(&mut rest, &mut values)?;
        match conversion.letter {
            '%' => text.push(b'%'),
            _ => text.extend(conversion.apply(values.take(conversion.position)?, arithmetic)?),
        }
    }
    text.extend(rest.as_bytes());
    Some(text)
}

fn until_nul(text: &str) -> &str {
    text.split_once('\0').map_or(text, |(before, _)| before)
}

impl Conversion<'_> {
    fn apply(&self, value: &Slot, arithmetic: Arithmetic) -> Option<Vec<u8>> {
        match (self.letter, value) {
            ('a' | 'A' | 'e' | 'E' | 'f' | 'F' | 'g' | 'G', Slot::Float(number)) => {
                (self.length != "L").then(|| self.float(*number))
            }
            ('s', Slot::Text(text)) => {
                let bytes = until_nul(text).as_bytes();
                Some(self.padded(&bytes[..bytes.len().min(self.precision.unwrap_or(usize::MAX))]))
            }
            ('c', _) => Some(self.padded(&[conversion::whole(value)? as u8])),
            _ => self.integer(conversion::whole(value)?, arithmetic),
        }
    }

    fn float(&self, number: f64) -> Vec<u8> {
        let (letter, sign) =
            (self.letter.to_ascii_lowercase(), self.sign(number.is_sign_negative()));
        let text = if number.is_finite() {
            let prefix = [sign, if letter == 'a' { "0x" } else { "" }].concat();
            let digits = float::digits(letter, number.abs(), self.precision, self.has('#'));
            let zeros = "0".repeat(self.zero_width().saturating_sub(prefix.len() + digits.len()));
            prefix + &zeros + &digits
        } else {
            [sign, if number.is_nan() { "nan" } else { "inf" }].concat()
        };
        self.padded(if letter == self.letter { text } else { text.to_uppercase() }.as_bytes())
    }

    fn integer(&self, number: i64, arithmetic: Arithmetic) -> Option<Vec<u8>> {
        let is_official = arithmetic == Arithmetic::Official;
        // An `int` of 32 bits that is read as a `long` has zeros above it, on x86-64.
        let number = if is_official { i64::from(number as u32) } else { number };
        let unused_bits = match self.length {
            "hh" => 56,
            "h" => 48,
            "" if is_official => 32,
            _ => 0,
        };
        let signed = number << unused_bits >> unused_bits;
        let unsigned = (number as u64) << unused_bits >> unused_bits;
        let base = |prefix| if self.has('#') && unsigned != 0 { prefix } else { "" };
        let (prefix, digits) = match self.letter {
            'd' | 'i' => (self.sign(signed < 0), signed.unsigned_abs().to_string()),
            'u' => ("", unsigned.to_string()),
            'o' => ("", format!("{unsigned:o}")),
            'x' => (base("0x"), format!("{unsigned:x}")),
            'X' => (base("0X"), format!("{unsigned:X}")),
            _ => return None,
        };
        let digits = digits.trim_start_matches('0');
        let fewest =
            self.precision.unwrap_or(self.zero_width().saturating_sub(prefix.len()).max(1));
        let leading = usize::from(self.letter == 'o' && self.has('#'));
        let zeros = "0".repeat(fewest.saturating_sub(digits.len()).max(leading));
        Some(self.padded([prefix, &zeros, digits].concat().as_bytes()))
    }

    fn has(&self, flag: char) -> bool {
        self.flags.contains(flag)
    }

    fn sign(&self, is_negative: bool) -> &'static str {
        let signs = [(is_negative, "-"), (self.has('+'), "+"), (self.has(' '), " ")];
        signs.iter().find(|sign| sign.0).map_or("", |sign| sign.1)
    }

    /// The width that zeros have to fill.
    fn zero_width(&self) -> usize {
        if self.has('0') && !self.is_left { self.width } else { 0 }
    }

    fn padded(&self, text: &[u8]) -> Vec<u8> {
        let blanks = vec![b' '; self.width.saturating_sub(text.len())];
        if self.is_left { [text, &blanks].concat() } else { [&blanks, text].concat() }
    }
}
