//! Models that other people wrote.

use crate::support::{Scratch, bip2_models, cases, corpus, load, load_file, rvmt};
use rvmt_impl::instrument::instrument;
use rvmt_lang::bip;
use rvmt_lang::property::{PropertySource, compile};
use rvmt_spec::system::System;
use std::num::NonZeroUsize;

/// The models of both dialects that need no embedded C.
fn systems() -> Vec<System> {
    let folder = corpus("bip1");
    let without_c = cases(&folder).into_iter().filter(|case| case[1] == "no");
    let bip1 = without_c.map(|case| load_file(&folder.join(&case[0]), None));
    let bip2 = bip2_models().into_iter().map(|(path, root)| load_file(&path, Some(&root)));
    bip1.chain(bip2).collect()
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs ../shared/corpus")]
fn every_model_converts_and_takes_a_monitor() {
    for system in systems() {
        let reads_back = |properties: &[_]| {
            let monitored = instrument(&system, properties, NonZeroUsize::MIN).unwrap().system;
            let read = load(&bip::print_system(&monitored));
            let names = |system: &System| -> Vec<_> {
                system.connectors.iter().map(|connector| connector.name.clone()).collect()
            };
            assert_eq!(names(&read), names(&monitored));
            read.components.len()
        };
        assert_eq!(reads_back(&[]), system.components.len());
        let Some(i) = system.component_ids().last() else { continue };
        let (name, place) = (&system.components[i].name, &system.atom_type(i).places[0]);
        let formula = PropertySource::Ltl(format!("G X {{{name}.loc == {place}}}"));
        let properties = compile(&[formula], &system).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(reads_back(&properties), system.components.len() + 2);
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs ../shared/corpus")]
fn an_rv_bip_monitor_gives_the_verdict_of_run() {
    let folder = corpus("rvbip");
    let [model, monitor, events] = ["prodcons.bip", "monitor.xml", "events.map"]
        .map(|name| folder.join(name).display().to_string());
    let monitored = [&*model, "--monitor", &monitor, "--events", &events];
    let scratch = Scratch::new();
    let out = scratch.path("out.bip");
    assert_eq!(rvmt([&["instrument", "-o", &out], &monitored[..]].concat()).status, 0);
    let direct = rvmt([&["run", "--steps", "500", "--json"], &monitored[..]].concat()).json();
    let verdict = format!(": {}", direct["monitors"][0]["verdict"].as_str().unwrap());
    let printed = rvmt(["run", &out, "--steps", "2000"]).stdout;
    let last = printed.lines().rfind(|line| line.starts_with("monitor "));
    assert!(last.is_some_and(|line| line.ends_with(&verdict)), "{printed}");
}
