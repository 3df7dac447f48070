//! The paper's four systems in `models/`, Fischer's protocol, and `rvmt example`.

mod example;

use crate::support::{Ran, Scratch, load_file, project, replayed, rvmt};

/// A monitor, a system on which it holds, and one on which it fails.
const PROPERTIES: [(&str, &str, &str); 6] = [
    ("phi1", "demosaicing", "demosaicing_hasty"),
    ("phi2", "demosaicing", "demosaicing_hasty"),
    ("picture", "demosaicing", "demosaicing_hasty"),
    ("phi3", "reader_writer_v1", "reader_writer_v1_stale"),
    ("phi4", "reader_writer_v2", "reader_writer_v2_swapped"),
    ("phi5", "task_balanced", "task"),
];

fn path(model: &str) -> String {
    format!("models/{model}.bip")
}

fn monitored(command: &str, model: &str, monitor: &str, options: &[&str]) -> Ran {
    let monitor = format!("models/{monitor}.toml");
    rvmt([command, model, "--json", "--monitor", &monitor].iter().chain(options))
}

#[test]
fn the_systems_have_the_papers_sizes() {
    for (models, components, interactions) in [
        (&["task"][..], 4, 10),
        (&["reader_writer_v1", "reader_writer_v1_stale"], 12, 9),
        (&["reader_writer_v2", "reader_writer_v2_swapped"], 6, 7),
        (&["demosaicing", "demosaicing_hasty"], 26, 35),
    ] {
        for model in models {
            let system = load_file(&project(&path(model)), None);
            let size = (system.components.len(), system.connectors.len());
            assert_eq!(size, (components, interactions), "{model}");
        }
    }
}

#[test]
fn each_property_holds_on_its_system_and_fails_on_the_twin() {
    let scratch = Scratch::new();
    let trace = scratch.path("trace.jsonl");
    for (monitor, sound, faulty) in PROPERTIES {
        for (model, status, end) in [(sound, 0, "steps"), (faulty, 1, "violation")] {
            for threads in ["1", "3"] {
                let options = ["--threads", threads, "--steps", "1200", "--record", &trace];
                let ran = monitored("run", &path(model), monitor, &options);
                assert_eq!((ran.status, &ran.json()["end"]), (status, &end.into()), "{ran:#?}");
                if threads == "3" {
                    let verdict = |ran: &Ran| ran.json()["monitors"][0]["verdict"].clone();
                    assert_eq!(verdict(&replayed(&trace)), verdict(&ran), "{model}");
                }
            }
        }
    }
}

/// All four lanes have too many states together. They are alike, and share only ports.
const ONE_LANE: &str = "package one_lane
  use demosaicing
  compound type OneLane()
    component Splitter splitter(2)
    component Lane lane1(2)
    component Joiner joiner(2)
    connector Alone capture(splitter.capture)
    connector Deal deal(splitter.deal, lane1.load)
    connector Collect collect(lane1.report, joiner.collect)
    connector Alone publish(joiner.publish)
    connector Pair release(joiner.release, splitter.release)
  end
end";

#[test]
fn each_property_holds_on_every_schedule_and_none_ends_in_a_deadlock() {
    let scratch = Scratch::new();
    let one_lane = scratch.file("one_lane.bip", ONE_LANE);
    for (monitor, sound, _) in PROPERTIES {
        let model = if sound == "demosaicing" { one_lane.clone() } else { path(sound) };
        let ran = monitored("explore", &model, monitor, &["--semantics", "global", "-I", "models"]);
        let report = ran.json();
        assert_eq!(ran.status, 0, "{ran:#?}");
        assert_eq!(
            (&report["complete"], &report["deadlocks"]),
            (&true.into(), &0.into()),
            "{model}"
        );
    }
}

#[test]
fn demosaicing_restores_the_scene() {
    let scene = |light: i64, x: i64, y: i64| {
        3 * light + (3 * x + y) + (34 + 2 * x - 2 * y) + (68 - x - 3 * y)
    };
    let frame =
        |light| (1..=16).flat_map(|x| (1..=16).map(move |y| scene(light, x, y))).sum::<i64>();
    let mut exposures = Vec::new();
    let model = rvmt::Model::load(project(&path("demosaicing"))).unwrap();
    let run =
        model.run().threads(2).steps(18 * (64 * 8 + 3)).monitor(project("models/picture.toml"));
    let report = run.check("note", |state| {
        if state.interaction().is_some_and(|name| name == "publish") {
            exposures.push(state.int("joiner.exposure")?);
        }
        Ok(true)
    });
    assert_eq!(report.execute().unwrap().violation(), None);
    assert_eq!(exposures, (0..18).map(|number| frame(number % 16)).collect::<Vec<_>>());
}

#[test]
fn fischers_protocol_needs_its_longer_wait() {
    for (seed, threads) in [("1", "1"), ("2", "1"), ("3", "2"), ("4", "4")] {
        let options = ["--seed", seed, "--threads", threads, "--steps", "1200"];
        let hasty = monitored("run", &path("fischer_hasty"), "mutex", &options);
        assert_eq!((hasty.status, &hasty.json()["end"]), (1, &"violation".into()), "{hasty:#?}");
        // It would also hold if no process ever entered.
        let enters = [&options[..], &["--ltl", "F {p4.loc == critical}"]].concat();
        let sound = monitored("run", &path("fischer"), "mutex", &enters).json();
        let verdicts = [0, 1].map(|monitor| &sound["monitors"][monitor]["verdict"]);
        assert_eq!(verdicts, ["currently-true", "true"], "{sound}");
        assert_eq!(sound["end"], "steps");
    }
}
