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
