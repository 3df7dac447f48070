//! BIP1's `header`.

use super::{Project, assert_says};
use crate::bip2::{assert_reads_back, system};
use crate::support::{command, finish};

const MODEL: &str = r#"model m
    header {#
      #include <cmath>
      #include <ctime>
      #include "more.h"
      #define LIMIT 3
      #define SQUARE(x) ((x) * (x))
      const double HALF = 0.5;
      typedef const char* String;
      struct Stack { std::vector<int> items; };
      int calls = 0;
      int twice(int n) { ++calls; return 2 * n; }
      double twice(double x) { return 2 * x; }
      void flip(bool& b) { b = !b; }
      void push(Stack& stack, int n) { stack.items.push_back(n); }
      unsigned depth(const Stack& stack) { return stack.items.size() + calls; }
      int min(int a, int b) { return -1; }
    #}
    atomic type A(String name, int n)
      data int x data bool b data double d data Stack stack
      port Port go
      place s, t
      initial to s
      on go from s to t provided twice(n) == 12 && positive(n) do {
        flip(b); push(stack, LIMIT); x = SQUARE(n); d = twice(HALF) + sqrt(6.25);
        srand(time(0));
        if (b) printf("%s %d %.1f %d %d;", name, x, d, depth(stack), min(1, 2));
      }
    end
    compound type Top(int case) component A a("a", twice(LIMIT)) end
  end"#;

#[test]
fn its_functions_types_and_constants_serve_the_model() {
    let project = Project::empty();
    project.write("m.bip", MODEL).write("more.h", "inline int positive(int n) { return n > 0; }");
    let trace = project.path("trace.jsonl");
    assert_says(&project.run(0, &["--record", &trace]), 0, &["a 36 3.5 3 -1;", "`calls`"]);
    assert_says(
        &finish(command().args(["replay", &trace]).env("PATH", "")),
        0,
        &["conforms: 1 step"],
    );
    // A reader of version 1 would take `min` for the built-in one.
    let text = std::fs::read_to_string(&trace).unwrap();
    let fields = [r#""version":1.1,"#, r#""own":["min"],"results":[6]"#];
    assert!(fields.iter().all(|field| text.contains(field)), "{text}");
    assert_says(&finish(&mut project.command(0)), 2, &["`twice`", "--native"]);
}

#[test]
fn its_variables_are_refused_with_the_reason() {
    let project = Project::empty();
    project.write("m.bip", &MODEL.replace("flip(b);", "calls++;"));
    assert_says(&project.run(0, &[]), 2, &["`calls`", "without an interaction"]);
}

#[test]
fn it_is_kept_when_the_model_is_printed() {
    let model = MODEL.replace("twice(LIMIT))", "6)").replace("(int case)", "");
    assert_reads_back(&system(&model));
}
