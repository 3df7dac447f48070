//! Every style of function, in one model, since each build takes a second or two.

use super::{Project, assert_says};
use crate::support::{command, finish};

const DECLARATIONS: &str = r#"
    extern data type Point as "geometry::Point"
    extern data type Shape
    extern data type Square refine Shape
    extern data type Row
    extern data type List as "std::vector<int>"
    extern data type NeverUsed
    extern function never_called(NeverUsed)
    extern function printf(string, int)
    extern function printf(string, float)
    extern function printf(string, string)
    extern function bump(int)
    extern function int twice(const int)
    extern function mixed(int, int, int, float, bool)
    extern function int narrow(const int)
    extern function int natural(const int)
    extern function int huge()
    extern function int scaled(const int)
    extern function int larger(const int, const int)
    extern function int SQUARE(const int)
    extern function float sqrt(const float)
    extern function int strlen(const string)
    extern function string kind(const int)
    extern function string kind(const float)
    extern function string kind(const string)
    extern function shout(string, const string)
    extern function string nothing()
    extern function fail(const int)
    extern function Point point(const int, const int)
    extern function int digits(const Point)
    extern operator Point +(const Point, const Point)
    extern operator Point -(const Point)
    extern operator bool ==(const Point, const Point)
    extern function grow(Shape)
    extern function int outline(const Shape)
    extern function int add_to(Row, const int)
    extern function push(List, const int)
    extern function int length(const List)
    extern function int tally()
    extern function say(const string)"#;

const DATA: &str = "data int a, b, c data float d data bool e data string text data Point p
    data Shape shape data Square square data Row row, row2 data List list, list2";

/// Actions that work, with what they print.
const WORKING: &[(&str, &str)] = &[
    (r#"a = 4; bump(a); bump(a + 1); printf("%d", a);"#, "5"),
    (r#"printf("%d", twice(5000000000));"#, "10000000000"),
    (
        r#"b = 5000000000; d = 3; mixed(a, b, c, d, e); if (e) then printf("%f", a + b + c + d); fi"#,
        "10000000005.500000",
    ),
    (r#"printf("%d", scaled(larger(2, SQUARE(3))) + strlen("four"));"#, "94"),
    (r#"printf("%.1f", sqrt(6.25) + sqrt(4));"#, "4.5"),
    (
        r#"say(kind(1)); say(kind(5000000000)); say(kind(1.5)); say(kind(""));"#,
        "intlongdoublestring",
    ),
    (r#"text = "é"; shout(text, "!"); printf("%s", text);"#, "é!"),
    (r#"p = point(5, 7) + -point(1, 2); printf("%d", 100 * digits(p) + digits(p));"#, "4545"),
    (r#"if (p == point(0, 0)) then say("zero"); fi"#, "zero"),
    (r#"grow(square); grow(square); printf("%d", outline(square));"#, "12"),
    (r#"add_to(row, 1); row2 = row; add_to(row2, 10); printf("%d", add_to(row, 100));"#, "101"),
    (
        r#"push(list, 1); list2 = list; push(list2, 2); printf("%d", 10 * length(list) + length(list2));"#,
        "12",
    ),
    (r#"printf("%d", tally());"#, "4"),
    (r#"say("a"); printf("%s", "b"); say("c");"#, "abc"),
];

/// Actions that are model errors, with what the message says.
const FAILING: &[(&str, &[&str])] = &[
    ("fail(0);", &["`fail`", "exception: out of paper"]),
    ("fail(1);", &["`fail`", "not a std::exception"]),
    ("a = 5000000000; bump(a);", &["`bump`", "5000000000", "32-bit signed"]),
    ("a = narrow(-5000000000);", &["`narrow`", "does not fit"]),
    ("a = natural(-1);", &["`natural`", "unsigned"]),
    ("a = huge();", &["`huge`", "18446744073709551615"]),
    ("text = nothing();", &["`nothing`", "null pointer"]),
    ("grow(shape);", &["`Shape` is an abstract class"]),
];

fn project() -> Project {
    let actions = WORKING.iter().map(|case| case.0).chain(FAILING.iter().map(|case| case.0));
    let branch = |(case, action)| format!("if (case == {case}) then {action} fi\n");
    let action: String = actions.enumerate().map(branch).collect();
    let project = Project::new(r#"include="calls.hpp""#, DECLARATIONS, DATA, &action);
    project.write("calls.hpp", include_str!("calls.hpp"));
    project
}

#[test]
fn functions_of_every_style_run_and_their_traces_replay_without_a_compiler() {
    let project = project();
    let trace = project.path("trace.jsonl");
    let run_and_replay = |case| {
        let ran = project.run(case, &["--json", "--threads", "2", "--record", &trace]);
        assert_eq!(ran.json()["steps"], 1, "{ran:#?}");
        let replayed = finish(command().args(["replay", &trace, "--json"]).env("PATH", ""));
        assert_eq!(replayed.json()["conforms"], true, "case {case}: {replayed:#?}");
        ran
    };
    for (case, (action, printed)) in WORKING.iter().enumerate() {
        let ran = run_and_replay(case);
        assert_eq!((ran.status, ran.stderr), (0, format!("hello\n{printed}goodbye\n")), "{action}");
    }
    for (case, (_, words)) in FAILING.iter().enumerate() {
        let ran = run_and_replay(WORKING.len() + case);
        assert_says(&ran, 3, words);
        assert_says(&ran, 3, &["caller", "m.bip:"]);
    }
    assert!(project.run(WORKING.len() - 1, &[]).stdout.starts_with("hello\nabc"));
}

#[test]
fn c_is_compiled_as_c_and_its_names_win_over_the_c_library() {
    let project = Project::new(
        r#"include="plain.h", src="c/plain.c""#,
        "extern function int step(int)",
        "data int a, b",
        "b = step(a);",
    );
    project.write("c/plain.h", "int step(int new_value);");
    project.write("c/plain.c", "int step(int new) { void *p = &new; int *n = p; return *n + 7; }");
    assert_says(&project.run(0, &["--ltl", "F {caller.b == 7}", "--json"]), 0, &[r#""true""#]);
}
