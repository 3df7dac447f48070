//! Formulas and monitor files, read against a system.

use super::random::formula;
use super::{assert_mentions, initials, parse};
use fastrand::Rng;
use rvmt_lang::bip::load_text;
use rvmt_lang::property::{Log, PropertySource, compile, describe, print};
use rvmt_lang::source::{Diagnostic, Lines, SourceFile};
use rvmt_spec::monitor::{Logic, MonitorError, Property, Watch};
use rvmt_spec::semantics::{Inputs, global};
use rvmt_spec::system::System;

const MODEL: &str = "package p
  const data int LIMIT = 2
  port type Signal()
  connector type One(Signal a) define a end
  atom type Worker(int id)
    data int x, loc, a_b, a
    data bool ready
    export port Signal exec(), finish()
    place free, done
    initial to free
    on exec from free to done do { x = x + 1; loc = 5; }
    on finish from done to free do { ready = true; }
  end
  compound type Top()
    component Worker w(1), v(2), b_v(3)
    connector One ex(w.exec)
    connector One fin(w.finish)
    connector One other(v.exec)
  end
end";

const AUTOMATON: &str = r#"
observe = "relevant"
[events]
busy = "w.loc == done && w.port != finish"
"is big" = "abs(-w.x) > LIMIT - (1 - w.id) || !fired(ex) == (v.loc == free) && -(1.5) < w.loc"
[automaton]
initial = "idle"
missing = "stay"
states = { idle = "currently-true", "not idle" = "currently-false" }
edges = [
  { from = "idle", on = "busy", to = "not idle" },
  { from = "not idle", on = '!busy && ("is big" || {w.x < 2})', to = "idle", verdict = true },
]
"#;

pub fn system() -> System {
    load_text(MODEL, None).unwrap().system
}

fn file(text: &str) -> Result<Property, Diagnostic> {
    let source = PropertySource::File { name: "dir/m.toml".into(), text: text.into() };
    Ok(compile(&[source], &system())?.remove(0))
}

/// The verdicts at the start and after each of ex, other, fin and ex.
pub fn watch(property: &Property) -> Result<String, MonitorError> {
    let system = system();
    let mut state = global::initial(&system, &Inputs::default()).unwrap();
    let mut watch = Watch::start(property, &state)?;
    let mut verdicts = vec![watch.standing().verdict];
    for name in ["ex", "other", "fin", "ex"] {
        let mut enabled = global::enabled(&system, &state, &[]).into_iter();
        let step = enabled.find(|it| system.origin_name(it.interaction.origin) == name).unwrap();
        state = global::fire(&system, &state, &step, &Inputs::default()).unwrap();
        watch = watch.step(&system, &step, &state)?;
        verdicts.push(watch.standing().verdict);
    }
    Ok(initials(&verdicts))
}

#[test]
fn events_read_variables_places_ports_and_interactions() {
    for (text, expected) in [
        ("invariant = 'w.x < LIMIT'", "ttttF"),
        ("invariant = 'w.loc < 5 * w.id'", "tFFFF"),
        ("ltl = 'G F w.ready'", "ffftt"),
        ("ltl = 'G F {w.loc == done}'", "fttft"),
        ("ltl = 'G F {w.port == exec}'", "fttft"),
        ("ltl = 'G F fired(ex)'", "ftfft"),
        ("ltl = 'G({w.x > 0} || !{ w.x>0 })'", "TTTTT"),
        ("ltl = 'G({w.x > 0} || {w.x <= 0})'", "ttttt"),
        ("[events]\nnext = 'w.x == 2'\nltl = 'eventually next'", "ffffT"),
        ("ltl = 'X X {w.x == 2}'", "ffFFF"),
        ("ltl = 'X X {w.x == 2}'\nobserve = 'relevant'", "ffffT"),
        ("ltl = 'X X {w.loc == free}'\nobserve = 'relevant'", "fffTT"),
        ("ltl = 'X {fired(fin)}'\nobserve = 'relevant'", "fffTT"),
        (AUTOMATON, "tffTT"),
        (&AUTOMATON.replace("\"stay\"", "false"), "FFFFF"),
    ] {
        assert_eq!(watch(&file(text).unwrap()).unwrap(), expected, "{text}");
    }
}

#[test]
fn an_error_while_watching_names_the_event_or_both_edges() {
    let ambiguous = "[automaton]\ninitial = 's'\nedges = [
        { from = 's', on = 'true', to = 's', verdict = 'currently-true' },
        { from = 's', on = 'w.ready', to = 't', verdict = 'false' }]";
    for (text, expected) in [
        (
            ambiguous,
            ["edge 1 (from `s` on `true` to `s`)", "edge 2 (from `s` on `{w.ready}` to `t`)"],
        ),
        ("invariant = '1 / (1 - w.x) > 0'", ["monitor `m`: division by zero", "1 - w.x"]),
    ] {
        let property = file(text).unwrap();
        assert_mentions(&describe(&watch(&property).unwrap_err(), &property), &expected);
    }
}

