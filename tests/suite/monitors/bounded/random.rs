//! Random formulas with bounds: the definition, the specification's reader and the machine agree.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rvmt_impl::monitor::{Instance, Machine, SharedMachine};
use rvmt_spec::id::EventId;
use rvmt_spec::monitor::mtl::{self, TimedTrace};
use rvmt_spec::monitor::{AnyLogic, Clock, Interval, Letter, Mtl, Time, TimedReader, Verdict};

const EVENTS: u32 = 3;

/// Time passes by `gap`, and then a letter may come.
#[derive(Clone, Copy, Debug)]
struct Line {
    gap: i128,
    bits: Option<u64>,
}

/// With time, bounds and gaps are in the smallest unit, where an end that is off by one shows.
fn grain(clock: Clock) -> i128 {
    if clock == Clock::Steps { Time::UNIT.0 } else { 1 }
}

fn interval(clock: Clock, most: i128) -> impl Strategy<Value = Interval> + Clone {
    let from = prop_oneof![Just(0), 0..=most];
    (from, prop::option::weighted(0.75, 0..=most)).prop_map(move |(from, width)| Interval {
        from: Time(from * grain(clock)),
        to: width.map(|width| Time((from + width) * grain(clock))),
    })
}

/// With the first `kinds` of operator. The first 9 do not look ahead.
fn nested(clock: Clock, most: i128, depth: u32, kinds: usize) -> BoxedStrategy<Mtl> {
    use Mtl::*;
    let atom = prop_oneof![
        1 => any::<bool>().prop_map(Constant),
        12 => (0..EVENTS).prop_map(|event| Event(EventId(event))),
    ];
    let operator = move |inner: BoxedStrategy<Mtl>| {
        (0..kinds, interval(clock, most), inner.clone(), inner).prop_map(|(kind, it, a, b)| {
            let (a, b) = (Box::new(a), Box::new(b));
            match kind {
                0..4 => [And, Or, Implies, Iff][kind](a, b),
                4 | 5 => [Not, Yesterday][kind - 4](a),
                6 | 7 => [Once, Historically][kind - 6](it, a),
                8..11 => [Since, Until, Release][kind - 8](a, it, b),
                11 => Next(a),
                12 => WeakUntil(a, b),
                _ => [Eventually, Always][kind % 2](it, a),
            }
        })
    };
    atom.prop_recursive(depth, 24, 2, operator).boxed()
}

/// Most formulas are decided early, so many are wrapped in a way that keeps them open.
fn formula(clock: Clock, most: i128, depth: u32) -> impl Strategy<Value = Mtl> {
    use Mtl::*;
    let always = |a: Mtl| Always(Interval::ALL, a.into());
    let (any, past) = (nested(clock, most, depth, 17), nested(clock, most, 2, 9));
    let until = (past.clone(), interval(clock, most), past.clone(), 0..4_usize).prop_map(
        |(a, it, b, kind)| match kind {
            0 | 1 => [Until, Release][kind](a.into(), it, b.into()),
            _ => [Eventually, Always][kind - 2](it, b.into()),
        },
    );
    let rare = past.prop_map(|it| And(it.into(), Event(EventId(0)).into()));
    let response = (rare, prop_oneof![until, any.clone()]);
    let response = response.prop_map(move |(a, b)| always(Implies(a.into(), b.into()))).boxed();
    let at_the_end = move |a: Mtl| always(Eventually(Interval::ALL, a.into()));
    prop_oneof![
        1 => any.clone(),
        3 => response.clone(),
        1 => any.clone().prop_map(at_the_end),
        1 => (response.clone(), any).prop_map(move |(a, b)| always(Or(a.into(), b.into()))),
        1 => (response.clone(), response, 0..4_usize).prop_map(|(a, b, kind)| [And, Or, Implies, Iff][kind](a.into(), b.into())),
    ]
}

