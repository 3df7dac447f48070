//! What the engine promises beyond agreeing with the specification.

use rvmt_impl::engine::{Cause, End, Engine, Observer, Options, Ports, Printf, Stepper};
use rvmt_lang::property::{PropertySource, compile};
use rvmt_oracle::generate::{Feature, Features, Sample, sample};
use rvmt_spec::id::ComponentId;
use rvmt_spec::monitor::{Standing, Verdict};
use rvmt_spec::record::{Event, Moment};
use rvmt_spec::system::System;
use std::collections::BTreeMap;
use std::ops::ControlFlow;

/// `go` counts and stays, `leave` leads to a place without `go`, and `never` is never offered.
fn system(top: &str) -> System {
    let text = format!(
        "package test
          port type S()
          connector type One(S a) define a end
          connector type Two(S a, S b) define a b end
          connector type Cast(S a, S b) define a' b end
          atom type A(int fuse)
            export data int n
            data int share
            export port S go(), leave(), never()
            export port S go2(), go3() as either
            place here, away
            initial to here
            on go from here to here do {{ n = n + 1; share = 1 / (fuse - n); }}
            on go2 from here to here
            on go3 from here to here
            on leave from here to away
          end
          compound type Top() {top} end
        end"
    );
    rvmt_lang::bip::load_text(&text, None).unwrap_or_else(|error| panic!("{error}")).system
}

struct Driver<'a>(&'a System, Stepper<'a>);

impl Driver<'_> {
    fn names(&mut self) -> Vec<String> {
        self.1
            .startable()
            .iter()
            .map(|interaction| self.0.origin_name(interaction.origin))
            .collect()
    }

    fn may_start(&mut self, name: &str) -> bool {
        self.names().iter().any(|startable| startable == name)
    }

    fn start(&mut self, name: &str) {
        let index = self.names().iter().position(|startable| startable == name);
        self.1.start(index.unwrap_or_else(|| panic!("{name} may not start")));
    }
}

fn drive(top: &str, invariant: &str, window: usize, script: impl FnOnce(&mut Driver)) {
    let system = system(top);
    let properties = compile(&[PropertySource::Invariant(invariant.into())], &system).unwrap();
    let mut options = Options::default();
    options.window = window;
    let engine = Engine::new(&system, &properties).unwrap();
    script(&mut Driver(&system, engine.stepper(&options, Ports::default())));
}

const A: ComponentId = ComponentId(0);
const B: ComponentId = ComponentId(1);
const THREE: &str =
    "component A a(0), b(0), c(0) connector One low(a.go), bGo(b.go), bLeave(b.leave)";

#[test]
fn an_interaction_waits_only_for_a_busy_component_that_can_change_the_answer() {
    let cases = [
        ("connector One high(b.go) priority p low:* < high:*", "bGo", false),
        ("connector One high(b.go) priority p low:* < high:*", "bLeave", true),
        ("connector Two high(b.go, c.never) priority p low:* < high:*", "bGo", true),
        ("connector One high(c.go) priority p low:* < high:* provided (b.n > 5)", "bGo", false),
        ("connector One high(c.never) priority p low:* < high:* provided (b.n > 5)", "bGo", true),
        // This guard may yet fail, which would make `low` fail too.
        (
            "connector One high(c.never) priority p low:* < high:* provided (abs(b.n) > 5)",
            "bGo",
            false,
        ),
        ("connector One high(b.go) priority p low:* < high:* provided (c.n > 5)", "bGo", true),
    ];
    for (rule, busy_with, may_start) in cases {
        drive(&format!("{THREE} {rule}"), "true", 8, |driver| {
            driver.start(busy_with);
            assert_eq!(driver.may_start("low"), may_start, "{rule}, after {busy_with}");
        });
    }
}

#[test]
fn a_broadcast_waits_only_for_a_receiver_that_may_join() {
    for (busy_with, may_start) in [("bGo", false), ("bLeave", true)] {
        drive(&format!("{THREE} connector Cast news(a.go, b.go)"), "true", 8, |driver| {
            driver.start(busy_with);
            assert_eq!(driver.may_start("news"), may_start);
        });
    }
}