#[test]
fn a_mistake_is_refused_with_its_place_and_a_suggestion() {
    let changed = |from, to| AUTOMATON.replace(from, to);
    for (text, expected) in [
        ("invariant = 'b_w.x > 0'".into(), &["m.toml:1:14", "component `b_w`", "`b_v`"][..]),
        ("invariant = 'w.raedy'".into(), &["variable `raedy`", "`ready`"]),
        ("ltl = 'G {w.loc == don}'".into(), &["m.toml:1:20", "place `don`", "`done`"]),
        ("invariant = 'w.port == exce'".into(), &["port `exce`", "`exec`"]),
        ("invariant = 'fired(othr)'".into(), &["interaction `othr`", "`other`"]),
        ("invariant = 'w.port > 1'".into(), &["name of a port"]),
        ("invariant = 'w.x'".into(), &["expected a condition"]),
        ("invariant = 'w.x && true'".into(), &["`&&` does not apply"]),
        ("invariant = 'rand() > 0'".into(), &["cannot call `rand`"]),
        ("ltl = 'G w.x < 3'".into(), &["braces"]),
        ("ltl = 'G (w.ready U'".into(), &["the end of the formula"]),
        ("ltl = 'true'\ninvariant = 'true'".into(), &["m.toml:2:1", "both"]),
        ("".into(), &["needs `ltl`"]),
        (changed("initial = \"idle\"", ""), &["no initial state"]),
        (changed("to = \"idle\"", "to = \"idel\""), &["m.toml:12:", "state `idel`", "`idle`"]),
        (changed("on = \"busy\"", "on = \"bussy\""), &["m.toml:11:", "`busy`"]),
        (changed("on = \"busy\"", "on = \"F busy\""), &["temporal"]),
        (changed("missing", "mising"), &["key `mising`", "`missing`"]),
        (changed("currently-false", "maybe"), &["verdict `maybe`"]),
    ] {
        assert_mentions(&file(&text).unwrap_err().to_string(), expected);
    }
}

#[test]
fn operators_have_their_usual_spellings_and_precedence() {
    for (written, meant) in [
        ("[]<>a & b | c", "((G(F a)) && b) || c"),
        ("GF a -> b -> XX c <-> d", "((G F a) -> (b -> X X c)) <-> d"),
        ("!a U b W c && d R e", "((!a) U (b W c)) && (d R e)"),
        ("always (a implies not b until c or 1)", "G(a -> ((!b U c) || true))"),
        ("yesterday a since once b and historically c", "((Y a) S (O b)) && H c"),
        ("eventually release release next", "(F a) R b"),
        ("once and next until FALSE", "a && (b U false)"),
    ] {
        assert_eq!(parse(written).unwrap().logic, parse(meant).unwrap().logic, "{written}");
    }
}

#[test]
fn a_printed_property_reads_back_equal() {
    let mut random = Rng::with_seed(7);
    let automaton = file(AUTOMATON).unwrap();
    let ltl = |size| Property {
        logic: Logic::Ltl(formula(&mut random, size, &(0..3), 15)),
        ..automaton.clone()
    };
    for property in (0..100).map(|case| case % 20).map(ltl).chain([automaton.clone()]) {
        let text = print(&property, &system());
        assert_eq!(file(&text), Ok(property), "{text}");
    }
}

#[test]
fn no_mutated_file_makes_a_reader_panic() {
    let (mut random, system, mut accepted) = (Rng::with_seed(8), system(), 0);
    let mut mutated = |text: &str| {
        let mut letters: Vec<char> = text.chars().collect();
        let at = random.usize(..letters.len());
        let end = letters.len().min(at + random.usize(..4));
        letters.splice(
            at..end,
            random
                .choice("é{}()\"'\\<>:;_.\n0X ".chars().collect::<Vec<_>>())
                .filter(|_| random.bool()),
        );
        letters.into_iter().collect::<String>()
    };
    for _ in 0..500 {
        let pair = |xml: &str, map: &str| PropertySource::RvBip {
            monitor: SourceFile::new("m.xml", xml),
            events: SourceFile::new("m.map", map),
        };
        for source in [
            PropertySource::File { name: "m".into(), text: mutated(AUTOMATON) },
            PropertySource::Ltl(mutated("GF w.ready U !{w.loc == \"a}\"} -> once (\"w.ready\")")),
            pair(&mutated(super::rvbip::MOORE), super::rvbip::MAP),
            pair(super::rvbip::MOORE, &mutated(super::rvbip::MAP)),
        ] {
            let sources = [source];
            accepted += usize::from(compile(&sources, &system).is_ok());
            let line = mutated(r#"{"w":{"x":1,"loc":["é"]},"state":{"w":{"at":"done"}}}"#);
            if let Ok((mut log, _)) = Log::new(Lines::new("log", line.as_bytes()), &sources) {
                let mut values = serde_json::Deserializer::from_str(&line).into_iter();
                let is_json = matches!(values.next(), Some(Ok(serde_json::Value::Object(_))));
                assert!(log.advance().is_err() || is_json, "{line}");
            }
        }
    }
    assert!((100..1900).contains(&accepted), "{accepted} mutants were accepted");
}
