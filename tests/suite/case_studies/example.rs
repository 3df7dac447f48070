use crate::support::{Ran, Scratch, command, finish, project, rvmt};
use std::collections::BTreeSet;
use std::fs;

fn within(folder: &Scratch, line: &str) -> Ran {
    let mut command = command();
    command.current_dir(folder.path("")).env("XDG_CACHE_HOME", folder.path("cache"));
    finish(command.args(line.split(' ').skip(1)))
}

fn names_in(folder: impl AsRef<std::path::Path>) -> BTreeSet<String> {
    let name =
        |entry: std::io::Result<fs::DirEntry>| entry.unwrap().file_name().into_string().unwrap();
    fs::read_dir(folder).unwrap().map(name).filter(|name| name != "cache").collect()
}

#[test]
fn every_example_runs_alone_as_it_says_and_together_they_are_all_of_models() {
    // The README's log goes with no model.
    let mut files = BTreeSet::from(["requests.jsonl".to_owned()]);
    for example in rvmt(["example", "--json"]).json()["examples"].as_array().unwrap() {
        let (name, about) = (example["name"].as_str().unwrap(), example["about"].as_str().unwrap());
        let folder = Scratch::new();
        let written = within(&folder, &format!("rvmt example {name}"));
        let (_, next) = written.stdout.trim_end().split_once("now try: ").unwrap();
        let ran = within(&folder, &format!("{next} --json"));
        assert_eq!(ran.status, i32::from(about.contains("fail")), "{ran:#?}");
        if name == "sieve" {
            assert_eq!(ran.json()["monitors"][0]["verdict"], "true");
        }
        files.extend(names_in(folder.path("")));
    }
    assert_eq!(files, names_in(project("models")));
}

#[test]
fn a_changed_file_is_kept_and_nothing_else_is_written() {
    let folder = Scratch::new();
    let mine = folder.file("phi5.toml", "mine");
    within(&folder, "rvmt example task").assert_refused("phi5.toml");
    assert_eq!(fs::read_to_string(mine).unwrap(), "mine");
    assert_eq!(names_in(folder.path("")).len(), 1);
}

#[test]
fn examples_that_share_a_file_can_share_a_folder() {
    let folder = Scratch::new();
    assert_eq!(within(&folder, "rvmt example task").status, 0);
    let second = within(&folder, "rvmt example task-balanced --json").json();
    assert_eq!(second["written"], serde_json::json!(["task_balanced.bip"]));
}

#[test]
fn a_wrong_name_lists_the_right_ones() {
    rvmt(["example", "../task"]).assert_refused("reader_writer_v2");
}
