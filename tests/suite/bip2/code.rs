//! What expressions, statements and declarations are read as.

use super::*;
use rvmt_lang::bip::read_model;
use rvmt_spec::model::{Builtin, Callee, Statement};

#[track_caller]
fn assert_gives(declarations: &str, action: &str, expected: &str) {
    let system = system(&with_action(declarations, action));
    let found = variables(&system, &initial(&system));
    assert!(found.split(" a.").any(|pair| pair.trim_start_matches("a.") == expected), "{found}");
}

#[test]
fn operators_bind_as_in_c() {
    for (action, expected) in [
        ("x = 1 + 2 * 3 - 4;", "x=3"),
        ("x = 100 / 10 / 5 - 1 - 1;", "x=0"),
        ("x = 1 | 6 ^ 3 & 2;", "x=5"),
        ("x = 3--2;", "x=5"),
        ("x = -(-7) % 4 + ~0;", "x=2"),
        ("b = true || false && false;", "b=true"),
        ("b = 1 < 2 == 3 < 4;", "b=true"),
        ("b = !(1 + 1 >= 2) || \"a\" < \"b\";", "b=true"),
        ("y = 7 / 2 + 1 / 2.;", "y=3.5"),
        ("if (x == 1) then x = 5; else if (!b) then x = 6; fi fi", "x=6"),
    ] {
        assert_gives("", action, expected);
    }
}

#[test]
fn literals_keep_their_values() {
    for (action, expected) in [
        ("x = -9223372036854775808;", "x=-9223372036854775808"),
        ("x = 010;", "x=10"),
        ("y = -.5e1;", "y=-5.0"),
        ("y = 1e300;", "y=1e300"),
        (r#"s = "\"\\\n\101\u00e9\303\251é\0011";"#, r#"s="\"\\\nAééé\u{1}1""#),
        (r#"s = "/* not // a comment";"#, r#"s="/* not // a comment""#),
    ] {
        assert_gives("", action, expected);
    }
}

#[test]
fn constants_may_come_in_any_order() {
    assert_gives("const data float H = max(N, 1) data const int N = 3", "y = H / 2;", "y=1.5");
}

#[test]
fn initial_values_come_before_the_initial_action() {
    let body =
        "data int x = 2, y = x + 1 data const int z = 7 place s initial to s do { x = y * z; }";
    let system = system(&with_atom("", body));
    assert_eq!(variables(&system, &initial(&system)), "a.x=21 a.y=3 a.z=7");
}

#[test]
fn a_parameter_that_is_assigned_becomes_a_variable() {
    let system = system(
        "package p
           atom type A(int n) place s initial to s do { n = n + 1; } end
           compound type Top() component A a(4) end
         end",
    );
    assert_eq!(variables(&system, &initial(&system)), "a.n=5");
}

#[test]
fn a_connector_s_variables_may_have_initial_values() {
    let types =
        "connector type Give(Number a) data int n = 7 export port Number up(n) define a' end
                 connector type Test(Number a, Number b) data float half = 1 define a b
                   on a b provided (half / 2 > 0) down { b.n = a.n; } end";
    let system = system(&with_root(types, "connector Test t(g.up, b.v) connector Give g(a.v)"));
    assert_eq!(first_steps(&system), ["t: a.x=0 a.hidden=0 b.x=7 b.hidden=0"]);
}

#[test]
fn no_word_is_reserved() {
    let system = system(
        "package package port type port(int data)
           atom type atom() data int clock, if, second
             export port port up(clock), down(if) port port reset(second)
             place on, end, error, up initial to on do { if = 1; clock = 2; }
             on up from on to end on down from on to error
           end
           connector type lazy(port up, port down) define up down
             on up down down { up.data = down.data + 4; }
           end
           compound type type() component atom from(), to() connector lazy do(from.up, to.down) end
         end",
    );
    let after = "do: from.clock=5 from.if=1 from.second=0 to.clock=2 to.if=1 to.second=0";
    assert_eq!(first_steps(&system), [after]);
}

#[test]
fn a_call_reaches_the_most_precise_declaration() {
    let declarations = "extern data type Sub refine Base extern data type Base
        extern function f(float, float) extern function f(int, float) extern function f(int, int)
        extern function f(Base) extern function f(Sub) extern operator Sub -(const Base)
        extern operator string +(string, string)";
    let body = "data Base base data string s place here initial to here do {
        f(1, 2); f(1, 2.0); f(1.0, 2); f(base); f(-base); base = -base; s = s + s + \"x\"; printf(s); }";
    let system = system(&with_atom(declarations, body));
    let action = system.model.atom_types[0].initial_action.iter();
    let callees = action.filter_map(|statement| match statement {
        Statement::Call(call) => Some(call.callee),
        _ => None,
    });
    let declared = [2, 1, 0, 3, 4].map(|id| Callee::Declared(rvmt_spec::id::FunctionId(id)));
    assert!(callees.eq(declared.into_iter().chain([Callee::Builtin(Builtin::Printf)])));
}

#[test]
fn a_declaration_is_built_in_only_if_its_types_fit() {
    for (declaration, builtin) in [
        ("int min(int, int)", Some(Builtin::Min)),
        ("float abs(const int)", Some(Builtin::Abs)),
        ("int printf(string, float)", Some(Builtin::Printf)),
        ("usleep(int)", Some(Builtin::Usleep)),
        ("int min(float, int)", None),
        ("int min(int, int, int)", None),
        ("float rand()", None),
        ("printf(int)", None),
    ] {
        let model = read_model(&format!("package p extern function {declaration} end")).unwrap();
        assert_eq!(model.functions[0].builtin, builtin, "{declaration}");
    }
}

#[test]
fn annotations_are_honoured_or_ignored() {
    let model = read_model(
        r#"@cpp(include="a.h, b.h", src="a.cpp") @other(any=thing) package p
             @cpp(include="b.h,c.h", obj="c.o") @nondeterministic
             atom type A() @note data int x place s initial to s end
           end"#,
    );
    let model = model.unwrap();
    assert_eq!(model.native.includes, ["a.h", "b.h", "c.h"]);
    assert_eq!([model.native.sources, model.native.objects], [["a.cpp"], ["c.o"]]);
    assert!(model.atom_types[0].nondeterministic);
}

#[test]
fn a_compound_may_lie_behind_two_ports_if_no_atom_does() {
    let pair =
        "compound type Pair() component A a(), b() export port a.p as l export port b.p as r end";
    let system = system(&with_root(pair, "component Pair c() connector Two both(c.l, c.r)"));
    assert_eq!(first_steps(&system).len(), 1);
}

#[test]
fn the_example_in_the_manual_loads() {
    let page = crate::support::read("docs/language.md");
    let example = page.split("```bip").nth(1).unwrap().split("```").next().unwrap();
    assert_eq!(
        first_steps(&system(example)),
        ["maker.make: maker.next=101 ann.bought=0 bob.bought=0"]
    );
}
