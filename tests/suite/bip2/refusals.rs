//! Each rule of the language has a model that breaks it. `§` marks where the error must point.

use super::*;
use crate::support::{Scratch, rvmt};

#[test]
fn the_command_shows_file_line_column_source_and_cause() {
    let scratch = Scratch::new();
    let text = "package p\n atom type A()\n  place done\n  initial to don\n end\nend\n";
    let model = scratch.file("bad model.bip", text);
    let ran = rvmt(["instrument", &model, "-o", &scratch.path("out.bip")]);
    let expected = format!(
        "error: {model}:4:14: unknown place `don`\n 4 |   initial to don\n   |              ^\n\
         help: did you mean `done`?\n"
    );
    assert_eq!((ran.status, ran.stderr), (2, expected));
}

#[test]
fn bad_syntax() {
    for (text, cause) in [
        ("§", "the file is empty"),
        ("package p port type P()§", "the text ends here"),
        ("package p end §end", "nothing after"),
        ("package p §/* end", "no closing `*/`"),
        ("package p const data string s = §\"abc end", "no closing quote"),
        ("package p const data string s = §\"\\q\" end", "bad escape"),
        ("package p const data int n = §9223372036854775808 end", "does not fit"),
        ("package p const data float n = §1e999 end", "does not fit"),
        ("package p port type §é() end", "found `é`"),
        ("@a @§a package p end", "given twice"),
        ("package p extern operator int §*(int) end", "cannot take 1"),
        ("package §p end", "no compound type"),
    ] {
        assert_refused(text, cause);
    }
}

#[test]
fn bad_declarations() {
    for (declarations, cause) in [
        ("const data int §N", "has no value"),
        ("const data int N = 1, §N = 2", "declared twice"),
        ("const data int §N = M, M = N", "N -> M -> N"),
        ("const data int N = §rand()", "only in `rvmt run --native`"),
        ("extern function int sleep(int) const data int N = §sleep(1)", "cannot call `sleep`"),
        ("const data int N = 1 §/ 0", "division by zero"),
        ("extern data type T const data §T N = 1", "external type"),
        ("extern data type §T refine T", "cycle"),
        ("extern data type T refine §int", "only an external type"),
        ("extern data type §Plain", "declared twice"),
        ("port type P(int a, int §a)", "declared twice"),
        ("port type P(§Plain a)", "is a port type"),
        ("extern function f(§double)", "unknown data type"),
        ("compound type §C() component C c() end", "C -> C"),
    ] {
        assert_refused(&with_action(declarations, ""), cause);
    }
}

#[test]
fn bad_code() {
    let declarations = "const data int N = 1
        extern function f(int, float) extern function f(float, int)";
    for (action, cause) in [
        ("x = §z;", "unknown variable `z`"),
        ("x = §1.5;", "`int` is needed"),
        ("x = §b;", "`int` is needed"),
        ("§N = 2;", "it is a constant"),
        ("x §== 2;", "not a statement"),
        ("x §+ 1 = 2;", "only a variable"),
        ("if (§x) then x = 1; fi", "`bool` is needed"),
        ("b = x §&& b;", "cannot be applied"),
        ("b = b §< b;", "cannot be applied"),
        ("y = §~y;", "cannot be applied"),
        ("s = s §+ s;", "cannot be applied"),
        ("§g();", "unknown function"),
        ("§f(1, 1);", "ambiguous"),
        ("§f(s);", "takes the arguments (string)"),
        ("x = §sleep(1);", "gives no value"),
        ("printf(§\"%d %d\", x);", "takes 2 arguments, not 1"),
        ("printf(§\"%*d\", x);", "takes 2 arguments, not 1"),
        ("printf(§\"%.*f\", y, y);", "`%.*f`"),
        ("printf(§\"%Lf\", y);", "`%Lf`"),
        ("printf(§\"%2$d\", x);", "takes 2 arguments, not 1"),
        ("printf(§\"%1$d %d\", x, x);", "or none"),
        ("printf(§\"%-5.2f %s\", y, x);", "`%s`"),
        ("printf(§\"%ld\", y);", "`%ld`"),
        ("printf(§\"%n\", x);", "no conversion `%n`"),
        ("printf(§\"%\");", "no conversion"),
        ("printf(§\"%999999999d\", x);", "at most 4 digits"),
    ] {
        assert_refused(&with_action(declarations, action), cause);
    }
}

