//! What C++ that was written for the official tools relies on, in one model.

use super::{Project, assert_says};
use crate::support::{Ran, command, finish};

const MODEL: &str = r#"
    @CPP(Include="official.hpp")
    package m
      extern data type Buffer
      extern data type Fussy
      extern data type Numbered
      extern function printf(string, int)
      extern function printf(string, float)
      extern function printf(string, string)
      extern function int sized(int)
      extern function list_three()
      extern function int only(int)
      extern function int none()
      extern function int both(int)
      extern function int plain(int)
      extern function add(int, int)
      extern function int watch(const float, float)
      extern function append(string, string)
      extern function put(Buffer, int)
      extern function int got(const Buffer)
      extern function int look(const Buffer)
      extern function int same(const Buffer, Buffer)
      extern function Buffer spare()
      extern function Buffer filled(int)
      extern function touch(Fussy)
      extern function int number(Numbered)
      extern function int grows(int)
      extern function keep(string)
      extern function string recall()
      extern function string chars(string)
      extern function srand(int)
      extern function int draw()
      extern function int time(int)
      extern function int next_id()
      extern function burn(int)
      extern function sleep(int)
      extern function usleep(int)
      extern function int abs(int)
      extern function int wide()
      extern function int natural(int)
      extern function int brief(int)
      extern function float endless()
      extern function leave(int)
      extern function insist(int)
      extern function int note(int)
      const data int FIRST = next_id()
      port type Number(int n)
      @cpp(include="note.hpp")
      atom type Caller(int case, int id)
        data int a, b data float f data string text data Buffer x, y data Fussy fussy, other
        data Numbered first, second
        export port Number go(a)
        place before, after
        initial to before
        on go from before to after provided (only(a) + none() + both(a) + plain(a) == 51) do { ACTIONS }
      end
      connector type Rise(Number p)
        data int n
        export port Number out(n)
        define p
        on p up { n = both(p.n); }
      end
      connector type Pair(Number low, Number late)
        define low late
        on low late provided (low.n == 20)
      end
      atom type Witness(int case)
        data int n
        export port Number go(n)
        place before, after
        initial to before
        on go from before to after do { if (case == EXIT) then printf("%d", 0); list_three(); fi }
      end
      compound type Top(int case)
        component Caller caller(case, 100 * next_id() + got(filled(FIRST)))
        component Witness witness(case)
        connector Rise rise(caller.go)
        connector Pair pair(rise.out, witness.go)
      end
    end"#;

