//! Checks the text against that of the C library.

#![allow(unsafe_code)]

use super::format;
use crate::code::Slot;
use rvmt_spec::model::Arithmetic::{self, Checked, Official};
use std::ffi::{CString, c_char, c_int};

unsafe extern "C" {
    fn snprintf(buffer: *mut c_char, size: usize, format: *const c_char, ...) -> c_int;
}

/// What C prints for a format that takes a width, a precision and a value of this type.
fn in_c(pattern: &str, [width, precision]: [c_int; 2], value: &Slot, is_long: bool) -> Vec<u8> {
    let (pattern, mut buffer) = (CString::new(pattern).unwrap(), vec![0_u8; 2000]);
    let (out, size, pattern) = (buffer.as_mut_ptr().cast(), buffer.len(), pattern.as_ptr());
    // SAFETY: the buffer has that size, the strings end in NUL, and the arguments are those of the format.
    let length = unsafe {
        match *value {
            Slot::Int(it) if is_long => snprintf(out, size, pattern, width, precision, it),
            Slot::Int(it) => snprintf(out, size, pattern, width, precision, it as c_int),
            Slot::Float(it) => snprintf(out, size, pattern, width, precision, it),
            _ => {
                let text = CString::new(value.text()).unwrap();
                snprintf(out, size, pattern, width, precision, text.as_ptr())
            }
        }
    };
    buffer[..length as usize].to_vec()
}

/// Tries the conversions with many flags, widths and precisions.
fn assert_as_in_c(conversions: &str, values: &[Slot], arithmetic: Arithmetic) {
    for flags in ["", "-", "+", " ", "#", "0", "'", "-0", "+ 0", "#0", "#-+"] {
        for amounts in [[0, -1], [0, 0], [9, -1], [-9, 1], [14, 3], [3, 17], [0, 1200]] {
            for (conversion, value) in
                conversions.split(' ').flat_map(|it| values.iter().map(move |value| (it, value)))
            {
                let pattern = format!("<%{flags}*.*{conversion}>");
                let expected = in_c(&pattern, amounts, value, arithmetic == Checked);
                let [width, precision] = amounts.map(|amount| Slot::Int(amount.into()));
                let found = format(&pattern, &[width, precision, value.clone()], arithmetic);
                let [found, expected] =
                    [found.unwrap(), expected].map(|it| it.escape_ascii().to_string());
                assert_eq!(found, expected, "{pattern} of {amounts:?} and {value:?}");
            }
        }
    }
}

#[test]
fn whole_numbers() {
    let small = [0, 1, -1, 200, 70_000, i32::MIN.into(), i32::MAX.into()].map(Slot::Int);
    assert_as_in_c("d i u o x X c hd hu hhd hhx", &small, Official);
    let large = [0, -1, 8, i64::MIN, i64::MAX].map(Slot::Int);
    assert_as_in_c("ld lli lu llo jx zu td qX", &large, Checked);
}

#[test]
fn floats() {
    let finite =
        [0.0, -0.0, 0.5, 1.5, 2.5, -0.1, 1e-5, 99999.95, 123_456_789.0, 1e300, 1e-300, 5e-324];
    let others = [f64::INFINITY, f64::NEG_INFINITY, f64::NAN, -f64::NAN];
    let values: Vec<_> = finite.into_iter().chain(others).map(Slot::Float).collect();
    assert_as_in_c("f F e E g G a A lf", &values, Official);
}

#[test]
fn strings() {
    assert_as_in_c("s", &["", "text", "été"].map(|it| Slot::Text(it.to_owned().into())), Official);
}

#[test]
fn what_c_leaves_open_or_reads_in_another_order() {
    let values =
        [Slot::Int(-1), Slot::Bool(true), Slot::Int(3), Slot::Text("a\0b".to_owned().into())];
    for (pattern, arithmetic, text) in [
        ("%u", Checked, Some("18446744073709551615")),
        ("%ld", Official, Some("4294967295")),
        ("%d%5%%03d\0%f", Checked, Some("-1%001")),
        ("%4$s %2$*3$d %1$.2d", Checked, Some("a   1 -01")),
        ("%f", Checked, None),
        ("%0$d", Checked, None),
        ("%5$d", Checked, None),
        ("%10000d", Checked, None),
    ] {
        assert_eq!(format(pattern, &values, arithmetic).as_deref(), text.map(str::as_bytes));
    }
}
