//! Reads instants from decimal numbers and RFC 3339 stamps, without going through floats.

use rvmt_spec::monitor::Time;

/// An instant, and whether digits below the resolution of [`Time`] were rounded away.
pub(super) type Read = (Time, bool);

/// A decimal number whose unit is 10^`places` of the smallest time, for 0, 3, 6 or 9 places.
pub(super) fn number(text: &[u8], places: u32) -> Option<Read> {
    integer(text).map(|whole| (scaled(whole, places), false)).or_else(|| decimal(text, places))
}

/// The same, if the last `length` of some bytes are up to sixteen digits, and enough come before
/// them for words to be loaded.
#[inline]
pub(super) fn short_number(bytes: &[u8], length: usize, places: u32) -> Option<Time> {
    let (before, last) = bytes.split_last_chunk()?;
    let whole = match length {
        1..=8 => last_digits(*last, length)?,
        9..=16 => {
            last_digits(*before.last_chunk()?, length - 8)? * 100_000_000 + last_digits(*last, 8)?
        }
        _ => return None,
    };
    Some(scaled(whole, places))
}

/// Joins neighbouring digits into pairs, those into fours, and those into the number.
#[inline]
fn last_digits(word: [u8; 8], count: usize) -> Option<u64> {
    let digits = (u64::from_le_bytes(word) ^ 0x3030_3030_3030_3030) & u64::MAX << (64 - 8 * count);
    if (digits.wrapping_add(0x7676_7676_7676_7676) | digits) & 0x8080_8080_8080_8080 != 0 {
        return None;
    }
    let pairs = (digits * 10 + (digits >> 8)) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_FFFF_0000_FFFF;
    Some(fours.wrapping_mul(10_000).wrapping_add(fours >> 32) & 0xFFFF_FFFF)
}

#[inline]
fn scaled(whole: u64, places: u32) -> Time {
    const THOUSANDS: [u64; 4] = [1, 1000, 1_000_000, 1_000_000_000];
    Time(i128::from(whole) * i128::from(THOUSANDS[places as usize / 3]))
}

/// One to nineteen digits, which cannot overflow.
#[inline]
fn integer(digits: &[u8]) -> Option<u64> {
    let add =
        |sum: u64, byte: &u8| byte.is_ascii_digit().then(|| sum * 10 + u64::from(byte - b'0'));
    if (1..=19).contains(&digits.len()) { digits.iter().try_fold(0, add) } else { None }
}

fn decimal(text: &[u8], places: u32) -> Option<Read> {
    let (digits, exponent) = match text.iter().position(|byte| b"eE".contains(byte)) {
        Some(at) => (&text[..at], str::from_utf8(&text[at + 1..]).ok()?.parse::<i16>().ok()?),
        None => (text, 0),
    };
    let (sign, digits) = match digits {
        [b'-', digits @ ..] => (-1, digits),
        [b'+', digits @ ..] | digits => (1, digits),
    };
    let point = digits.iter().position(|&byte| byte == b'.').unwrap_or(digits.len());
    let (whole, fraction) = (&digits[..point], digits.get(point + 1..).unwrap_or_default());
    if whole.len() + fraction.len() == 0 || !whole.iter().chain(fraction).all(u8::is_ascii_digit) {
        return None;
    }
    // How many of the digits, and of zeros after them, lie above the resolution.
    let kept = whole.len() as i64 + i64::from(exponent) + i64::from(places);
    let mut digits = whole.iter().chain(fraction).map(|digit| digit - b'0').peekable();
    let mut time = 0;
    for _ in 0..kept {
        time = time * 10 + i128::from(digits.next().unwrap_or(0));
        if time > Time::LIMIT.0 {
            return None;
        }
    }
    time += i128::from(kept >= 0 && digits.peek().is_some_and(|&digit| digit >= 5));
    (time <= Time::LIMIT.0).then(|| (Time(sign * time), digits.any(|digit| digit != 0)))
}

/// A stamp such as `2024-05-01T12:00:00.25+02:00`, and whether it has an offset. As logs often
/// do, it may have a blank for the `T`, a comma for the point, and `+0200`, `+02` or no offset.
pub(super) fn stamp(text: &[u8]) -> Option<(Read, bool)> {
    let (head, rest) = text.split_first_chunk::<19>()?;
    let [_, _, _, _, b'-', _, _, b'-', _, _, b'T' | b't' | b' ', _, _, b':', _, _, b':', _, _] =
        head
    else {
        return None;
    };
    let part =
        |start: usize, end: usize, most: u64| integer(&head[start..end]).filter(|&it| it <= most);
    let days = days(part(0, 4, 9999)?, part(5, 7, 12)?, part(8, 10, 31)?)?;
    let (hour, minute, second) = (part(11, 13, 23)?, part(14, 16, 59)?, part(17, 19, 60)?);
    let ((fraction, is_rounded), zone) = match rest {
        [b'.' | b',', rest @ ..] => {
            let count = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
            let (nanoseconds, finer) = rest[..count].split_at(count.min(9));
            let fraction = integer(nanoseconds)? * 10_u64.pow(9 - nanoseconds.len() as u32);
            let up = u64::from(finer.first().is_some_and(|&digit| digit >= b'5'));
            ((fraction + up, finer.iter().any(|&digit| digit != b'0')), &rest[count..])
        }
        _ => ((0, false), rest),
    };
    let offset = if zone.is_empty() { 0 } else { offset(zone.trim_ascii_start())? };
    let seconds = days * 86_400 + (hour * 3600 + minute * 60 + second) as i64 - offset;
    // Time stands still in a leap second, or it would go back after it.
    let fraction = if second == 60 { 0 } else { i128::from(fraction) };
    Some(((Time(i128::from(seconds) * Time::UNIT.0 + fraction), is_rounded), !zone.is_empty()))
}