/// Actions, with what they print.
const WORKING: &[(&str, &str)] = &[
    (r#"printf("%d ", sized(4)); list_three();"#, "7 3 2.5"),
    (r#"printf("%d", both(a));"#, "10"),
    (r#"printf("%d", id);"#, "211"),
    (
        r#"a = 1; add(a, a); append(text, text); printf("%d", 10 * a + watch(f, f)); printf("%s", text);"#,
        "1117ab",
    ),
    (r#"put(x, 1); put(y, 2); y = x; put(x, 3); printf("%d", got(y));"#, "21"),
    (r#"put(x, 1); x = filled(2); x = x; printf("%d", got(x));"#, "12"),
    (r#"x = spare(); put(x, 5); printf("%d", got(spare()));"#, "0"),
    (r#"look(x); y = x; look(x); printf("%d", 10 * look(x) + look(y));"#, "31"),
    (r#"printf("%d", 10 * number(second) + number(first));"#, "21"),
    (r#"printf("%d", grows(2147483647));"#, "0"),
    (r#"printf("%d", 10 * same(x, x) + same(x, y));"#, "10"),
    (
        r#"keep("a literal that lasts"); printf("%s, ", chars("a temporary that does not")); printf("%s", recall());"#,
        "a temporary that does not, a literal that lasts",
    ),
    (
        r#"srand(7); a = rand(); b = draw(); srand(7); if (a == draw() && b == rand() && a != b) then printf("%d", 1); fi"#,
        "1",
    ),
    (r#"if (time(0) > 1000000000) then printf("%d", 1); fi"#, "1"),
    (r#"a = 10; burn(a); usleep(a); sleep(b); printf("%d", max(100 * a, abs(b)));"#, "842"),
    (
        r#"a = 65537; printf("%d ", wide() + brief(a)); printf("%d ", a); printf("%d", natural(-2));"#,
        "6 65537 2147483647",
    ),
    (r#"printf("%f", -endless());"#, "-inf"),
    (r#"note(1); printf("%d", 2);"#, "12"),
];

const DRAW: &str = r#"printf("%d", draw());"#;
const EXIT: &str = r#"printf("%d ", 1); leave(7); printf("%d", 2);"#;
const FAILING: &[(&str, &[&str])] = &[
    ("insist(0);", &["`insist`", "assertion `n > 0`", "official.hpp:"]),
    ("fussy = other; touch(fussy);", &["`touch`", "assignment", "exception: no"]),
];

fn actions() -> impl Iterator<Item = &'static str> {
    WORKING.iter().map(|case| case.0).chain([DRAW, EXIT]).chain(FAILING.iter().map(|case| case.0))
}

fn case_of(action: &str) -> usize {
    actions().position(|other| other == action).unwrap()
}

fn project() -> Project {
    let branch = |(case, action)| format!("if (case == {case}) then {action} fi\n");
    let branches: String = actions().enumerate().map(branch).collect();
    let project = Project::empty();
    project.write(
        "m.bip",
        &MODEL.replace("ACTIONS", &branches).replace("EXIT", &case_of(EXIT).to_string()),
    );
    project.write("official.hpp", include_str!("official.hpp")).write("note.hpp", "int note(int);");
    project.write(
        "more/note.cpp",
        "#include <stdio.h>\nint note(int n) { printf(\"%d\", n); }\nextern \"C\" int abs(int) { return 42; }",
    );
    project
}

#[test]
fn it_runs_as_it_does_there_and_its_traces_replay_without_a_compiler() {
    let project = project();
    let (trace, source) = (project.path("trace.jsonl"), project.path("more/note.cpp"));
    let run = |action: &str, options: &[&str]| {
        let always = ["--official", "--record", &trace, "--gencpp-cc-extra-src", &source];
        let ran = project.run(case_of(action), &[&always, options].concat());
        let replayed = finish(command().args(["replay", &trace]).env("PATH", ""));
        assert_says(&replayed, 0, &["conforms: 1 step"]);
        // All but the first run take the library from the cache.
        assert_says(&ran, ran.status, &["warning: ", "note.cpp:2:", "no return statement"]);
        ran
    };
    let printed = |ran: &Ran| ran.stdout.split("1 step in").next().unwrap().to_owned();
    for (action, expected) in WORKING {
        let ran = run(action, &[]);
        assert_eq!((ran.status, printed(&ran)), (0, expected.to_string()), "{action}: {ran:#?}");
        assert_says(&ran, 0, &["running on one thread", "global variable", "--threads"]);
    }
    let again = finish(
        command()
            .args(["replay", &trace, "--model", &project.path("m.bip")])
            .args(["--root", &format!("Top({})", WORKING.len() - 1)]),
    );
    assert_says(&again, 0, &["conforms: 1 step"]);

    let draws = ["1", "2", "1"].map(|seed| printed(&run(DRAW, &["--seed", seed])));
    assert!(draws[0] != draws[1] && draws[0] == draws[2], "{draws:?}");
    assert_eq!(run(DRAW, &["--json"]).json()["threads"], 1);
    let asked = run(DRAW, &["--json", "--threads", "2"]);
    assert!(asked.json()["threads"] == 2 && !asked.stderr.contains("one thread"), "{asked:#?}");

    let exited = run(EXIT, &[]);
    assert_eq!((exited.status, &*printed(&exited)), (7, "1 bye"), "{exited:#?}");
    let report = run(EXIT, &["--json"]).json();
    assert!(
        report["end"] == "exit" && report["exit"] == 7 && report["error"].is_null(),
        "{report}"
    );
    for (action, words) in FAILING {
        assert_says(&run(action, &[]), 3, words);
    }
    assert_says(&finish(&mut project.command(0)), 2, &["`next_id`", "--native"]);
}

#[test]
fn without_the_flag_a_built_in_function_says_that_it_is_not_the_models_own() {
    let action = r#"a = 10; burn(a); printf("%d", max(a, 1));"#;
    let project =
        Project::new(r#"include="a.hpp""#, "extern function burn(int)", "data int a", action);
    project.write("a.hpp", "#include \"b.hpp\"\nstruct P { int max(); };\nP max(P, P);");
    project.write("b.hpp", "\ninline void burn(int& fuel) { fuel = max(fuel, 0) - 3; }");
    let ran = finish(&mut project.command(0));
    assert_says(&ran, 0, &["101 step", "`burn` is built in", "b.hpp:2", "--native"]);
    assert!(!ran.stderr.contains("`max`"), "{ran:#?}");
}

#[test]
fn only_code_that_shares_something_is_kept_to_one_thread() {
    let run = |action: &str| {
        let declarations = r#"extern data type Cell as "int*" extern function fill(Cell)"#;
        let project =
            Project::new(r#"include="a.hpp", src="a.cpp""#, declarations, "data Cell a, b", action);
        project.write("a.hpp", "void fill(int*&);");
        // No call of the model can reach this `burn`.
        project.write(
            "a.cpp",
            "static int burn() { return 1; } void fill(int*& cell) { cell = new int(burn()); }",
        );
        project.run(0, &[])
    };
    assert_says(&run("fill(a); b = a;"), 0, &["one thread", "pointers of type `int*`"]);
    let apart = run("fill(a); fill(b); burn(1);");
    assert_eq!((apart.status, &*apart.stderr), (0, ""));
}

#[test]
fn packages_have_their_own_files_and_exit_ends_a_run_that_it_leaves_locked() {
    let project = Project::empty();
    project.write(
        "m.bip",
        r#"@cpp(include="api.hpp", src="code.cpp")
        package m
          use part
          extern function stop(int)
          port type Signal()
          atom type A()
            port Signal go()
            place s, t
            initial to s
            on go from s to t do { stop(status()); }
          end
          compound type Top(int case) component A a(), b() end
        end"#,
    );
    project.write("api.hpp", "void stop(int); int status();");
    project.write(
        "code.cpp",
        "#include <atomic>\n#include <cstdlib>\n#include <mutex>\n#include <unistd.h>
        std::mutex lock; std::atomic<int> inside;
        void stop(int status) { for (++inside; inside < 2;) usleep(1000); lock.lock(); exit(status); }",
    );
    project.write(
        "part/part.bip",
        r#"@cpp(src="code.cpp") package part extern function int status() end"#,
    );
    project.write(
        "part/code.cpp",
        "int status() { return STATUS; } int missing(); int main() { return missing(); }",
    );
    let options = ["-I", &project.path("part"), "--threads", "2", "--cc-options", "-DSTATUS=9"];
    assert_says(&project.run(0, &options), 9, &["called exit(9)", "another step has not ended"]);
}
