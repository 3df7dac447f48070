//! That the short cuts are taken. The differential tester shows only that they change nothing.

use super::pool::{Turn, Work};
use super::scheduler::Scheduler;
use super::{Engine, HandOff, Options, Ports};
use rvmt_lang::property::{PropertySource, compile};
use rvmt_spec::id::ComponentId;
use rvmt_spec::system::System;
use std::time::Duration;

fn system(top: &str) -> System {
    let text = format!(
        "package test
          port type S()
          connector type One(S a) define a end
          atom type A()
            data int n
            export port S stay(), slow(), nap()
            place here
            initial to here
            on stay from here to here
            on slow from here to here do {{ burn(1); }}
            on nap from here to here do {{ usleep(0); }}
          end
          compound type Top() {top} end
        end"
    );
    rvmt_lang::bip::load_text(&text, Some("Top")).unwrap_or_else(|error| panic!("{error}")).system
}

/// Calls `check` with the scheduler of three components that each fire `port` alone, on two cores.
fn with_scheduler(port: &str, invariant: &str, hand_off: HandOff, check: impl FnOnce(Scheduler)) {
    let system = system(&format!(
        "component A a(), b(), c() connector One x(a.{port}), y(b.{port}), z(c.{port})"
    ));
    let properties = compile(&[PropertySource::Invariant(invariant.into())], &system).unwrap();
    let options = Options { threads: 8, steps: Some(100), hand_off, ..Options::default() };
    let engine = Engine::new(&system, &properties).unwrap();
    let mut scheduler = engine.scheduler(&options, Ports::default());
    scheduler.cores = 2;
    check(scheduler);
}

#[test]
fn there_is_at_most_a_thread_for_each_component() {
    with_scheduler("slow", "true", HandOff::WhenItPays, |scheduler| {
        assert_eq!(scheduler.useful_threads(), 3)
    });
    let brief = "package p port type S() atom type A() port S p() place h initial to h on p from h to h end compound type T() component A a(), b() end end";
    let system = rvmt_lang::bip::load_text(brief, None).unwrap().system;
    let engine = Engine::new(&system, &[]).unwrap();
    for (hand_off, threads) in [(HandOff::WhenItPays, 1), (HandOff::Always, 2)] {
        let options = Options { threads: 8, hand_off, ..Options::default() };
        assert_eq!(engine.scheduler(&options, Ports::default()).useful_threads(), threads);
    }
}

#[test]
fn a_turn_of_brief_steps_ends_only_when_another_thread_wants_one() {
    with_scheduler("stay", "true", HandOff::WhenItPays, |mut scheduler| {
        let fixed = scheduler.fixed.clone();
        for steps in [16, 32] {
            assert!(matches!(scheduler.advance(&fixed, 0, || true), Turn::Wait));
            assert_eq!(scheduler.report().steps, steps);
        }
        assert!(matches!(scheduler.advance(&fixed, 0, || false), Turn::Finished));
        assert!(!scheduler.has_more());
    });
}

#[test]
fn a_thread_alone_hands_nothing_off() {
    with_scheduler("nap", "true", HandOff::WhenItPays, |mut scheduler| {
        scheduler.never_hand_off();
        assert!(matches!(scheduler.advance(&scheduler.fixed.clone(), 0, || false), Turn::Finished));
    });
}

#[test]
fn threads_are_called_and_kept_awake_only_while_that_pays() {
    // With one job running and then with two: whether to call a thread, and whether one should stay awake.
    for (port, expected) in [("slow", [(true, true), (false, false)]), ("nap", [(true, false); 2])]
    {
        with_scheduler(port, "true", HandOff::WhenItPays, |mut scheduler| {
            let fixed = scheduler.fixed.clone();
            let take = |scheduler: &mut Scheduler<'_>| {
                matches!(scheduler.advance(&scheduler.fixed.clone(), 0, || false), Turn::Run(_))
            };
            for _ in 0..30 {
                let Turn::Run(mut job) = scheduler.advance(&fixed, 0, || false) else {
                    panic!("{port} is handed off")
                };
                Scheduler::run(&fixed, &mut job);
                job.took = Duration::from_micros(100);
                scheduler.complete(&fixed, 0, job);
            }
            for expected in expected {
                assert!(take(&mut scheduler));
                assert_eq!(
                    (scheduler.has_more(), scheduler.expects_more_soon()),
                    expected,
                    "{port}"
                );
            }
        });
    }
}

#[test]
fn a_checkpoint_lasts_only_while_its_step_runs() {
    with_scheduler("stay", "c.n >= 0", HandOff::Always, |mut scheduler| {
        let fixed = scheduler.fixed.clone();
        let start = |scheduler: &mut Scheduler, component: ComponentId| {
            let fixed = scheduler.fixed.clone();
            let mut choices = scheduler.choices(&fixed).into_iter();
            let own =
                choices.find(|it| scheduler.interaction(&fixed.table, it).involves(component));
            scheduler.start(&fixed.table, own.unwrap());
        };
        let finish = |scheduler: &mut Scheduler, position| {
            let mut job = scheduler.jobs.remove(position).unwrap();
            job.run(&fixed.world);
            scheduler.take_back(&fixed.table, job);
            scheduler.reconstruction.checkpoint_steps()
        };
        let [a, b, c] = [0, 1, 2].map(ComponentId);
        [a, b].into_iter().for_each(|component| start(&mut scheduler, component));
        assert_eq!(scheduler.reconstruction.checkpoint_steps(), [1, 2]);
        assert_eq!([1, 0].map(|position| finish(&mut scheduler, position)), [vec![1], vec![]]);
        // Behind the step of `c`, which is read, `a` finishes before it is delivered.
        [c, a].into_iter().for_each(|component| start(&mut scheduler, component));
        assert_eq!([1, 0].map(|position| finish(&mut scheduler, position).len()), [0, 0]);
    });
}

#[test]
fn the_witness_is_not_rebuilt_once_every_verdict_is_final() {
    for (invariant, is_on) in [("a.n < 0", false), ("a.n >= 0", true)] {
        with_scheduler("stay", invariant, HandOff::WhenItPays, |scheduler| {
            assert_eq!(scheduler.reconstruction.is_on, is_on)
        });
    }
    let system = system("component A a()");
    assert!(
        !Engine::new(&system, &[])
            .unwrap()
            .scheduler(&Options::default(), Ports::default())
            .reconstruction
            .is_on
    );
}
