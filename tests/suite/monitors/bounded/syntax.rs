//! How bounds and the other spellings are read and printed.

use super::super::assert_mentions;
use super::{file, logic, system};
use rvmt_lang::property::{PropertySource, compile, compile_any, print};

#[test]
fn a_bound_has_several_spellings() {
    for (written, meant) in [
        ("F[2:5] p", "F[2,5] p"),
        ("F [ 2 , 5 ]p", "F[2,5] p"),
        ("<>[2..5] p", "F[2,5] p"),
        ("F[:5] p", "F[0,5] p"),
        ("F<=5 s", "F[0,5] s"),
        ("eventually <= 5(p)", "F[0,5] p"),
        ("[]<=5 p", "G[0,5] p"),
        ("[][2:] p", "G[2,inf] p"),
        ("G>=2 p", "G[2:] p"),
        ("GF[0,1_000] p", "G (F[0,1000] p)"),
        ("historically[0:5] !p -> q", "(H[0,5] (!p)) -> q"),
        ("p until<=3 q since[1:] r && s", "(p U[0,3] (q S[1:] r)) && s"),
        ("F[0:] p", "F p"),
        ("F[]p", "F G p"),
        ("G[]<>p", "G G F p"),
        ("WX p", "!X !p"),
        ("p xor q -> r", "!(p <-> q) -> r"),
        ("p || q xor r", "!((p || q) <-> r)"),
        ("p ⇒ q ⇔ r", "(p -> q) <-> r"),
    ] {
        assert_eq!(logic(written), logic(meant), "{written}");
    }
    assert_ne!(logic("F[2,5] p"), logic("F[2,6] p"));
}

#[test]
fn events_keep_names_that_are_now_operators() {
    let names = ["Fp", "xor", "last", "WX", "once", "release"];
    for (written, meant) in [
        ("G(Fp -> last)", r#"G("Fp" -> "last")"#),
        ("WX && xor", r#""WX" && "xor""#),
        ("F xor U WX", r#"(F "xor") U "WX""#),
        ("WX U release", r#""WX" U "release""#),
        ("WX until !xor", r#""WX" U !"xor""#),
        ("once xor", r#"O "xor""#),
        ("once release xor", r#""once" R "xor""#),
        ("xor xor WX", r#"!("xor" <-> "WX")"#),
        ("once U[1,2] WX WX", r#""once" U[1,2] !X !"WX""#),
    ] {
        assert_eq!(file(written, &names).unwrap(), file(meant, &names).unwrap(), "{written}");
    }
}

#[test]
fn a_wrong_bound_or_spelling_says_what_to_write() {
    for (formula, expected) in [
        ("F[5,2] p", &["`[5,2]` is empty", "smaller end first"][..]),
        ("F[:] p", &["has no number", "`[:5]`"]),
        ("F[5] p", &["needs two ends"]),
        ("F[2,5) p", &["not closed", "both ends are included"]),
        ("F<5 p", &["`<=5`"]),
        ("F[-1,5] p", &["`-1` is negative"]),
        ("F[0,n] p", &["`n` is not a number"]),
        ("F[0,1.5] p", &["not a whole number"]),
        ("F[0,5ms] p", &["`5ms` has a unit", "--time"]),
        ("F[0,5weeks] p", &["unknown unit `weeks`"]),
        ("F[0,9999999999999999999999999999] p", &["too large"]),
        ("F[0,9999999999999999999999999999999999999999999] p", &["too large"]),
        ("F[0,0.0000000001] p", &["too many decimals"]),
        ("X[0,5] p", &["`X` cannot have a bound"]),
        ("p W<=5 q", &["`W` cannot have a bound"]),
        ("F[0,5]", &["expected a formula"]),
        ("G(p -> Fq)", &["write `F q`"]),
        ("GFw.p", &["write `G F w.p`"]),
        ("F(last & p)", &["`!X true`"]),
    ] {
        assert_mentions(&file(formula, &[]).unwrap_err().to_string(), expected);
    }
}

#[test]
fn what_has_no_place_for_bounds_or_keys_refuses_them() {
    let source = |text: &str| [PropertySource::File { name: "m.toml".into(), text: text.into() }];
    let refusal = |text| compile_any(&source(text), &system()).unwrap_err().to_string();
    assert_mentions(
        &refusal("per = 'id'\nltl = 'F w.p'"),
        &["`per` needs records with keys", "m.toml:1"],
    );
    let edge = "[automaton]\ninitial = 'a'\nedges = [{ from = 'a', on = 'O<=2 w.p', to = 'a' }]";
    assert_mentions(&refusal(edge), &["cannot have a temporal operator"]);
    let error = compile(&source("ltl = 'F<=2 w.p'"), &system()).unwrap_err();
    assert_mentions(&error.to_string(), &["`m` has bounds"]);
}

#[test]
fn a_printed_formula_reads_back_equal() {
    let property =
        file("G(p -> F<=5 (q U[2:] H[0,0] r)) && p R[1,9000000000] O[3:4] s", &[]).unwrap();
    let text = print(&property, &system());
    assert_mentions(&text, &["G (p -> F[0,5] (q U[2:] H[0,0] r)) && (p R[1,9000000000] O[3,4] s)"]);
    let source = PropertySource::File { name: "other.toml".into(), text };
    assert_eq!(compile_any(&[source], &system()).unwrap(), [property]);
}
