//! The tools that know no time refuse a timed model, and keep invariants on data.

use crate::support::{Scratch, load, rvmt};
use rvmt_impl::explore::{Explorer, Options, Refusal};
use rvmt_impl::instrument::{Unsupported, instrument_any};
use rvmt_lang::property::{PropertySource, compile_any};
use rvmt_oracle::check::{self, Control, Cut, Finding, Specification};
use std::num::NonZeroUsize;
use std::ops::ControlFlow;

/// `addition` stands on line 5, after a transition. `Unused` is timed, but has no instance.
fn model(addition: &str) -> String {
    format!(
        "package m port type P()
         atom type Unused() clock c place s initial to s end
         atom type A() data int n port P p() place s, t initial to s
           on p from s to t do {{ n = (n + 1) % 4; }} on p from t to s\n{addition}
         end
         compound type Top() component A a(), b() end end"
    )
}

const TIMED: [(&str, &str, &str); 4] = [
    ("clock x", "the clock `x`", "5:7"),
    ("resume", "a `resume`", "5:1"),
    ("eager", "an `eager` transition", "4:53"),
    ("delayable", "a `delayable` transition", "4:53"),
];

#[test]
fn the_commands_name_what_is_timed() {
    let scratch = Scratch::new();
    let out = scratch.path("out.bip");
    for (addition, construct, place) in TIMED {
        let path = scratch.file("m.bip", model(addition));
        let instrument = ["instrument", &path, "-o", &out, "--invariant", "a.n < 9"];
        for command in [&["explore", &path][..], &["check", &path], &instrument] {
            let ran = rvmt(command);
            ran.assert_refused(&format!("atom type `A` has {construct}; only an untimed model"));
            ran.assert_refused(&format!("m.bip:{place}"));
        }
        assert!(!std::fs::exists(&out).unwrap());
    }
}

#[test]
fn the_functions_behind_them_refuse_too() {
    for (addition, construct, _) in TIMED {
        let system = load(&model(addition));
        let explorer = Explorer::of(&system, &[]).unwrap();
        let space = explorer.explore(&Options::default(), &mut |_| ControlFlow::Continue(()));
        assert!(matches!(space, Err(Refusal::Timed(part)) if part.construct == construct));
        let properties = compile_any(&[PropertySource::Invariant("a.n < 9".into())], &system);
        let monitored = instrument_any(&system, &properties.unwrap(), NonZeroUsize::MIN);
        assert!(matches!(monitored, Err(Unsupported::Timed(part)) if part.construct == construct));
        let options = check::Options::default();
        let report = check::check(&Specification, &system, &options, Control::none()).unwrap();
        assert!(report.inconclusive() > 0);
        assert!(report.findings.values().all(|it| *it == Finding::Inconclusive(Cut::Timed)));
    }
}

#[test]
fn without_a_property_a_timed_model_is_printed() {
    let scratch = Scratch::new();
    let text = model("provided (x > 1) eager clock x");
    let ran = rvmt(["instrument", &scratch.file("m.bip", &text), "-o", "-"]);
    assert!(load(&ran.stdout) == load(&text), "{ran:?}");
}

#[test]
fn invariants_on_data_are_checked_also_after_instrumenting() {
    let scratch = Scratch::new();
    let out = scratch.path("out.bip");
    for (invariant, is_broken) in [
        ("provided (n < 3)", true),
        ("at t provided (n < 3)", true),
        ("from t provided (n < 3)", true),
        ("at s provided (n > 0)", true),
        ("provided (n < 4)", false),
        ("from s, t provided (false)", false),
    ] {
        let path = scratch.file("m.bip", model(&format!("invariant low {invariant}")));
        // Both components are observed, since either could break it.
        let ran = rvmt(["instrument", &path, "-o", &out, "--invariant", "a.n + b.n < 9"]);
        assert_eq!(ran.status, 0, "{ran:?}");
        for command in [
            &["explore", &path][..],
            &["explore", &path, "--semantics", "partial"],
            &["explore", &out],
            &["check", &path, "--depth", "8", "--window", "2", "--max-states", "1000"],
        ] {
            let ran = rvmt(command);
            let names_it = (ran.stdout.clone() + &ran.stderr).contains("`low`");
            assert_eq!((ran.status == 3, names_it), (is_broken, is_broken), "{invariant}: {ran:?}");
        }
    }
}
