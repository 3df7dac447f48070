//! RV-BIP's monitors.

use super::files::{system, watch};
use super::{assert_mentions, monitor, verdicts};
use crate::support::{Scratch, corpus};
use rvmt_lang::property::{PropertySource, compile};
use rvmt_lang::source::{Diagnostic, SourceFile};
use rvmt_spec::monitor::Property;

pub const MAP: &str = "# Names may hold underscores.
at_work : StateName_w == done && PortName_w == \"exec\" && x_b_v == 0
too_many: x_w >= 2;
";

pub const MOORE: &str = r#"<?xml version="1.0"?>
<VerificationMonitor kind="MOORE">
  <States>
    <State id="idle" initial="true" output="Currently GOOD">
      <Transition event="at_work and not too_many" nextState="busy"/>
      <Transition event="not at_work" nextState="idle"/>
      <Transition event="too_many" nextState="bad"/>
    </State>
    <State id="busy" output="presumably_false">
      <Transition event="at_work" nextState="busy"/>
      <Transition event="!at_work" nextState="idle"/>
    </State>
    <State id="bad" output="bad"/>
  </States>
</VerificationMonitor>"#;

fn read(xml: &str, map: &str) -> Result<Property, Diagnostic> {
    let (monitor, events) = (SourceFile::new("m.xml", xml), SourceFile::new("m.map", map));
    Ok(compile(&[PropertySource::RvBip { monitor, events }], &system())?.remove(0))
}

#[test]
fn a_moore_machine_has_its_verdicts_on_states_and_a_mealy_machine_on_edges() {
    assert_eq!(watch(&read(MOORE, MAP).unwrap()).unwrap(), "tfftF");
    let mealy =
        MOORE.replace("MOORE", "Mealy").replace("\"bad\"/>\n    </", "\"bad\" output=\"TRUE\"/></");
    assert_eq!(watch(&read(&mealy, MAP).unwrap()).unwrap(), "tfftT");
}

#[test]
fn a_mistake_is_refused_with_its_place() {
    let deep = "<a x='/>'><!-- </a> -->".repeat(100_000);
    for (xml, map, expected) in [
        (MOORE.replace("presumably_false", "so-so"), MAP, &["m.xml:9:", "verdict `so-so`"][..]),
        (MOORE.replace(" initial=\"true\"", ""), MAP, &["no initial state"]),
        (MOORE.replace("id=\"bad\"", "id=\"bad\" initial=\"true\""), MAP, &["second initial"]),
        (MOORE.replace("\"too_many\"", "\"to_many\""), MAP, &["event `to_many`", "`too_many`"]),
        (MOORE.replace("</States>", ""), MAP, &["m.xml:15:", "XML"]),
        (deep, MAP, &["nested"]),
        (MOORE.into(), "\ne : raedy_w", &["m.map:2:5", "`ready_w`"]),
        (MOORE.into(), "e : StateName_w == fre", &["place `fre`", "`free`"]),
        (MOORE.into(), "e : a_b_v > 0", &["`b_v.a` or `v.a_b`"]),
        (MOORE.into(), "e = x_w > 0", &["`name : expression`"]),
    ] {
        assert_mentions(&read(&xml, map).unwrap_err().to_string(), expected);
    }
}

#[test]
fn the_monitor_and_its_map_need_each_other() {
    let scratch = Scratch::new();
    let (xml, map) = (scratch.file("m.xml", MOORE), scratch.file("m.map", MAP));
    assert_mentions(&monitor(&["--monitor", &xml], "").stderr, &["--events"]);
    assert_mentions(&monitor(&["--events", &map, "--ltl", "a"], "").stderr, &["--monitor"]);
    let log = r#"{"w":{"loc":"done","port":"exec"},"x_w":1,"state":{"b_v":{"vars":{"x":0}}}}"#;
    assert_eq!(verdicts(&["--monitor", &xml, "--events", &map], log), "f");
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs ../shared/corpus")]
fn the_corpus_monitor_fails_when_the_producer_is_too_far_ahead() {
    let folder = corpus("rvbip");
    let [xml, map] =
        ["monitor.xml", "events.map"].map(|name| folder.join(name).display().to_string());
    let log = "{\"P\":{\"x\":2},\"C\":{\"y\":0}}\n{\"P\":{\"x\":3}}\n{\"C\":{\"y\":3}}";
    assert_eq!(verdicts(&["--monitor", &xml, "--events", &map], log), "tFF");
}
