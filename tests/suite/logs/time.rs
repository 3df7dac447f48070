//! Bounds in steps, and in the time of a key.

use super::{assert_ends, monitor, verdicts};

/// A request at the first time, nothing at the second, and the answer at the third.
fn log(times: [&str; 3]) -> String {
    let line =
        |(step, time)| format!("{{\"t\":{time},\"req\":{},\"ack\":{}}}\n", step == 0, step == 2);
    times.into_iter().enumerate().map(line).collect()
}

#[test]
fn without_a_time_bounds_count_records() {
    let log = "{\"req\":true,\"gnt\":false}\n{\"req\":false,\"gnt\":true}\n";
    for formula in ["G(req -> F[0,5] gnt)", "G(req -> F<=5 gnt)"] {
        assert_eq!(verdicts(&["--ltl", formula], log), "ft");
    }
    assert_eq!(verdicts(&["--ltl", "G(historically[0:5] !req -> gnt)"], log), "tt");
}

#[test]
fn a_deadline_is_exact_in_every_form_of_time() {
    for (options, bound, [start, due, late]) in [
        (&[][..], "200", ["1000", "1200", "1201"]),
        (&[], "0.2", ["0.1", "0.3", "0.300000001"]),
        (&[], "2", ["-1", "\"1\"", "1.5e0"]),
        (&[], "3", ["1714564800000000001", "1714564800000000004", "1714564800000000005"]),
        (
            &["--time-unit=ns"],
            "3ns",
            ["1714564800000000001", "1714564800000000004", "1714564800000000005"],
        ),
        (&["--time-unit=ms"], "2s", ["500", "2500", "2500.5"]),
        (
            &[],
            "200ms",
            [
                "\"2023-12-31T23:59:59.9Z\"",
                "\"2024-01-01T05:30:00.1+05:30\"",
                "\"2023-12-31T16:00:00.100000001-08:00\"",
            ],
        ),
    ] {
        let formula = format!("--ltl=G(req -> F[0,{bound}] ack)");
        let arguments = [options, &["--time=t", &formula]].concat();
        assert_eq!(verdicts(&arguments, log([start, due, due])), "fft", "{due}");
        assert_eq!(verdicts(&arguments, log([start, due, late])), "ffF", "{late}");
        assert_eq!(verdicts(&arguments, log([start, late, late])), "fFF", "{late}");
    }
}

#[test]
fn a_time_that_cannot_be_trusted_is_an_error() {
    let stamp = "\"2024-01-01T00:00:00Z\"";
    for (bound, times, expected) in [
        ("5", ["1", "3", "2.5"], &[":3: time goes back", "0.5 less than on line 2"][..]),
        ("5", ["1", "null", "2"], &[":2: this record has no time `t`"]),
        ("5", ["1", "\"noon\"", "2"], &[":2:", "neither a number nor"]),
        ("5", ["1", "1e99", "2"], &[":2:", "too large"]),
        ("5", ["1", stamp, "2"], &[":2:", "on line 1 it was a number"]),
        ("5s", [stamp, "\"2024-01-01 00:00:01\"", stamp], &[":2:", "without an offset"]),
        ("5", [stamp; 3], &["have no unit", "200ms"]),
        ("5ms", ["1"; 3], &["have a unit", "--time-unit"]),
    ] {
        let formula = format!("--ltl=G(req -> F[0,{bound}] ack)");
        assert_ends(monitor(&["--time=t", &formula], log(times)), 2, expected);
    }
}

#[test]
fn a_record_with_nothing_to_read_needs_no_time() {
    let log = format!("{{\"msg\":\"start\"}}\n{}{{}}", log(["0.1", "0.2", "0.30000000000000004"]));
    let arguments = ["--time=t", "--ltl=G(req -> F[0,0.2] ack)"];
    assert_eq!(verdicts(&arguments, &log), "tfftt");
    assert_ends(monitor(&arguments, log), 0, &["rounded", "line 4"]);
}