#[test]
fn an_offer_that_a_chain_of_rules_blocks_keeps_no_broadcast_waiting() {
    let top = "component A a(0) component Inner inner() connector Cast news(a.go, inner.up) end
        connector type Up(S a) export port S up() define a end
        compound type Inner()
          component A b(0), c(0)
          connector Up low(b.go)
          connector One middle(c.never), high(c.go)
          priority p low:* < middle:*
          priority q middle:* < high:*
          export port low.up as up";
    drive(top, "true", 8, |driver| assert!(driver.may_start("news")));
}

#[test]
fn only_a_component_that_a_monitor_reads_fills_the_window() {
    for (invariant, possible) in [("b.n >= 0", 3), ("a.n >= 0", 20)] {
        drive(THREE, invariant, 4, |driver| {
            driver.start("bGo");
            let mut taken = 0;
            while taken < 20 && driver.may_start("low") {
                driver.start("low");
                driver.1.finish(A);
                taken += 1;
            }
            assert_eq!(taken, possible);
            driver.1.finish(B);
            assert!(driver.may_start("low"));
        });
    }
}

#[test]
fn an_error_takes_back_the_verdicts_from_its_step_on() {
    let top = format!("{THREE} connector Two both(a.go, b.go)").replace("b(0)", "b(1)");
    for steps in [&["bGo", "low"][..], &["both"]] {
        drive(&top, "a.n < 1", 8, |driver| {
            assert_eq!(driver.1.report().end, End::Interrupted);
            steps.iter().for_each(|name| driver.start(name));
            driver.1.finish(A);
            assert_eq!(driver.1.report().end, End::Violation);
            driver.1.finish(B);
            let report = driver.1.report();
            assert_eq!((report.end, report.error.map(|error| error.step)), (End::Error, Some(1)));
            assert_eq!(report.standings, [Standing { verdict: Verdict::CurrentlyTrue, step: 0 }]);
            assert_eq!(report.violations, []);
        });
    }
}

#[derive(Default)]
struct Tally(BTreeMap<rvmt_spec::semantics::Interaction, u32>);

impl Observer for Tally {
    fn event(&mut self, event: &Event, _: Moment) -> ControlFlow<()> {
        if let Event::Fire { interaction, .. } = event {
            *self.0.entry(interaction.clone()).or_default() += 1;
        }
        ControlFlow::Continue(())
    }
}

fn tally(system: &System, steps: u64) -> Tally {
    let (mut options, mut tally) = (Options::default(), Tally::default());
    (options.steps, options.record) = (Some(steps), true);
    let mut ports = Ports::default();
    ports.observer = Some(&mut tally);
    Engine::new(system, &[]).unwrap().run(&options, ports);
    tally
}

#[test]
fn every_interaction_is_as_likely_as_any_other() {
    let system = system(
        "component A a(0), b(0) connector One plain(a.go) connector Cast news(a.go, b.go) connector Two merged(a.either, b.either)",
    );
    let tally = tally(&system, 12_000);
    assert_eq!(tally.0.len(), 6);
    assert!(tally.0.values().all(|count| (1_850..2_150).contains(count)), "{:?}", tally.0.values());
}

#[test]
fn each_of_many_interactions_is_as_likely_as_any_other() {
    let pairs = (0..200).map(|n| format!("connector One yes{n}(a.go), no{n}(a.never) "));
    let system = system(&format!("component A a(0) {}", pairs.collect::<String>()));
    let tally = tally(&system, 100_000);
    assert_eq!(tally.0.len(), 200);
    assert!(tally.0.values().all(|count| (410..590).contains(count)), "{:?}", tally.0.values());
}

#[test]
fn a_connector_with_too_many_interactions_ends_the_run() {
    let list =
        |each: fn(usize) -> String, between| (0..24).map(each).collect::<Vec<_>>().join(between);
    let wide = format!(
        "component A {} connector Wide wide({}) end
        connector type Wide({}) define {}",
        list(|n| format!("a{n}(0)"), ", "),
        list(|n| format!("a{n}.either"), ", "),
        list(|n| format!("S e{n}"), ", "),
        list(|n| format!("e{n}"), " "),
    );
    let system = system(&wide);
    let report = Engine::new(&system, &[]).unwrap().run(&Options::default(), Ports::default());
    let error = report.error.expect("there are 2^24");
    assert!(error.step == 1 && matches!(error.cause, Cause::TooManyInteractions(_)), "{error:?}");
}

