//! Reading BIP1.

use crate::bip2::{
    assert_reads_back, assert_refused, first_steps, survives_mutation, system, variables,
};
use crate::support::{Scratch, cases, corpus, initial};
use rvmt_lang::bip::{LoadOptions, load, load_sources, load_text};

const TOUR: &str = include_str!("tour.bip");

/// A model whose root is an atom that runs this action, over `int x`, `int y` and `bool b`.
fn with_action(action: &str) -> String {
    format!(
        "model m
           atomic type A data int x, y = 3 data bool b place s initial to s do {action} end
           component A a
         end"
    )
}

#[test]
fn a_model_with_every_construct_takes_the_right_steps() {
    assert_eq!(
        first_steps(&system(TOUR)),
        [
            "scale: pair.left.x=2 pair.right.x=3 sink.x=50",
            "idle: pair.left.x=2 pair.right.x=3 sink.x=0",
            "idle: pair.left.x=2 pair.right.x=3 sink.x=-1",
        ]
    );
}

#[test]
fn statements_and_conversions_are_those_of_c() {
    for (action, expected) in [
        ("{ x++; ++x; x += +5; x *= y - 1; y--; x /= y; x %= 4; x -= 1; }", "x=2 a.y=2 a.b=false"),
        ("if (y) if (x) x = 1; else { x = 2; }", "x=2 a.y=3 a.b=false"),
        ("{ b = y; x = b; y = !y; }", "x=1 a.y=0 a.b=true"),
        ("{ b = 2; x = b + b * 10 + (y < 4) * 100 + true; }", "x=112 a.y=3 a.b=true"),
        ("{ b = (b == 0) + (y > 2) == 2; x = -b; }", "x=-1 a.y=3 a.b=true"),
        ("b = x && y / x == b;", "x=0 a.y=3 a.b=false"),
        ("{ x = max(b, -1) | (y && 1); printf(\"%d %d\", x, b); }", "x=1 a.y=3 a.b=false"),
    ] {
        let system = system(&with_action(action));
        assert_eq!(variables(&system, &initial(&system)), format!("a.{expected}"), "{action}");
    }
}

#[test]
fn what_cannot_be_carried_over_is_refused_by_name() {
    for (action, cause) in [
        ("§{# x = 1; #}", "embedded C"),
        ("{ x = 1; §{# y = 1; #} }", "embedded C"),
        ("§helper(x);", "unknown function"),
        ("x = y§++;", "`++` is not supported here"),
        ("x = §--y;", "`--` is not supported here"),
        ("x = y §<< 2;", "`<<`"),
        ("x§[0] = 1;", "`[`"),
        ("x = b+b+b+b+b+b+b+b+b+b+§b;", "the limit of 10"),
        ("; §extern data int z", "embedded C"),
        ("; §timed data int t", "timed BIP"),
        ("; data §Buffer z", "unknown data type"),
        ("; port Port p export port Port e is p export port Port f is §p", "exported twice"),
    ] {
        assert_refused(&with_action(action), cause);
    }
    assert_refused("model m header §{# int n; end", "no `#}`");
    let nested =
        with_action("x = 1 + §f(y);").replace("model m", "model m header {# #include <f.h> #}");
    assert_refused(&nested, "what type `f` gives");
    assert_refused("model m component §Missing m end", "unknown component type");
    assert_refused(
        &TOUR.replace("scale(pair.sum, sink.value)(10)", "§scale(pair.sum, sink.value)"),
        "arguments",
    );
}

#[test]
fn deep_code_is_read_or_refused() {
    let deep = |open: &str, close: &str, depth| {
        with_action(&format!("b = {}y{};", open.repeat(depth), close.repeat(depth)))
    };
    system(&deep("(y && ", ")", 199));
    system(&deep("", " + 1", 999));
    system(&deep("", " || y", 999));
    assert!(load_text(&deep("(y + !", ")", 90), None).unwrap_err().message().contains("limit"));
    assert!(load_text(&with_action(&"{".repeat(100_000)), None).is_err());
}

#[test]
fn a_model_may_use_a_package() {
    let scratch = Scratch::new();
    let library = "package parts
        atomic type A(int n) data int x = n export port Port p place s = initial on p from s to s do x++; end end";
    scratch.file("parts.bip", library);
    let main = "model m use parts connector type One(Port p) define [p] end
        compound type Top(int n) component parts.A a(n) connector One go(a.p) end
        component Top top(4) // The root.
      end";
    let loaded = load(scratch.file("m.bip", main).as_ref(), &LoadOptions::default()).unwrap();
    assert_eq!(first_steps(&loaded.system), ["go: a.x=5"]);
    assert_eq!(loaded.root, "Top(4)");
    assert_reads_back(&loaded.system);
    assert_eq!(load_sources(loaded.sources, Some(&loaded.root)).unwrap().system, loaded.system);
}

#[test]
fn mutants_of_a_model_with_every_construct() {
    survives_mutation(TOUR);
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs ../shared/corpus")]
fn corpus_models_load_unless_they_share_c_variables() {
    let folder = corpus("bip1");
    for case in cases(&folder) {
        let path = folder.join(&case[0]);
        let shares =
            String::from_utf8_lossy(&std::fs::read(&path).unwrap()).contains("extern data");
        match (load(&path, &LoadOptions::default()), shares) {
            (Ok(loaded), false) => assert_reads_back(&loaded.system),
            (Err(error), true) => assert!(error.message().contains("embedded C"), "{error}"),
            (other, _) => panic!("{}: {:?}", case[0], other.err()),
        }
    }
}
