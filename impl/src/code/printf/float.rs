//! The digits of a finite float without its sign, for `%f`, `%e`, `%g` and `%a`.

/// No float has digits other than zeros past this many, and Rust takes no precision far beyond.
const EXACT_DIGITS: usize = 1100;
const FRACTION_DIGITS: usize = 13;

/// `keeps_point` is the flag `#`.
pub(super) fn digits(
    letter: char,
    number: f64,
    precision: Option<usize>,
    keeps_point: bool,
) -> String {
    let decimals = precision.unwrap_or(6);
    let (mut digits, exponent) = match letter {
        'f' => (fixed(number, decimals), String::new()),
        'e' => with_exponent(scientific(number, decimals)),
        'a' => hexadecimal(number, precision),
        _ => shorter(number, decimals.max(1)),
    };
    let has_point = digits.contains('.');
    if keeps_point && !has_point {
        digits.push('.');
    } else if letter == 'g' && !keeps_point && has_point {
        digits.truncate(digits.trim_end_matches('0').trim_end_matches('.').len());
    }
    digits + &exponent
}

fn fixed(number: f64, decimals: usize) -> String {
    let exact = decimals.min(EXACT_DIGITS);
    format!("{number:.exact$}") + &"0".repeat(decimals - exact)
}

fn scientific(number: f64, decimals: usize) -> (String, i64) {
    let exact = decimals.min(EXACT_DIGITS);
    let text = format!("{number:.exact$e}");
    let (digits, exponent) = text.split_once('e').expect("a finite number has an exponent");
    (digits.to_owned() + &"0".repeat(decimals - exact), exponent.parse().expect("that is a number"))
}

fn with_exponent((digits, exponent): (String, i64)) -> (String, String) {
    (digits, format!("e{exponent:+03}"))
}

fn shorter(number: f64, significant: usize) -> (String, String) {
    let rounded = scientific(number, significant - 1);
    match usize::try_from(significant as i64 - 1 - rounded.1) {
        Ok(decimals) if rounded.1 >= -4 => (fixed(number, decimals), String::new()),
        _ => with_exponent(rounded),
    }
}

fn hexadecimal(number: f64, precision: Option<usize>) -> (String, String) {
    let (biased, fraction) = (number.to_bits() >> 52, number.to_bits() & ((1 << 52) - 1));
    let exponent = if number == 0.0 { 0 } else { biased.max(1) as i64 - 1023 };
    let significand = fraction | u64::from(biased != 0) << 52;
    let needed = FRACTION_DIGITS.saturating_sub(fraction.trailing_zeros() as usize / 4);
    let wanted = precision.unwrap_or(needed);
    let kept = wanted.min(FRACTION_DIGITS);
    // The quotient is exact, as the significand has 53 bits.
    let unit = 1_u64 << (4 * (FRACTION_DIGITS - kept));
    let rounded = (significand as f64 / unit as f64).round_ties_even() as u64;
    let mut digits = format!("{rounded:00$x}", kept + 1) + &"0".repeat(wanted - kept);
    if wanted > 0 {
        digits.insert(1, '.');
    }
    (digits, format!("p{exponent:+}"))
}