/// The tester always observes, and an engine that nobody observes takes short cuts.
#[test]
fn an_observer_changes_nothing() {
    for seed in 0..400 {
        let plain = Features::all().without([Feature::Externs]);
        let Sample { system, properties, .. } = sample(seed, plain);
        let engine = Engine::new(&system, if seed % 2 == 0 { &properties } else { &[] }).unwrap();
        let [alone, observed] = [None, Some(&mut Tally::default())].map(|tally| {
            let (mut options, mut ports) = (Options::default(), Ports::default());
            (options.steps, options.seed, options.printf) = (Some(60), seed, Printf::Discard);
            (options.record, options.keep_going) = (true, seed % 3 == 0);
            ports.observer = tally.map(|tally| tally as _);
            let report = engine.run(&options, ports);
            (report.steps, report.end, report.standings, report.error, report.violations)
        });
        assert_eq!(alone, observed, "seed {seed}");
    }
}

/// Without an observer, only an error shows the state: `sink` fails once it has been sent 3.
#[test]
fn an_unobserved_fixed_interaction_transfers_data() {
    let text = "package relay
      port type Number(int n)
      connector type Send(Number a, Number b) define a b on a b down { b.n = a.n; } end
      atom type Node(int rise)
        data int n, share
        export port Number pass(n)
        place here
        initial to here
        on pass from here to here do { share = 1 / (3 + 100 * rise - n); n = n + rise; }
      end
      compound type Top() component Node source(1), sink(0) connector Send send(source.pass, sink.pass) end
    end";
    let system = rvmt_lang::bip::load_text(text, None).unwrap().system;
    let mut options = Options::default();
    options.steps = Some(10);
    let report = Engine::new(&system, &[]).unwrap().run(&options, Ports::default());
    assert_eq!(report.error.map(|error| error.step), Some(4));
}

#[test]
fn a_long_chain_of_internal_transitions_needs_no_deep_stack() {
    let count = 20_000;
    let places: String = (1..=count).map(|n| format!(", p{n}")).collect();
    let chain: String = (1..=count)
        .map(|n| format!("internal from p{} to p{n} do {{ n = n + 1; }} ", n - 1))
        .collect();
    let text = format!(
        "package test port type S() atom type A() data int n port S go() place start, p0{places}
        initial to start on go from start to p0 {chain} end compound type Top() component A a() end end"
    );
    let system = rvmt_lang::bip::load_text(&text, None).unwrap().system;
    let goal = PropertySource::Ltl(format!("X {{a.n == {count}}}"));
    let properties = compile(&[goal], &system).unwrap();
    let run =
        || Engine::new(&system, &properties).unwrap().run(&Options::default(), Ports::default());
    let report = std::thread::scope(|scope| {
        std::thread::Builder::new().stack_size(256 << 10).spawn_scoped(scope, run).unwrap().join()
    });
    assert_eq!(report.unwrap().standings, [Standing { verdict: Verdict::True, step: 1 }]);
}

/// There are too many to compare in pairs.
#[test]
fn maximal_progress_is_quick_among_very_many_interactions() {
    let text = format!(
        "package test port type S()
          connector type Four(S a, S b, S c, S d) export port S up() define a b c d end
          connector type Cast(S a, S b) define a' b end
          @nondeterministic
          atom type A() export port S go() place here initial to here {} end
          compound type Top() component A a(), b(), c(), d() component A e()
            connector Four four(a.go, b.go, c.go, d.go) connector Cast top(four.up, e.go)
          end
        end",
        "on go from here to here ".repeat(12)
    );
    let system = rvmt_lang::bip::load_text(&text, None).unwrap().system;
    let engine = Engine::new(&system, &[]).unwrap();
    let offered = engine.stepper(&Options::default(), Ports::default()).startable();
    assert_eq!(offered.len(), 12_usize.pow(5));
    assert!(offered.iter().all(|interaction| interaction.moves.len() == 5));
}