/// In seconds east of UTC.
fn offset(zone: &[u8]) -> Option<i64> {
    let (sign, hours, minutes) = match *zone {
        [b'Z' | b'z'] | [b'U', b'T', b'C'] => return Some(0),
        [sign @ (b'+' | b'-'), a, b] => (sign, [a, b], *b"00"),
        [sign @ (b'+' | b'-'), a, b, b':', c, d] | [sign @ (b'+' | b'-'), a, b, c, d] => {
            (sign, [a, b], [c, d])
        }
        _ => return None,
    };
    let (hours, minutes) = (integer(&hours)?, integer(&minutes)?);
    let seconds = (hours * 3600 + minutes * 60) as i64;
    (hours < 24 && minutes < 60).then_some(if sign == b'-' { -seconds } else { seconds })
}

/// The days from 1970-01-01 to a date, if there is such a date.
fn days(year: u64, month: u64, day: u64) -> Option<i64> {
    let is_leap = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
    let lengths = [31, 28 + u64::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    let (length, earlier) = lengths[..month as usize].split_last()?;
    let before =
        |year: u64| 365 * year + year.div_ceil(4) - year.div_ceil(100) + year.div_ceil(400);
    let count = before(year) + earlier.iter().sum::<u64>() + day;
    (1..=*length).contains(&day).then(|| count as i64 - before(1970) as i64 - 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_exact_to_nine_places() {
        for (text, time, is_rounded) in [
            ("0", 0, false),
            ("1700000000123456789", 1_700_000_000_123_456_789_000_000_000, false),
            ("98765432109876543210", 98_765_432_109_876_543_210_000_000_000, false),
            ("1700000000.000000001", 1_700_000_000_000_000_001, false),
            ("-1.5", -1_500_000_000, false),
            ("25E-2", 250_000_000, false),
            ("1.7e+3", 1_700_000_000_000, false),
            ("0.1000000000000", 100_000_000, false),
            ("0.30000000000000004", 300_000_000, true),
            ("0.7999999999999999", 800_000_000, true),
            ("9e-11", 0, true),
        ] {
            assert_eq!(number(text.as_bytes(), 9), Some((Time(time), is_rounded)), "{text}");
        }
        for wrong in ["", "-", ".", "1e", "1.2.3", "1e99", "12:00", "1 "] {
            assert_eq!(number(wrong.as_bytes(), 9), None, "{wrong}");
        }
    }

    #[test]
    fn a_short_number_is_read_as_any_other() {
        let mut random = fastrand::Rng::with_seed(1);
        for length in (1..=16).cycle().take(2000) {
            let odd = if random.bool() { 10 } else { 14 };
            let bytes = Vec::from_iter((0..24).map(|_| b"0123456789.-/:"[random.usize(..odd)]));
            let digits = &bytes[24 - length..];
            let expected = decimal(digits, 6).filter(|_| digits.iter().all(u8::is_ascii_digit));
            assert_eq!(short_number(&bytes, length, 6), expected.map(|(time, _)| time));
        }
    }

    #[test]
    fn stamps_count_from_1970_in_utc() {
        for (text, seconds, nanoseconds) in [
            ("1970-01-01T00:00:00Z", 0, 0),
            ("1969-12-31t23:59:59.5z", -1, 500_000_000),
            ("0001-01-01T00:00:00Z", -62_135_596_800, 0),
            ("2000-02-29T12:00:00.000000001Z", 951_825_600, 1),
            ("2024-03-01T05:30:00+05:30", 1_709_251_200, 0),
            ("2024-02-29 16:00:00,25 -0800", 1_709_251_200, 250_000_000),
            ("2100-03-01 00:00:00", 4_107_542_400, 0),
            ("2016-12-31T23:59:60.7Z", 1_483_228_800, 0),
        ] {
            let read = stamp(text.as_bytes()).map(|((time, _), _)| time);
            assert_eq!(read, Some(Time(seconds * Time::UNIT.0 + nanoseconds)), "{text}");
        }
        for wrong in ["2100-02-29T00:00:00Z", "2024-00-01T00:00:00Z", "2024-01-00T00:00:00Z"] {
            assert_eq!(stamp(wrong.as_bytes()), None, "{wrong}");
        }
        for wrong in ["24:00:00Z", "00:00:00.Z", "00:00:00+24:00", "00:00:00 CET", "00:00"] {
            assert_eq!(stamp(format!("2024-01-01T{wrong}").as_bytes()), None, "{wrong}");
        }
    }
}
