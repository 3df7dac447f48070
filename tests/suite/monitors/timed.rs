//! Properties of timed models.

use super::assert_mentions;
use crate::support::load;
use rvmt_impl::engine::{End, Engine, HandOff, Options, Ports, Report};
use rvmt_lang::property::{PropertySource, compile_any, print, print_span, read_span};
use rvmt_run::Explanation;
use rvmt_spec::id::ComponentId;
use rvmt_spec::monitor::{AnyProperty, Time, Verdict};
use rvmt_spec::system::System;

/// `a` ticks at 3ms, 6ms and so on, and `b` at 10ms, 20ms. `idle` has no step, and a fast clock.
const BEATS: &str = "package beats
  port type Signal()
  atom type Beat(int period)
    data int n
    clock x unit millisecond
    port Signal tick()
    place here
    initial to here
    on tick from here to here provided (x == period) eager do { x = 0; n = n + 1; }
  end
  atom type Idle()
    clock y
    place here
    initial to here do { y = 1; y' = 2.0; }
  end
  compound type Top()
    component Beat a(3), b(10)
    component Idle idle()
  end
end";

fn property(system: &System, text: &str) -> Result<AnyProperty, String> {
    let source = match text.contains("ltl =") {
        true => PropertySource::File { name: "m.toml".into(), text: text.into() },
        false => PropertySource::Ltl(text.into()),
    };
    compile_any(&[source], system).map(|mut all| all.remove(0)).map_err(|it| it.to_string())
}

fn run(system: &System, property: &AnyProperty, threads: usize) -> Report {
    let mut options = Options::default();
    (options.steps, options.threads) = (Some(600), threads);
    options.hand_off = if threads > 1 { HandOff::Always } else { HandOff::Never };
    Engine::of(system, std::slice::from_ref(property)).unwrap().run(&options, Ports::default())
}

#[test]
fn a_span_prints_exactly_and_reads_back() {
    for (nanoseconds, text) in [
        (0, "0s"),
        (999, "999ns"),
        (1_500, "1.5us"),
        (850_000_000, "850ms"),
        (4_680_375_434, "4.680375434s"),
        (Time::LIMIT.0 - 1, "999999999999999999999999999.999999999s"),
    ] {
        assert_eq!(print_span(Time(nanoseconds)), text);
        assert_eq!(read_span(text), Ok(Time(nanoseconds)));
    }
    assert_eq!(print_span(Time(-1_500)), "-1.5us");
    for (text, cause) in [("10", "needs a unit"), ("-1s", "negative"), ("0.5ns", "decimals")] {
        assert_mentions(&read_span(text).unwrap_err().to_string(), &[cause]);
    }
}

#[test]
fn a_span_counts_in_the_unit_of_its_comparison() {
    let system = load(BEATS);
    let condition = |text: &str| {
        property(&system, &format!("G {{{text}}}")).unwrap().events.remove(0).condition
    };
    for (written, meant) in [
        ("time < 5ms", "time < 0.005"),
        ("2 s >= a.x - b.x", "2000.0 >= a.x - b.x"),
        ("a.x > -1.5us && idle.y + 1min > time", "a.x > -0.0015 && idle.y + 60.0 > time"),
        ("abs(a.x - 3ms * a.n) == 0ms", "abs(a.x - 3.0 * a.n) == 0.0"),
    ] {
        assert_eq!(condition(written), condition(meant), "{written}");
    }
}

#[test]
fn what_has_no_meaning_in_time_is_refused() {
    let (timed, untimed) = (load(BEATS), load(&crate::support::read("models/task.bip")));
    for (system, text, expected) in [
        (&timed, "G {a.n < 5ms}", "`5ms` has a unit, but it is not compared with a clock"),
        (&timed, "G {time - a.x < 5ms}", "clocks of different units"),
        (&timed, "G {a.x < 5weeks}", "unknown unit `weeks`"),
        (&timed, "G {a.z < 5}", "its variables are `n`, `x`"),
        (&timed, "F[0,1.5] {a.n > 0}", "give it a unit"),
        (&timed, "F[0,2] F[0,2ms] {a.n > 0}", "an earlier one has none"),
        (&untimed, "G {time < 5}", "the model has no clocks"),
        (&untimed, "F[0,5ms] {worker1.x > 0}", "only a model with clocks has time"),
    ] {
        let error = property(system, text).unwrap_err();
        assert!(error.contains(expected) && !error.contains('@'), "{text}: {error}");
    }
}

#[test]
fn a_timed_property_prints_back() {
    let system = load(BEATS);
    for text in ["G({time > 1us} -> F[1.5ms,2min] {a.x < idle.y'})", "F[0ms,0ms] {a.n > 0}"] {
        let written = property(&system, text).unwrap();
        assert_eq!(property(&system, &print(&written, &system)), Ok(written));
    }
}

#[test]
fn the_users_own_names_keep_their_meaning() {
    let system = load(&BEATS.replace("b(10)", "time(10)"));
    let text = "ltl = 'G !time'\n[events]\ntime = 'time.n == 2 && time == 20ms'";
    let report = run(&system, &property(&system, text).unwrap(), 1);
    assert_eq!(report.violations[0].time, Some(Time(20_000_000)));
    let system = load(&BEATS.replace("port type", "const data int time = 7\nport type"));
    assert_eq!(run(&system, &property(&system, "G {time == 7}").unwrap(), 1).end, End::Steps);
}

#[test]
fn clocks_and_bounds_follow_model_time_on_any_number_of_threads() {
    let system = load(BEATS);
    let relevant = |formula| format!("observe = 'relevant'\nltl = '{formula}'");
    for (text, violated_at) in [
        ("G {abs(idle.y - 1s - 2 * time) < 1ns && a.x <= 3ms}".into(), None),
        ("G {b.x < 9}".into(), Some("9ms")),
        ("G {time < 1s}".into(), Some("1s")),
        ("G(fired(b.tick) -> F[0,1ms] fired(a.tick))".into(), Some("12ms")),
        ("G(fired(b.tick) -> F[0,3ms] fired(a.tick))".into(), None),
        ("G({a.n > 300} -> O[0,2ms] {a.n <= 300})".into(), Some("903ms")),
        ("F[0,4] {b.n == 1}".into(), None),
        ("F[0,3] {b.n == 1}".into(), Some("9ms")),
        // It does not observe the step that shows it to be late.
        (relevant("F[0,4ms] {b.n == 1}"), Some("6ms")),
        (relevant("G {b.x < 9}"), None),
    ] {
        for threads in [1, 3] {
            let report = run(&system, &property(&system, &text).unwrap(), threads);
            let found = report.violations.first().and_then(|it| it.time).map(print_span);
            assert_eq!(found.as_deref(), violated_at, "{text} on {threads}");
        }
    }
}

#[test]
fn the_witness_waits_for_no_component_to_know_the_time() {
    let system = load(BEATS);
    let instrumented =
        |text| Engine::of(&system, &[property(&system, text).unwrap()]).unwrap().instrumented();
    assert_eq!(instrumented("G {time < 1 || b.x < 1}"), [ComponentId(1)].into());

    let engine = Engine::of(&system, &[property(&system, "G {time < 3ms}").unwrap()]).unwrap();
    let mut stepper = engine.stepper(&Options::default(), Ports::default());
    stepper.start(0);
    assert_eq!(stepper.busy(), [ComponentId(0)]);
    assert_eq!(stepper.report().standings[0].verdict, Verdict::False);
}

#[test]
fn an_explanation_has_instants_and_only_the_clocks_that_were_set() {
    let system = load(BEATS);
    let property = property(&system, "G {time < 12ms || b.x + a.n < 0}").unwrap();
    let report = run(&system, &property, 1);
    let expected = "\
G {time < 12ms || b.x + a.n < 0} is violated at step 5, by a.tick at 12ms
  it reads: a.n = 4, time = 12ms, b.x = 2ms
  step 1 at 3ms   a.tick  a: n 0 -> 1
  step 2 at 6ms   a.tick  a: n 1 -> 2
  step 3 at 9ms   a.tick  a: n 2 -> 3
  step 4 at 10ms  b.tick  b: x 10ms -> 0s
  step 5 at 12ms  a.tick  a: n 3 -> 4";
    assert_eq!(
        Explanation::of_run(&system, &property, &report.violations[0]).to_string(),
        expected
    );
}