#[test]
fn bad_atoms() {
    for (body, cause) in [
        ("data int x, §x", "declared twice"),
        ("place §s", "declared twice"),
        ("port Plain §p()", "declared twice"),
        ("export port Plain q(), r() as e export port Plain §e()", "declared twice"),
        ("port Number §q()", "takes 1 variable, not 0"),
        ("data float x port Number q(§x)", "the port carries `int`"),
        ("data const int x = 1 port Number q(§x)", "cannot be changed"),
        ("data const int x = 1 on p from s to s do { §x = 2; }", "`const`"),
        ("data const int x = 1 on p from s to s do { change(§x); }", "may change it"),
        ("§initial to s", "only one initial"),
        ("on §q from s to s", "unknown port"),
        ("internal from s to §t", "unknown place"),
        ("on p from s to s provided (§1)", "`bool` is needed"),
        ("priority §r * < *", "only one side"),
        ("priority r p < * priority §r * < p", "declared twice"),
        ("§extern port Plain q()", "extern ports"),
    ] {
        let body = format!("port Plain p() place s initial to s {body}");
        assert_refused(&with_atom("extern function change(int)", &body), cause);
    }
}

#[test]
fn bad_connector_types() {
    for (rest, cause) in [
        ("Plain §a) define a", "declared twice"),
        ("Plain §b) define a", "missing from the `define` line"),
        ("Plain b) define a (b §a)", "listed twice"),
        ("Plain b) define a b §c", "unknown port"),
        ("Plain b) define a' b §on b", "does not allow"),
        ("Plain b) define a' b on a b §on b a", "already"),
        ("Plain b) define a' b' on b provided (§a.n > 0)", "takes no part"),
        ("Plain b) define a b on a b down { §a.m = 1; }", "`a` has no datum `m`"),
        ("Plain b) define a b on a b up { §a.n = 1; }", "only `down`"),
        ("Plain b) export port Plain e(), §f() define a b", "at most one port"),
        ("Plain b) define a b on a b §resume sync", "at the end of"),
    ] {
        assert_refused(&with_root(&format!("connector type C(Number a, {rest} end"), ""), cause);
    }
}

#[test]
fn bad_compounds() {
    for (body, cause) in [
        ("component A §a()", "declared twice"),
        ("connector One §a(b.p)", "declared twice"),
        ("component §One c()", "is a connector type"),
        ("component A §c(1)", "takes 0 arguments, not 1"),
        ("connector Two §c(a.p)", "takes 2 ports, not 1"),
        ("connector One c(§z.p)", "unknown component"),
        ("connector One c(§a.own)", "no exported port"),
        ("connector One c(§a.v)", "`Plain` is needed"),
        ("connector Two c(a.p, §a.q)", "the same atom"),
        ("connector Up u(a.p) connector Two c(u.up, §a.q)", "the same atom"),
        ("component Both m() connector Two c(m.all, §m.first)", "the same atom"),
        ("connector Up §u(w.up), w(u.up)", "u -> w -> u"),
        ("connector One c(a.p), d(§c.up)", "exports no port"),
        ("connector Up u(a.p) connector One c(u.up) priority r §u:* < c:*", "built on it"),
        ("connector Two c(a.p, b.p) priority r §c:a.p < *:*", "no interaction"),
        ("connector One c(a.p) priority r c:§b.p < *:*", "does not join"),
        ("connector One c(a.p) priority r c:* < *:* provided (§a.hidden > 0)", "no exported"),
        ("priority r §a:* < *:*", "not a connector"),
        ("priority §r *:* < *:*", "only one side"),
        ("export port a.p, §a.v as e", "`Plain` is needed"),
        ("export port a.p, §a.p as e", "listed twice"),
        ("export data a.x as e export data b.x as §e", "declared twice"),
    ] {
        let both = "compound type Both() component A a(), b()
            export port a.p, b.p as all export port a.q as first end";
        assert_refused(&with_root(both, body), cause);
    }
}