/// Each event has a likelihood of its own, so that some traces wait long.
fn lines(length: usize) -> impl Strategy<Value = Vec<Line>> {
    let line = (prop_oneof![4 => 0..2_i128, 1 => 0..6_i128], 0..5_u8, [0..16_u8, 0..16, 0..16]);
    ([1..16_u8, 1..16, 1..16], prop::collection::vec(line, 1..length)).prop_map(|(odds, lines)| {
        let line = |(index, (gap, kind, draws)): (usize, (i128, u8, [u8; 3]))| {
            let bits = (0..3).map(|event| u64::from(draws[event] < odds[event]) << event).sum();
            Line { gap, bits: (index == 0 || kind > 0).then_some(bits) }
        };
        lines.into_iter().enumerate().map(line).collect()
    })
}

fn case(most: i128, depth: u32, length: usize) -> impl Strategy<Value = (Clock, Mtl, Vec<Line>)> {
    let with = |clock| (Just(clock), formula(clock, most, depth), lines(length));
    prop_oneof![with(Clock::Steps), with(Clock::Time)]
}

fn letter(bits: u64) -> Letter {
    (0..EVENTS).filter(|event| bits >> event & 1 == 1).map(EventId).collect()
}

/// Each line's instant and letter. Time starts below zero.
fn timed(lines: &[Line]) -> impl Iterator<Item = (Time, Option<u64>)> {
    lines.iter().scan(Time(-7), |now, line| {
        *now = *now + Time(line.gap);
        Some((*now, line.bits))
    })
}

fn by_definition(formula: &Mtl, clock: Clock, lines: &[Line]) -> Vec<Verdict> {
    let (mut letters, mut times) = (Vec::new(), Vec::new());
    let verdict = |(time, bits): (Time, Option<u64>)| {
        let count = |letters: &[Letter]| Time(letters.len() as i128 * Time::UNIT.0);
        times.extend(bits.map(|_| if clock == Clock::Steps { count(&letters) } else { time }));
        letters.extend(bits.map(letter));
        let now = if clock == Clock::Steps { count(&letters) } else { time };
        mtl::verdict(formula, TimedTrace { letters: &letters, times: &times, now }).unwrap()
    };
    timed(lines).map(verdict).collect()
}

fn by_reader(logic: &AnyLogic, clock: Clock, lines: &[Line]) -> Vec<Verdict> {
    let mut reader = None::<TimedReader>;
    let verdict = |(time, bits): (Time, Option<u64>)| {
        let next = match (&reader, bits.map(letter)) {
            (None, letter) => TimedReader::start(logic, clock, &letter.unwrap(), time),
            (Some(reader), Some(letter)) => reader.step(&letter, time),
            (Some(reader), None) => reader.pass(time),
        };
        reader.insert(next.unwrap()).verdict()
    };
    timed(lines).map(verdict).collect()
}

fn by_machine(logic: &AnyLogic, clock: Clock, lines: &[Line]) -> Vec<Verdict> {
    let mut machine = SharedMachine::single(logic, EVENTS as usize, clock).unwrap();
    let mut instance = machine.start();
    let verdict = |((time, bits), position)| match bits {
        Some(bits) => machine.step(&mut instance, &[bits], position, time).unwrap(),
        None => machine.pass(&mut instance, time).unwrap(),
    };
    timed(lines).zip(0..).map(verdict).collect()
}

