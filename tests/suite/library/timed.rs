//! Timed models through the library.

use rvmt::{End, Model, Verdict};
use std::time::Duration;

/// It ticks at 10ms, 20ms and 30ms, and then stops time at 45ms.
const TIMER: &str = "package timer
  port type Signal()
  atom type Timer()
    data int n
    clock x, age unit millisecond
    port Signal tick()
    place here
    initial to here
    on tick from here to here provided (n < 3 && x == 10) eager do { x = 0; n = n + 1; }
    invariant alive provided (x <= 15)
  end
  compound type Top()
    component Timer t()
  end
end";

#[test]
fn states_and_reports_have_the_time() {
    let (model, mut seen) = (Model::parse(TIMER).unwrap(), Vec::new());
    let run = model.run().ltl("F[0,20ms] {t.n == 2}").check("note", |state| {
        seen.push((state.time().unwrap().as_millis(), state.float("t.age")?));
        Ok(true)
    });
    let report = run.execute().unwrap();
    assert_eq!(seen, [(0, 0.0), (10, 10.0), (20, 20.0), (30, 30.0)]);
    assert_eq!((report.end, report.time), (End::TimeLock, Some(Duration::from_millis(30))));
    assert_eq!(report.monitors[0].verdict, Verdict::True);
    assert!(report.deadline.unwrap().contains("`t`: the invariant `alive` stops time at 45ms"));
}

#[test]
fn a_run_may_follow_real_time_up_to_a_limit() {
    let (until, hour) = (Duration::from_millis(25), Duration::from_secs(3600));
    let report = Model::parse(TIMER).unwrap().run().until(until).real_time(hour).execute().unwrap();
    assert_eq!((report.end, report.steps), (End::Until, 2));
    assert!(report.elapsed >= Duration::from_millis(20));

    let untimed = Model::load(crate::support::project("models/task.bip")).unwrap();
    assert!(untimed.run().until(until).execute().unwrap_err().to_string().contains("clocks"));
    assert_eq!(untimed.run().steps(1).execute().unwrap().time, None);
}
