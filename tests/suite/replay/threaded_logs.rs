//! Logs of the official multi-threaded engine.

use super::{model, said, try_replay};
use rvmt_lang::trace::Ending;

/// A cell fails on reaching 3. Both stand still after `stop`, which they must take at 1 and 1.
fn cells() -> String {
    model(
        "port type Number(int v)
         connector type Raise(Number a) define a end
         connector type Both(Signal a, Signal b) define a b end
         atom type Cell() data int x export port Number up_(x) export port Signal stop()
           port Signal left(), right() place a, z initial to a
           on up_ from a to a do { x = x + 1; }  on up_ from a to a provided (x == 3)
           on left from a to a  on right from a to a
           on stop from a to z provided (x == 1) end
         compound type Top() component Cell c(), d()
           connector Raise rc(c.up_) connector Raise rd(d.up_) connector Both stop(c.stop, d.stop)
           priority first rc:* < stop:* end",
    )
}

/// The log of these events. A step is its entries, of which it takes the first.
fn log(events: &[&str]) -> String {
    let (mut lines, mut state) = (vec!["random scheduling based on seed=1".to_owned()], 0);
    for &event in events {
        let entries: Vec<_> = event.split(" | ").collect();
        match event {
            "limit" => {
                lines.push(format!("state #{state}: stop (reached limit of {state} interactions)"))
            }
            "deadlock" => lines.push(format!("state #{state} and global time 5ns: deadlock!")),
            "error" => lines.push(
                "ERROR: non-deterministic choice between transitions labelled by up_ in c!".into(),
            ),
            _ => {
                let noun = if event.contains(':') { "interaction" } else { "internal port" };
                let (count, plural) = (entries.len(), if entries.len() > 1 { "s" } else { "" });
                lines.push(format!("state #{state}: {count} {noun}{plural}:"));
                let listed = |(number, entry)| format!("  [{number}] ROOT.{entry} [ 0, +INFTY ]");
                lines.extend(entries.iter().enumerate().map(listed));
                lines.push(format!("-> choose [0] ROOT.{} at global time 5ns", entries[0]));
                state += 1;
            }
        }
    }
    lines.iter().map(|line| format!("[BIP ENGINE]: {line}\n")).collect()
}

const C: [&str; 4] = ["rc: c.up_(v=0;)", "rc: c.up_(v=1;)", "rc: c.up_(v=2;)", "rc: c.up_(v=3;)"];
const D: [&str; 2] = ["rd: d.up_(v=0;)", "rd: d.up_(v=1;)"];
const STOP: &str = "stop: c.stop() d.stop()";
const TURN: &str = "d.left | d.right";

fn checked(text: &str) -> String {
    said(&try_replay(&cells(), &[], text.as_bytes()).unwrap().0)
}

#[test]
fn every_way_in_which_it_ends_conforms() {
    let runs: [(&[&str], Ending); 7] = [
        (&[C[0], TURN, D[0], STOP, "deadlock"], Ending::Deadlock),
        (&[C[0], "limit", "deadlock"], Ending::Steps),
        (&[C[0], "limit", D[0], "deadlock"], Ending::Steps),
        (&[C[0], D[0], STOP, "limit", "deadlock"], Ending::Steps),
        (&[C[0], C[1], C[2], TURN, D[0], "error", D[1]], Ending::Error),
        (&[C[0], C[1], C[2], "limit", "deadlock"], Ending::Steps),
        (&[C[0], C[1], C[2], "limit", "error", "deadlock"], Ending::Error),
    ];
    for (events, end) in runs {
        let report = try_replay(&cells(), &[], log(events).as_bytes()).unwrap().0;
        assert_eq!((said(&report).as_str(), report.end), ("conforms", Some(end)), "{events:?}");
    }
}

#[test]
fn a_wrong_step_or_end_is_refused() {
    let runs: [(&[&str], &str); 10] = [
        (&[STOP], "line 3: expected no such entry"),
        (&[C[0], D[0], C[1]], "line 9: expected no such entry"),
        (&[C[1]], "line 3: expected ROOT.rc: c.up_(v=0;)"),
        (&["d.left"], "line 2: expected the entry ROOT.d.right"),
        (&[C[0], "deadlock"], "line 5: expected ROOT.c.left, found a deadlock"),
        (&[C[0], "error"], "line 5: expected state #1"),
        (&[C[0], "limit", "deadlock", D[0]], "line 7: expected the end of the log"),
        (&[C[0], C[1], C[2], C[3]], "line 13: expected an error in c"),
        (&[C[0], C[1], C[2], D[1], "error"], "line 12: expected ROOT.rd: d.up_(v=0;)"),
        (&[C[0], C[1], C[2], "error", "deadlock"], "line 12: expected an error in c"),
    ];
    for (events, fault) in runs {
        let said = checked(&log(events));
        assert!(said.starts_with(fault), "{events:?}: {said}");
    }
    let early = log(&[C[0], "limit", "deadlock"]).replace("limit of 1", "limit of 9");
    assert!(checked(&early).starts_with("line 5: expected no stop before the limit"));
}

#[test]
fn the_other_engines_must_list_everything() {
    let threaded = log(&[C[0], D[0]]);
    let reference = threaded.replace("state #0", "state #0 and global time 0");
    let older = threaded.replace(" [ 0, +INFTY ]", "").replace(" at global time 5ns", "");
    for text in [reference, older] {
        assert_eq!(
            checked(&text),
            "line 2: expected the entry ROOT.c.left, found a list without it"
        );
    }
}

#[test]
fn the_model_may_print_into_any_line() {
    let text = log(&[C[0], TURN, D[0], "limit", "deadlock"]);
    let (first, last) = (text.find("state #0").unwrap(), text.rfind("[BIP").unwrap());
    // The engine writes its words, names and numbers whole.
    for word in ["]: ", "state #", "v=", "[0] ", "c.", ")", "+INFTY ]", "5ns"] {
        for (start, _) in text.match_indices(word).filter(|it| (first..last).contains(&(it.0 + 3)))
        {
            let mut mixed = text.clone();
            mixed.insert_str(start + word.len(), "1 cell [x=2]\n\nmore\n");
            let report = try_replay(&cells(), &[], mixed.as_bytes()).unwrap().0;
            assert_eq!((said(&report).as_str(), report.steps), ("conforms", 3), "{mixed}");
        }
    }
    let wrong = log(&[C[1], "limit", "deadlock"]).replace("ROOT.rc: ", "ROOT.rc: hello\n");
    assert!(checked(&wrong).starts_with("inconclusive at line 3: the model has printed"));
}

#[test]
fn it_may_be_cut_anywhere() {
    let text = log(&[TURN, C[0], "limit", "deadlock"]);
    for length in text.find("ports:").unwrap() + 6..text.len() {
        assert_eq!(checked(&text[..length]), "conforms", "{:?}", &text[..length]);
    }
}
