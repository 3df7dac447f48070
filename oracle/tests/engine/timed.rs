//! What the engine promises of time beyond agreeing with the specification.

use rvmt_impl::engine::{End, Engine, Observer, Options, Ports, Stepper};
use rvmt_lang::property::print_interval;
use rvmt_spec::monitor::Time;
use rvmt_spec::record::{Event, Moment};
use rvmt_spec::semantics::Inputs;
use rvmt_spec::system::System;
use rvmt_spec::timed::global;
use std::collections::BTreeMap;
use std::ops::ControlFlow;

/// A component `a0`, `a1` and so on for each behaviour. A clock counts seconds.
fn system(behaviours: &[&str], rest: &str) -> System {
    let atom = |(n, behaviour)| {
        format!(
            "atom type A{n}() data int n clock x port S p(), q(), r() export port S e()
             place s, t initial to s {behaviour} end\n"
        )
    };
    let atoms: String = behaviours.iter().enumerate().map(atom).collect();
    let members: String =
        (0..behaviours.len()).map(|n| format!("component A{n} a{n}()\n")).collect();
    let (types, links) = rest.split_once('|').unwrap_or_default();
    let text = format!(
        "package test port type S() {atoms} {types} compound type Top() {members} {links} end end"
    );
    rvmt_lang::bip::load_text(&text, Some("Top")).unwrap_or_else(|error| panic!("{error}")).system
}

/// How often each origin has fired.
struct Counts<'a>(&'a System, BTreeMap<String, u32>);

impl Observer for Counts<'_> {
    fn event(&mut self, event: &Event, _: Moment) -> ControlFlow<()> {
        if let Event::Fire { interaction, .. } = event {
            *self.1.entry(self.0.origin_name(interaction.origin)).or_default() += 1;
        }
        ControlFlow::Continue(())
    }
}

/// The counts of a run that has to reach 100 seconds within a few thousand steps.
fn counts(system: &System, seed: u64) -> BTreeMap<String, u32> {
    let mut options = Options::default();
    (options.steps, options.until) = (Some(3000), Some(Time(100 * Time::UNIT.0)));
    (options.seed, options.record) = (seed, true);
    let (mut counts, mut ports) = (Counts(system, BTreeMap::new()), Ports::default());
    ports.observer = Some(&mut counts);
    assert_eq!(Engine::of(system, &[]).unwrap().run(&options, ports).end, End::Until);
    counts.1
}

/// Each interaction that may start, with its number of participants and its instants.
fn offered(system: &System, stepper: &mut Stepper) -> Vec<String> {
    let both = stepper.startable().into_iter().zip(stepper.intervals());
    let mut lines = Vec::from_iter(both.map(|(it, instants)| {
        format!("{} {} {}", system.origin_name(it.origin), it.moves.len(), print_interval(instants))
    }));
    lines.sort();
    lines
}

fn drive(system: &System, script: impl FnOnce(&mut Stepper)) {
    script(&mut Engine::of(system, &[]).unwrap().stepper(&Options::default(), Ports::default()));
}

fn start(system: &System, stepper: &mut Stepper, name: &str) {
    let index = stepper.startable().iter().position(|it| system.origin_name(it.origin) == name);
    stepper.start(index.unwrap_or_else(|| panic!("{name} may not start")));
}

#[test]
fn a_port_that_stays_enabled_starves_no_timed_one() {
    let ticks = "on p from s to s provided (x == 1) do { x = 0; }";
    for always in ["", "provided (x >= 0)", "provided (x >= 3)", "provided (x <= 5)"] {
        for seed in 0..4 {
            let counts = counts(&system(&[ticks, &format!("on p from s to s {always}")], ""), seed);
            assert_eq!(counts["a0.p"], 100, "{always}: {counts:?}");
            assert!(counts["a1.p"] > 0, "{always}: {counts:?}");
        }
    }
}

#[test]
fn one_thread_jumps_over_no_lazy_interval() {
    let every = |n| format!("on p from s to s provided (x == {n}) do {{ x = 0; }}");
    let counts = counts(&system(&[&every(1), &every(2), &every(25)], ""), 1);
    assert_eq!(Vec::from_iter(counts.into_values()), [100, 50, 4]);
}

#[test]
fn time_passes_up_to_the_first_deadline_that_a_busy_component_may_set() {
    for (action, next, instants) in [
        ("x = 0; n = rand();", "on q from t to s provided (x >= 10) eager", "[0s, 10s]"),
        ("n = 7;", "on q from t to s provided (x <= n) delayable", "[0s, 7s]"),
        ("x' = 2.0;", "invariant i at t provided (x < 8)", "[0s, 4s)"),
        ("n = 7;", "on q from t to s provided (n == 0) eager", "[0s, inf)"),
        ("n = rand();", "on q from t to s provided (x <= n)", "[0s, inf)"),
        ("n = rand();", "on q from t to s provided (x >= n) eager", "[0s, 0s]"),
        ("if (rand() > 0) then x = 3; fi", "invariant i at t provided (x <= 8)", "[0s, 0s]"),
    ] {
        let slow = format!("on p from s to t do {{ {action} }} {next}");
        let system = system(&[&slow, "on p from s to s"], "");
        drive(&system, |stepper| {
            start(&system, stepper, "a0.p");
            assert_eq!(offered(&system, stepper), [format!("a1.p 1 {instants}")], "{slow}");
        });
    }
}

#[test]
fn a_broadcast_to_many_timed_receivers_has_few_interactions() {
    let receivers = (1..=60).map(|n| format!("on e from s to s provided (x >= {n})"));
    let sender = "on e from s to s provided (x >= 10 && x <= 20) delayable".to_owned();
    let behaviours = Vec::from_iter([sender].into_iter().chain(receivers));
    let list = |each: fn(u32) -> String| (1..=60).map(each).collect::<String>();
    let rest = format!(
        "connector type Cast(S s{}) define s'{} end | connector Cast c(a0.e{})",
        list(|n| format!(", S r{n}")),
        list(|n| format!(" r{n}")),
        list(|n| format!(", a{n}.e"))
    );
    let system = system(&Vec::from_iter(behaviours.iter().map(String::as_str)), &rest);
    drive(&system, |stepper| assert_eq!(offered(&system, stepper), ["c 21 [20s, 20s]"]));
    let state = global::initial(&system, &Inputs::default()).unwrap();
    assert_eq!(global::outlook(&system, &state, &[]).prospects.len(), 11);
}

#[test]
fn an_eager_port_comes_after_all_that_its_atom_puts_above_it() {
    let ports = "on p from t to t provided (x >= 1) eager priority pq p < q priority pr p < r
        on r from t to t provided (x >= 2 && x <= 6)";
    let at_once = format!("internal from s to t {ports} on q from t to t provided (x <= 3)");
    let system_at_once = system(&[&at_once], "");
    drive(&system_at_once, |stepper| {
        assert_eq!(offered(&system_at_once, stepper), ["a0.q 1 [0s, 3s]", "a0.r 1 [2s, 6s]"]);
    });

    let late = system(&[&format!("on q from s to t resume (x == 7) {ports}")], "");
    drive(&late, |stepper| {
        stepper.step(0);
        assert_eq!(offered(&late, stepper), ["a0.p 1 [7s, 7s]"]);
    });
}
