//! The paths of earlier releases still work.

#![allow(deprecated)]

use rvmt_impl::engine::{Engine, Options, Ports};
use rvmt_lang::property::{self, PropertySource};
use rvmt_lang::source::Lines;
use rvmt_lang::trace::{self, Header, Line, Names};
use rvmt_oracle::diff::{Entry::Startable, Kind};
use rvmt_oracle::record::{Recorder, describe, is_limit};
use rvmt_oracle::replay::{Judgement::Conforms, Recording, Story};

const MODEL: &str = "package p port type T()
    atom type A() data int x, y port T go() place a initial to a
      on go from a to a do { x = x + 1; y = 1 / (7 - x); } end
    compound type Top() component A a() end end";

#[test]
fn a_run_is_recorded_replayed_and_explained() {
    let loaded = rvmt_lang::bip::load_text(MODEL, None).unwrap();
    let (system, sources) = (&loaded.system, vec![PropertySource::Invariant("a.x < 5".into())]);
    let properties = property::compile(&sources, system).unwrap();
    let (mut text, header) = (Vec::new(), Header::new(loaded.sources.clone(), "Top", sources));
    let mut recorder = Recorder::new(&mut text, &loaded, &header).unwrap().with_times(true);
    let (mut options, mut ports) = (Options::default(), Ports::default());
    (options.record, options.keep_going) = (true, true);
    ports.observer = Some(&mut recorder);
    let ran = Engine::new(system, &properties).unwrap().run(&options, ports);
    recorder.close(&ran, &properties).unwrap();
    let error = ran.error.as_ref().unwrap();
    assert!(!is_limit(error) && describe(error, &loaded, &[]).contains("division by zero"));

    let recording = Recording::open(Lines::new("trace", &text[..])).unwrap();
    let replayed = recording.replay(system, &properties, Default::default()).unwrap();
    assert_eq!(replayed.judgement, Conforms);
    assert_eq!(replayed.stories, [Story::of_run(system, &properties[0], &ran.violations[0])]);

    let line = Line::parse(r#"{"fire":"a.go"}"#).unwrap().resolve(&Names::new(system));
    assert!(matches!(line, Ok(trace::Entry::Fire(_))));
    assert_eq!(Startable(Vec::new()), rvmt_oracle::diff::Observation::Startable(Vec::new()));
    assert_eq!(Kind::Hang.to_string(), "hang");
}
