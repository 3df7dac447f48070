//! Monitors on the witness of a program.

use crate::support::Scratch;
use rvmt::reconstruct::{self, Finding, Global, Monitored, Monitors, Reconstructor};
use rvmt::{Error, Verdict};
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::task::{Context, Poll, Wake, Waker};
use std::time::Duration;

/// What happened, to which request, and when in milliseconds. The state counts the steps.
type Label = (&'static str, Option<u32>, u64);
type Server = Reconstructor<i64, Label>;

fn is(what: &'static str) -> impl Fn(&Global<i64, Label>) -> bool {
    move |global| global.label.is_some_and(|label| label.0 == what)
}

fn server() -> (Server, Monitors<i64, Label>) {
    let (server, witness) = Server::new(vec![0]);
    let monitors = Monitors::on(witness)
        .event("request", is("request"))
        .event("response", is("response"))
        .int("server.steps", |global| global.states[0])
        .key("id", |global| global.label?.1);
    (server, monitors)
}

fn timed(monitors: Monitors<i64, Label>) -> Monitors<i64, Label> {
    monitors.time(|global| Duration::from_millis(global.label.map_or(0, |label| label.2)))
}

fn play(server: &Server, labels: &[Label]) {
    for label in labels {
        let ticket = server.begin(*label, &[0]).unwrap().remove(0);
        let steps = ticket.step() as i64;
        ticket.publish(steps);
    }
}

fn texts(findings: impl IntoIterator<Item = Finding>) -> Vec<String> {
    findings.into_iter().map(|finding| finding.to_string()).collect()
}

fn violations(monitored: &mut Monitored<i64, Label>) -> Vec<Finding> {
    std::iter::from_fn(|| monitored.try_next_violation().unwrap()).collect()
}

fn refusal(monitors: Monitors<i64, Label>) -> String {
    match monitors.start() {
        Err(Error::Input(message)) => message,
        other => panic!("{:?}", other.err()),
    }
}

const REQUESTS: [Label; 6] = [
    ("request", Some(1), 0),
    ("request", Some(2), 50),
    ("response", Some(2), 200),
    ("tick", None, 201),
    ("response", Some(1), 210),
    ("request", Some(3), 220),
];

#[test]
fn a_file_with_a_key_and_a_deadline_explains_itself() {
    let (scratch, (server, monitors)) = (Scratch::new(), server());
    let file =
        scratch.file("answered.toml", "per = 'id'\nltl = 'G(request -> F[0,200ms] response)'");
    let describe = |global: &Global<i64, Label>| format!("{:?}", global.label.unwrap());
    let mut monitored = timed(monitors).describe(describe).monitor(file).start().unwrap();
    play(&server, &REQUESTS);
    assert_eq!(
        texts(violations(&mut monitored)),
        [r#"answered is violated for id = 1 at step 4, when a deadline has passed
  step 1  ("request", Some(1), 0)
  step 4  ("tick", None, 201)"#]
    );
    assert_eq!(
        texts(monitored.waiting()),
        [
            "answered is still waiting for id = 3, since step 6\n  step 6  (\"request\", Some(3), 220)"
        ]
    );
    assert_eq!(monitored.verdict("answered"), Some(Verdict::False));
}

#[test]
fn plain_bounds_count_the_steps_that_an_instance_observes() {
    const NEXT: &str = "G(request -> F[0,1] response)";
    let (server, monitors) = server();
    let mut monitored = timed(monitors).ltl(NEXT).ltl_per("id", NEXT).start().unwrap();
    play(&server, &REQUESTS);
    assert_eq!(
        texts(violations(&mut monitored)),
        [format!(
            "{NEXT} is violated at step 2
  step 1  request = true, response = false
  step 2  request = true, response = false"
        )]
    );
    let standings: Vec<_> = monitored.monitors().iter().map(|it| (it.verdict, it.step)).collect();
    assert_eq!(standings, [(Verdict::False, 2), (Verdict::CurrentlyFalse, 6)]);
}

#[test]
fn the_monitor_files_of_models_read_a_program_too() {
    let (scratch, (server, monitors)) = (Scratch::new(), server());
    let file = scratch.file(
        "twice.toml",
        "observe = 'relevant'\nltl = 'G(busy -> !X busy)'\n[events]\nbusy = 'server.loc == request && load < 0.5'",
    );
    let mut monitored = monitors
        .text("server.loc", |global| global.label.map_or("idle", |label| label.0).to_owned())
        .float("load", |global| if global.step < 7 { 0.25 } else { 0.3 })
        .monitor(file)
        .invariant("server.steps < 3")
        .start()
        .unwrap();
    play(&server, &REQUESTS);
    play(&server, &REQUESTS[..1]);
    let found: Vec<_> =
        violations(&mut monitored).into_iter().map(|it| (it.monitor, it.step)).collect();
    assert_eq!(found, [("server.steps < 3".to_owned(), 3), ("twice".to_owned(), 7)]);
}

#[test]
fn what_the_program_does_not_give_is_refused_before_the_first_step() {
    let monitors = || server().1;
    for (monitors, parts) in [
        (
            monitors().ltl("G(request -> F respnse)"),
            &["does not give `respnse`", "did you mean `response`", "1:16"][..],
        ),
        (monitors().ltl("G {server.steps}"), &["expected a condition"]),
        (monitors().ltl("G fired(pay)"), &["does not give `fired(pay)`"]),
        (monitors().ltl("F[0,5ms] request"), &["`.time(..)`"]),
        (timed(monitors()).ltl("F[0,0.5] request"), &["steps"]),
        (monitors().ltl_per("user", "F request"), &["`.key(\"user\", ..)`"]),
        (monitors().event("request", |_| true).ltl("F request"), &["`request` twice"]),
        (monitors().monitor("absent.toml"), &["absent.toml"]),
        (monitors(), &["attach a property"]),
    ] {
        let message = refusal(monitors);
        assert!(parts.iter().all(|part| message.contains(part)), "{message}");
    }
}

#[test]
fn a_name_that_is_not_one_word_goes_in_backticks() {
    let (server, monitors) = server();
    let monitors = monitors.event("is late", |global| global.step == 2).int("queue-length", |_| 0);
    let mut monitored = monitors.ltl("G(`is late` -> {`queue-length` > 0})").start().unwrap();
    play(&server, &REQUESTS);
    assert_eq!(violations(&mut monitored)[0].step, 2);
}

#[test]
fn a_monitor_that_has_seen_no_key_has_no_verdict() {
    let (server, monitors) = server();
    let mut monitored = monitors.ltl_per("id", "G !response").start().unwrap();
    play(&server, &[("tick", None, 0)]);
    drop(server);
    assert_eq!(monitored.next_violation().unwrap(), None);
    assert_eq!(monitored.monitors(), []);
}

#[test]
fn a_failure_names_its_step_stays_and_hides_no_violation() {
    let failing = |monitors: Monitors<i64, Label>, server: Server| {
        let mut monitored = monitors.invariant("server.steps < 2").start().unwrap();
        play(&server, &[("tick", None, 9), ("tick", None, 5), ("tick", None, 9)]);
        let first = monitored.next_violation().ok().flatten().map(|violation| violation.step);
        let [error, again] = [(); 2].map(|()| monitored.next_violation().unwrap_err().to_string());
        assert_eq!(error, again);
        (first, error)
    };
    let (program, monitors) = server();
    let (first, error) = failing(monitors.invariant("1 / (server.steps - 2) < 9"), program);
    assert!(
        first == Some(2) && error.starts_with("step 2: ") && error.contains("by zero"),
        "{error}"
    );
    let (program, monitors) = server();
    let (_, error) = failing(timed(monitors).ltl("F[0,1s] request"), program);
    assert_eq!(error, "step 2: the time goes back from 9ms to 5ms");
    let (program, monitors) = server();
    let (_, error) = failing(monitors.float("x", |_| f64::NAN).ltl("G !{x > 1.0}"), program);
    assert_eq!(error, "step 0: monitor `G !{x > 1.0}`: `x` is NaN");
}

#[test]
fn a_dropped_ticket_is_no_pass() {
    let (server, monitors) = server();
    let mut monitored = monitors.ltl("G !response").start().unwrap();
    drop(server.begin(REQUESTS[0], &[0]));
    let error = monitored.next_violation().unwrap_err();
    assert!(matches!(error, Error::Witness(reconstruct::Error::Abandoned { step: 1, .. })));
}

#[derive(Default)]
struct Wakes(AtomicUsize);

impl Wake for Wakes {
    fn wake(self: Arc<Self>) {
        self.0.fetch_add(1, SeqCst);
    }
}

#[test]
fn awaiting_gives_way_and_cancelling_loses_nothing() {
    let (server, monitors) = server();
    let mut monitored = monitors.invariant("server.steps != 1000").start().unwrap();
    play(&server, &[("tick", None, 0); 2000]);
    let (mut cancelled, wakes) = (0, Arc::new(Wakes::default()));
    let waker = Waker::from(wakes.clone());
    let violation = loop {
        match pin!(monitored.next_violation_async()).poll(&mut Context::from_waker(&waker)) {
            Poll::Ready(violation) => break violation.unwrap().unwrap(),
            Poll::Pending => cancelled += 1,
        }
    };
    assert!(cancelled >= 2 && wakes.0.load(SeqCst) == cancelled, "{cancelled}");
    assert_eq!(violation.step, 1000);
}

#[test]
fn one_runtime_thread_serves_many_writers_and_the_monitor_through_a_narrow_window() {
    let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
    let (counters, witness) = Reconstructor::<u64, ()>::builder(vec![0; 50]).window(2).build();
    for component in 0..50 {
        let counters = counters.clone();
        runtime.spawn(async move {
            for count in 1..=20 {
                counters.begin_async((), &[component]).await.unwrap().remove(0).publish(count);
            }
        });
    }
    drop(counters);
    let mut monitored = Monitors::on(witness)
        .event("adds_up", |global| global.states.iter().sum::<u64>() == global.step)
        .event("done", |global| global.states == [20; 50])
        .ltl("adds_up U done")
        .start()
        .unwrap();
    let monitor = runtime.spawn(async move {
        assert_eq!(monitored.next_violation_async().await.unwrap(), None);
        monitored.monitors().remove(0)
    });
    let standing = runtime.block_on(monitor).unwrap();
    assert_eq!((standing.verdict, standing.step), (Verdict::True, 1000));
}

#[test]
fn an_explanation_shows_outside_text_briefly_and_harmlessly() {
    let (server, monitors) = server();
    let long = format!("a\n  b\u{1b}[2J{}", "é".repeat(1000));
    let mut monitored = monitors.describe(move |_| long.clone()).ltl("G !request").start().unwrap();
    play(&server, &REQUESTS[..1]);
    let shown = format!("a b\\u{{1b}}[2J{}...", "é".repeat(293));
    assert_eq!(
        texts(violations(&mut monitored)),
        [format!("G !request is violated at step 1\n  step 1  {shown}")]
    );
}
