//! Pictures of timed models and of their runs.

use super::*;

#[test]
fn a_model_shows_what_time_adds() {
    let dot = drawn("m.dot", &["tests/suite/bip2/timed_tour.bip"]);
    for part in [
        "clock age unit hour",
        "tick [count &lt; 9 &amp;&amp; x &gt;= PERIOD] delayable",
        r"x' = 2.0;\nresume (x &lt;= 3)",
        "invariant soon at running, armed provided",
        r"paused\nfew: count &lt; 10",
    ] {
        assert!(dot.contains(part), "no {part} in {dot}");
    }
    assert!(!dot.contains("@time"));
}

/// Three steps at 2 ms, the last of which takes until 3 ms; one at 7 ms; and a time-lock at 10 ms.
const MODEL: &str = "package m port type P()
  atom type A() clock x unit millisecond port P p(), q(), r() place a, b, c, d, e initial to a
    on p from a to b provided (x == 2)
    on q from b to c eager
    on r from c to d eager resume (x == 3)
    on p from d to e provided (x == 7)
    invariant last at e provided (x <= 10)
  end
  compound type Top() component A a() end end";

fn recorded(scratch: &Scratch) -> String {
    let trace = scratch.path("run.jsonl");
    let ran = rvmt(["run", &scratch.file("m.bip", MODEL), "--threads", "1", "--record", &trace]);
    assert_eq!(ran.status, 1, "{ran:?}");
    trace
}

#[test]
fn each_instant_has_one_band_and_its_point_on_a_ruler() {
    let scratch = Scratch::new();
    let trace = recorded(&scratch);
    let svg = drawn("t.svg", &[&trace]);
    assert_shows(&svg, &["time", "resume", "time-lock"]);
    assert!(texts(&svg).iter().any(|it| it.ends_with("the invariant `last` stops time at 10ms")));
    let document = roxmltree::Document::parse(&svg).unwrap();
    let bands = document.descendants().filter(|node| node.has_tag_name("title"));
    let bands = bands.filter_map(|node| node.text()?.strip_prefix("at "));
    assert_eq!(Vec::from_iter(bands), ["2ms", "3ms", "7ms", "10ms"]);
    let ties = document.descendants().filter(|node| node.attribute("stroke") == Some("#9c8cc4"));
    let x: Vec<f64> = ties.map(|node| node.attribute("x1").unwrap().parse().unwrap()).collect();
    let eighths = x.iter().map(|at| (8.0 * (at - x[0]) / (x[3] - x[0])).round());
    assert_eq!(Vec::from_iter(eighths), [0.0, 1.0, 5.0, 8.0]);

    let part = texts(&drawn("t.svg", &[&trace, "--to", "2"]));
    assert!(part.iter().all(|it| !["resume", "time-lock", "3ms"].contains(&&**it)), "{part:?}");
}

#[test]
fn perfetto_gets_model_time() {
    let scratch = Scratch::new();
    let json: Value = serde_json::from_str(&drawn("t.json", &[&recorded(&scratch)])).unwrap();
    let span = |name: &str| {
        let event = json["traceEvents"].as_array().unwrap().iter().find(|it| it["name"] == name);
        ["ts", "dur"].map(|key| event.expect(name)[key].as_f64())
    };
    assert_eq!(span("2ms: steps 1 to 3"), [Some(2000.0), Some(5000.0)]);
    assert_eq!(span("q"), [Some(2000.0), Some(0.0)]);
    assert_eq!(span("at d"), [Some(2000.0), Some(5000.0)]);
    assert_eq!(span("resume"), [Some(3000.0), None]);
    assert_eq!(span("time-lock"), [Some(10000.0), None]);
}
