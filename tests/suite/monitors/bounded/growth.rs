//! The state of a formula with bounds does not grow with the trace.

use super::{EVENTS, bits, letter, logic};
use rvmt_impl::monitor::{Machine, SharedMachine};
use rvmt_spec::monitor::mtl::{self, TimedTrace};
use rvmt_spec::monitor::{AnyLogic, Clock, MonitorError, Time, TimedReader};

/// The states that any letters lead to, the first and the final ones included.
fn state_count(formula: &str) -> usize {
    let mut machine = Machine::of(&logic(formula), EVENTS.len()).unwrap();
    let (mut count, mut state) = (machine.state() + 1, 0);
    while state < count {
        for bits in 0..16 {
            machine.set_state(state);
            machine.step(&[bits]).unwrap();
            count = count.max(machine.state() + 1);
        }
        state += 1;
        assert!(count < 5000, "{formula} has too many states");
    }
    count as usize
}

#[test]
fn a_search_meets_each_state_once() {
    // At rest, waiting for 1 to 50 steps, and `false`.
    assert_eq!(state_count("G(p -> F[0,50] q)"), 52);
    assert_eq!(state_count("G(p -> G[0,50] q)"), 52);
    assert_eq!(state_count("G(q -> O[0,50] p)"), 52);
    // Any of the last three steps may have had a request.
    assert_eq!(state_count("G(p -> F[3,3] q)"), 9);
    for nested in [
        "G(p -> F[2:] q) && G(r -> O[2:] s)",
        "G(F[0,2] p -> ((F q || G r) U (G s && F p)))",
        "G((G[0,2] p) U (F[1,2] q))",
        "G(r -> (F p) S[1,3] (G q))",
        "G F(p <-> Y (q U[0,2] X r))",
    ] {
        assert!(state_count(nested) > 2, "{nested}");
    }
}

#[test]
fn a_huge_bound_keeps_only_the_most_demanding_request() {
    for formula in [
        "G(p -> F[0,9000000000] q)",
        "G(p -> G[0,9000000000] !q)",
        "G(q -> !O[0,9000000000] p)",
        "G(p -> F[0,9000000000] (q && F[0,9000000000] r))",
        "G(p -> G[0,9000000000] (p -> F[0,9000000000] q))",
        "G(F q || F[0,9000000000] r)",
        "G(F[0,9000000000] r || (F q && F s) || (p && G !q))",
        "G(q -> O[0,9000000000] F[0,9000000000] r)",
    ] {
        let logic = logic(formula);
        let mut machine = SharedMachine::new(&logic, EVENTS.len(), Clock::Steps).unwrap();
        let mut instance = machine.start();
        let mut reader = TimedReader::start(&logic, Clock::Steps, &letter(0), Time(0)).unwrap();
        machine.step(&mut instance, &[0], 0, Time(0)).unwrap();
        for position in 1..500 {
            let bits = bits(if position % 3 == 0 { "p" } else { "" });
            reader = reader.step(&letter(bits), Time(0)).unwrap();
            assert_eq!(
                machine.step(&mut instance, &[bits], position, Time(0)),
                Ok(reader.verdict())
            );
        }
        assert!(!instance.verdict().is_final(), "{formula}");
        assert!(machine.causes(&instance).len() <= 3, "{formula}");
        assert!(format!("{reader:?}").len() < 3000, "{formula}");
    }
}

/// These leave one more level open at each position, more than the machine keeps unfolded.
#[test]
fn long_chains_of_obligations_follow_the_definition() {
    let mut random = fastrand::Rng::with_seed(1);
    for formula in [
        "(G[0,30] !p) U (F[0,30] q)",
        "(F[25,30] !p) U (F[25,30] q)",
        "F(r && (G[0,30] !p) S (F[28,30] q))",
    ] {
        let AnyLogic::Bounded(bounded) = logic(formula) else { panic!() };
        for _ in 0..6 {
            let mut machine = Machine::of(&logic(formula), EVENTS.len()).unwrap();
            let (mut letters, mut times) = (Vec::new(), Vec::new());
            for position in 0..50 {
                let odds = if position < 30 { 0 } else { 1 };
                let bits = (0..3).map(|event| u64::from(random.u8(..8) < odds) << event).sum();
                letters.push(letter(bits));
                times.push(Time(position * Time::UNIT.0));
                let now = Time((position + 1) * Time::UNIT.0);
                let trace = TimedTrace { letters: &letters, times: &times, now };
                assert_eq!(
                    machine.step(&[bits]),
                    mtl::verdict(&bounded.formula, trace),
                    "{formula}"
                );
            }
        }
    }
}

#[test]
fn a_search_through_a_huge_lower_bound_ends_at_a_limit() {
    let mut machine = Machine::of(&logic("G(p -> F[1000000:] q)"), EVENTS.len()).unwrap();
    let mut outcomes = (0..100_000).map(|_| machine.step(&[bits("p")]).map(|_| machine.state()));
    assert_eq!(outcomes.find_map(Result::err), Some(MonitorError::TooLarge));
}
