//! Clocks, urgency, `resume` and invariants.

use super::*;
use crate::support::{cases, corpus, load_file, read};
use rvmt_lang::bip::read_model;
use rvmt_spec::id::{TransitionId, VarId};
use rvmt_spec::model::{AtomRef, Expr, Urgency};

pub(super) const TOUR: &str = include_str!("timed_tour.bip");

fn with_clocks(body: &str) -> String {
    let declarations = "extern function change(float) extern data type T
        extern operator float +(const float, const T)";
    let start = "clock x, y clock ms unit millisecond data float f data bool b data T t
        port Plain p() place s initial to s";
    with_atom(declarations, &format!("{start} {body}"))
}

#[test]
fn a_tidy_model_is_printed_as_it_was_written() {
    assert_eq!(print_system(&system(TOUR)), TOUR);
}

#[test]
fn the_example_in_the_manual_loads() {
    let page = read("docs/language.md");
    assert!(system(page.split("```bip").nth(2).unwrap().split("```").next().unwrap()).is_timed());
}

#[test]
fn the_additions_lie_beside_the_model() {
    let system = system(TOUR);
    let (counter, timer) = (ComponentId(0), ComponentId(1));
    assert!(!system.atom_timing(counter).is_timed() && system.time().unwrap().0 == timer);
    let (atom, timing) = (system.atom_type(timer), system.atom_timing(timer));
    let name = |id: VarId| &*atom.variables[id].name;
    let clocks = timing.clocks.iter().map(|it| (name(it.variable), it.speed.map(name), it.unit));
    let expected =
        [("x", Some("x'"), 1_000_000), ("y", None, 1_000_000), ("age", None, 3_600_000_000_000)];
    assert_eq!(Vec::from_iter(clocks), expected);
    let added = timing.transitions.iter().map(|(id, it)| (id.0, it.urgency, it.resume.is_some()));
    let expected =
        [(0, Urgency::Delayable, false), (2, Urgency::Eager, true), (3, Urgency::Lazy, true)];
    assert_eq!(Vec::from_iter(added), expected);
    let places = timing.invariants.iter().map(|it| (it.places.len(), it.is_exact));
    assert_eq!(Vec::from_iter(places), [(2, true), (1, false), (0, false)]);
}

#[test]
fn a_guard_is_split_into_its_conjuncts_on_data_and_on_clocks() {
    let guard = "(x > 1 && b) && (f < 2 && (b || y <= 3)) && x' > 0";
    let system = system(&with_clocks(&format!("on p from s to s provided ({guard})")));
    let (atom, timing) = (&system.model.atom_types[0], system.atom_timing(ComponentId(0)));
    let reads = |guard: &Option<Expr<AtomRef>>| {
        let names = guard.iter().flat_map(|guard| guard.reads()).map(|name| match name {
            AtomRef::Variable(id) => &*atom.variables[*id].name,
            AtomRef::Parameter(_) => unreachable!(),
        });
        Vec::from_iter(names).join(" ")
    };
    assert_eq!(reads(&atom.transitions[0].guard), "b f x'");
    assert_eq!(reads(&timing.transitions[&TransitionId(0)].guard), "x b y");
}

#[test]
fn an_invariant_reads_the_variable_that_an_assigned_parameter_became() {
    let text = "package p atom type A(int n) data int m = n clock x place s
        initial to s do { n = n + 1; x = n; } invariant i provided (n > 0) end
        compound type Top() component A a(1) end end";
    let system = system(text);
    let condition = &system.atom_timing(ComponentId(0)).invariants[0].condition;
    assert!(matches!(Vec::from_iter(condition.reads())[..], [AtomRef::Variable(_)]));
}

#[test]
fn its_words_are_still_names() {
    let body = "data int clock, unit, invariant, at, second port Plain eager(), resume()
        place lazy, delayable, resume initial to resume
        on resume from resume to lazy provided clock < at do { unit = invariant; }
        on eager from lazy to delayable lazy";
    assert!(system(&with_atom("", body)).timing.is_empty());
    let body = "clock unit unit day place at initial to at do { (unit)' = 2; }
        invariant at at at provided (unit < 1)";
    let printed = print_system(&system(&with_atom("", body)));
    assert!(
        printed.contains("unit_' = 2;") && printed.contains("invariant at__ at at_"),
        "{printed}"
    );
}