/// As for one key of many: time passes only when the instance asks, it is forgotten at rest, and
/// only the positions that it asks for are kept.
fn by_sparing_use(logic: &AnyLogic, clock: Clock, lines: &[Line]) -> Vec<Verdict> {
    let mut machine = SharedMachine::new(logic, EVENTS as usize, clock).unwrap();
    let (mut slot, mut other, mut kept) = (None::<Instance>, machine.start(), Vec::new());
    let verdict = |((time, bits), position): ((Time, Option<u64>), u64)| {
        machine.step(&mut other, &[position * 5 % 8], position, time).unwrap();
        let mut instance = slot.take().unwrap_or_else(|| machine.start());
        if let Some(bits) = bits {
            let was_open = !instance.verdict().is_final();
            machine.step(&mut instance, &[bits], position, time).unwrap();
            let ends = was_open && instance.verdict().is_final();
            kept.extend((ends || machine.keeps_last(&instance)).then_some(position));
        } else if machine.wake_time(&instance).is_some_and(|wake| wake <= time) {
            machine.pass(&mut instance, time).unwrap();
        }
        assert!(machine.wake_time(&instance).is_none_or(|wake| wake > time));
        let (verdict, causes) = (instance.verdict(), machine.causes(&instance));
        assert!(causes.iter().all(|it| kept.contains(it)), "{causes:?} is not within {kept:?}");
        kept = causes;
        slot = Some(instance).filter(|it| !machine.is_at_rest(it));
        verdict
    };
    timed(lines).zip(0..).map(verdict).collect()
}

fn cases(count: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    let config =
        ProptestConfig { cases: count, rng_seed, failure_persistence: None, ..Default::default() };
    proptest::test_runner::contextualize_config(config)
}

proptest! {
    #![proptest_config(cases(1500))]

    #[test]
    fn the_reader_and_the_machine_follow_the_definition((clock, formula, lines) in case(3, 3, 12)) {
        let expected = by_definition(&formula, clock, &lines);
        let decided: Vec<_> = expected.iter().skip_while(|it| !it.is_final()).collect();
        prop_assert!(decided.iter().all(|it| *it == decided[0]), "a final verdict changed");
        let logic = AnyLogic::formula(formula, None);
        prop_assert_eq!(&by_reader(&logic, clock, &lines), &expected);
        prop_assert_eq!(&by_machine(&logic, clock, &lines), &expected);
    }

    #[test]
    fn the_machine_follows_the_reader_on_long_traces((clock, formula, lines) in case(7, 3, 80)) {
        let logic = AnyLogic::formula(formula, None);
        let expected = by_reader(&logic, clock, &lines);
        prop_assert_eq!(&by_machine(&logic, clock, &lines), &expected);
        prop_assert_eq!(&by_sparing_use(&logic, clock, &lines), &expected);
    }

    #[test]
    fn a_numbered_state_stands_for_all_that_share_it(formula in formula(Clock::Steps, 4, 3), lines in lines(60)) {
        let lines: Vec<Line> = lines.into_iter().filter(|line| line.bits.is_some()).collect();
        let logic = AnyLogic::formula(formula, None);
        let mut straight = Machine::of(&logic, EVENTS as usize).unwrap();
        let mut hopping = straight.clone();
        for (line, expected) in lines.iter().zip(by_reader(&logic, Clock::Steps, &lines)) {
            let (state, bits) = (hopping.state(), line.bits.unwrap());
            hopping.step(&[!bits & 7]).unwrap();
            hopping.set_state(state);
            prop_assert_eq!(hopping.step(&[bits]).unwrap(), expected);
            prop_assert_eq!(straight.step(&[bits]).unwrap(), expected);
        }
    }


    #[test]
    fn without_bounds_the_two_definitions_agree(formula in nested(Clock::Steps, 0, 3, 17), lines in lines(10)) {
        use rvmt_spec::monitor::ltl::{self, Word};
        let Some(plain) = formula.unbounded() else { return Ok(()) };
        let letters: Vec<Letter> = lines.iter().filter_map(|line| line.bits.map(letter)).collect();
        let times = vec![Time(0); letters.len()];
        for end in 1..=letters.len() {
            let trace = TimedTrace { letters: &letters[..end], times: &times[..end], now: Time(0) };
            let value = mtl::value(&formula, trace, 0);
            let holds = value >= Verdict::CurrentlyTrue;
            prop_assert_eq!(holds, ltl::holds(&plain, Word::finite(&letters[..end]), 0));
            let for_ever = Word { stem: &letters[..end], cycle: &letters };
            prop_assert!(!value.is_final() || holds == ltl::holds(&plain, for_ever, 0));
        }
    }
}
