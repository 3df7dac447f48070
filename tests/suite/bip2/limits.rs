//! What is too large is refused, and what is just below a limit works on a test thread's stack.

use super::*;
use rvmt_impl::engine::Engine;

fn joined(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

#[track_caller]
fn assert_over_limit(text: &str, what: &str) {
    let error = load_text(text, None).map(drop).unwrap_err();
    assert!(error.message().contains("the limit of") && error.message().contains(what), "{error}");
    assert!(error.to_string().len() < 500);
}

#[track_caller]
fn runnable(text: &str) -> System {
    let system = system(text);
    assert!(Engine::new(&system, &[]).is_ok());
    system
}

#[test]
fn nesting() {
    let shapes = [
        ["x = ", "(1 + ", "0", ")", ";"],
        ["x = ", "abs(1 + ", "0", ")", ";"],
        ["", "if (true) then x = x + 1;", "", " fi ", ""],
    ];
    for [before, open, core, close, after] in shapes {
        let action =
            |depth| [before, &open.repeat(depth), core, &close.repeat(depth), after].concat();
        let system = runnable(&with_action("", &action(199)));
        assert!(variables(&system, &initial(&system)).starts_with("a.x=199 "));
        assert_over_limit(&with_action("", &action(100_000)), "levels");
    }
    assert_over_limit(&with_action("", &format!("b = {}b;", "!".repeat(100_000))), "levels");
    let group = format!("connector type C(Plain a) define {}", "(".repeat(100_000));
    assert_over_limit(&with_root(&group, ""), "levels");
}

#[test]
fn long_sums_are_limited_and_long_conditions_are_not() {
    let sum = |terms| with_action("", &format!("x = x{};", " + 1".repeat(terms)));
    let system = runnable(&sum(1000));
    assert!(variables(&system, &initial(&system)).starts_with("a.x=1000 "));
    assert_over_limit(&sum(100_000), "operators");

    // The last operand fails if it is reached.
    for length in [63, 64, 65, 5000] {
        let chain = joined(length, " || ", |index| format!("x == {}", length - 1 - index));
        let system = runnable(&with_action("", &format!("b = {chain} || 1 / x > 0;")));
        assert!(variables(&system, &initial(&system)).contains("a.b=true"));
    }
}

#[test]
fn long_conditions_on_clocks() {
    let chain = joined(5000, " && ", |index| format!("{} <= {index}", ["x", "n"][index % 2]));
    for guard in [format!("x{} > 0", " + 1".repeat(999)), chain] {
        let start = "clock x data int n port Plain p() place s initial to s";
        runnable(&with_atom("", &format!("{start} on p from s to s provided ({guard})")));
    }
}

/// `depth` compound types, each of `width` members of the one before.
fn tower(depth: usize, width: usize, name: &str) -> String {
    let level = |level: usize| {
        let members = joined(width, ", ", |index| format!("{name}{index}()"));
        let below = if level == 0 { "A".into() } else { format!("L{}", level - 1) };
        format!(
            "compound type L{level}() component {below} {members} export port {name}0.p as p end"
        )
    };
    let top = format!("component L{} c() connector One go(c.p)", depth - 1);
    with_root(&joined(depth, "\n", level), &top)
}

#[test]
fn hierarchies() {
    assert_eq!(first_steps(&runnable(&tower(199, 1, "m"))).len(), 1);
    assert_over_limit(&tower(5000, 1, "m"), "levels");
    assert_over_limit(&tower(9, 10, "m"), "components");
    assert_over_limit(&tower(5, 10, &"m".repeat(1000)), "names");

    let chain = |depth: usize| {
        let links = joined(depth, " ", |level| format!("connector Up u{level}(u{}.up)", level + 1));
        with_root("", &format!("connector One top(u0.up) {links} connector Up u{depth}(a.p)"))
    };
    assert_eq!(first_steps(&runnable(&chain(198))).len(), 1);
    assert_over_limit(&chain(5000), "levels");
}

#[test]
fn exports_that_multiply() {
    let level = |level: usize| {
        let below = if level == 0 { "A".into() } else { format!("L{}", level - 1) };
        let exports = "export port m.p, m.q as p export port m.p, m.q as q";
        format!("compound type L{level}() component {below} m() {exports} end")
    };
    assert_over_limit(&with_root(&joined(60, "\n", level), ""), "ports");
}

#[test]
fn a_wide_broadcast_is_refused_only_below_a_guard() {
    let model = |receivers: usize, clause: &str| {
        let each = |separator, form: &str| {
            joined(receivers, separator, |i| form.replace('#', &i.to_string()))
        };
        let types = format!(
            "connector type Cast(Plain s, {}) export port Plain up() define s' {} end
             connector type Over(Plain a) define a {clause} end",
            each(", ", "Plain r#"),
            each(" ", "r#"),
        );
        let (members, ports) = (each(", ", "r#()"), each(", ", "r#.p"));
        let body =
            format!("component A {members} connector Cast c(a.p, {ports}) connector Over o(c.up)");
        with_root(&types, &body)
    };
    assert_eq!(first_steps(&runnable(&model(64, ""))).len(), 1);
    system(&model(20, "on a provided (true)"));
    assert_over_limit(&model(21, "on a provided (true)"), "interactions");
}

#[test]
fn long_names() {
    assert_over_limit(&with_root("", &format!("component A {}()", "n".repeat(1 << 20))), "name");
}