#[test]
fn the_kind_of_a_connectors_resume_changes_nothing() {
    let of = |resume| {
        let connector =
            format!("connector type C(Plain a, Plain b) define a b {resume} on a b end");
        system(&with_root(&connector, "connector C c(a.p, b.p)"))
    };
    assert!(of("resume sync") == of("") && of("resume async") == of(""));
}

#[test]
fn bad_conditions() {
    for (condition, cause) in [
        ("x §!= 3", "`!=` cannot be applied to clocks"),
        ("b && §!(b || x > 3)", "`!` cannot be applied to clocks"),
        ("x < 1 §|| b && y > 2", "both sides of `||`"),
        ("x §* y > 1", "multiplied by each other"),
        ("1 §/ x > 1", "divided by a clock"),
        ("x §/ y > 1", "divided by a clock"),
        ("x §% 2 > 1", "`%` cannot be applied to clocks"),
        ("(x > 1) §== b", "cannot be compared"),
        ("§abs(x - y) > 1", "argument of a call"),
        ("x §+ t > 1", "argument of a call"),
        ("x + 1 §> 2 * ms", "clocks `x` and `ms` have different units"),
        ("§f' > 1", "`f` is not a clock"),
        ("§x", "`bool` is needed"),
    ] {
        for start in [
            "on p from s to s provided",
            "resume",
            "on p from s to s resume",
            "invariant i provided",
        ] {
            assert_refused(&with_clocks(&format!("{start} ({condition})")), cause);
        }
    }
}

#[test]
fn bad_atoms() {
    for (body, cause) in [
        ("clock §f", "declared twice"),
        ("clock c unit §seconds", "`second`"),
        ("clock c §= 1", "starts at 0"),
        ("export §clock c", "cannot be exported"),
        ("port Number q(§x)", "the port carries `int`"),
        ("data float §g = x", "clock `x` cannot be assigned to `g`"),
        ("do { f; if (b) then §f = 1 + y; fi }", "clock `y` cannot be assigned to `f`"),
        ("on p from s to s do { §x' = y; }", "cannot be assigned to `x'`"),
        ("on p from s to s do { §x = ms; }", "different units"),
        ("on p from s to s do { if (x §< ms) then x = 0; fi }", "different units"),
        ("on p from s to s do { §change(x); }", "argument of a call"),
        ("internal from s to s provided (b && §x > 1)", "guard of an internal transition"),
        ("priority r p < * provided (§x > 1)", "guard of a priority"),
        ("internal from s to s §lazy", "has no urgency"),
        ("internal from s to s do { } §resume", "has no `resume`"),
        ("on p from s to s do { } §eager", "between the guard and `do`"),
        ("on p from s to s resume §resume", "at the end of"),
        ("invariant i §(b)", "`at`, `from` or `provided`"),
        ("invariant i at §nowhere provided (b)", "unknown place"),
    ] {
        assert_refused(&with_clocks(body), cause);
    }
    let carried = "clock x port Real q(§x) place s initial to s";
    assert_refused(&with_atom("port type Real(float r)", carried), "clock `x` cannot be in a port");
    assert_refused(&with_root("", "§clock x"), "only in an atom type");
}

#[test]
fn a_model_alone_is_not_read_without_its_timing() {
    assert!(read_model(TOUR).unwrap_err().message().contains("`Timer` uses timed BIP"));
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs ../shared/corpus")]
fn the_official_models_load_and_read_back() {
    let folder = corpus("timed");
    for case in cases(&folder) {
        let system = load_file(&folder.join(&case[0]).join(&case[1]), Some(&case[2]));
        assert!(!system.timing.is_empty(), "{}", case[0]);
        assert_reads_back(&system);
    }
}
