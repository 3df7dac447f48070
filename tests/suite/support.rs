//! Runs the command as a user would, and reads what the tests work on.

use rvmt_lang::bip::{self, LoadOptions};
use rvmt_spec::semantics::{GlobalState, Inputs, global};
use rvmt_spec::system::System;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

/// What one run of the command did.
#[derive(Debug)]
pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    /// The one object that `--json` printed.
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }

    /// It must have refused its input or its usage, for this cause.
    #[track_caller]
    pub fn assert_refused(&self, cause: &str) {
        assert!(self.status == 2 && self.stderr.contains(cause), "{cause}: {self:?}");
    }
}

/// The command, in the project's root.
pub fn command() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rvmt"));
    command.current_dir(project(""));
    command
}

pub fn finish(command: &mut Command) -> Ran {
    let output = command.output().expect("the command starts");
    Ran {
        status: output.status.code().expect("the command is not killed"),
        stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
        stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
    }
}

pub fn rvmt<A: AsRef<OsStr>>(arguments: impl IntoIterator<Item = A>) -> Ran {
    finish(command().args(arguments))
}

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The text of one of the project's files.
pub fn read(path: &str) -> String {
    std::fs::read_to_string(project(path)).unwrap()
}

/// The replay of a trace, which must conform.
#[track_caller]
pub fn replayed(trace: &str) -> Ran {
    let ran = rvmt(["replay", trace, "--json"]);
    assert_eq!(ran.json()["conforms"], true, "{ran:?}");
    ran
}

#[cfg(unix)]
pub fn press_ctrl_c(child: &std::process::Child) {
    let kill = format!("kill -INT {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

#[track_caller]
pub fn load(text: &str) -> System {
    bip::load_text(text, None).unwrap_or_else(|error| panic!("{error}\n{text}")).system
}

#[track_caller]
pub fn load_file(path: &Path, root: Option<&str>) -> System {
    let options = LoadOptions { root: root.map(str::to_owned), ..LoadOptions::default() };
    bip::load(path, &options).unwrap_or_else(|error| panic!("{error}")).system
}

pub fn initial(system: &System) -> GlobalState {
    global::initial(system, &Inputs::default()).unwrap()
}

/// A part of the outside test material. A test that calls this is ignored without `cfg(corpus)`,
/// which build.rs sets.
pub fn corpus(part: &str) -> PathBuf {
    let path = project("../shared/corpus").join(part);
    assert!(path.exists(), "there is no {}", path.display());
    path
}

/// The rows of a folder's `cases.tsv`.
pub fn cases(folder: &Path) -> Vec<Vec<String>> {
    let table = std::fs::read_to_string(folder.join("cases.tsv")).unwrap();
    let rows = table.lines().skip(1).map(|row| row.split('\t').map(str::to_owned).collect());
    let rows: Vec<Vec<String>> = rows.collect();
    assert!(!rows.is_empty());
    rows
}

/// The file and the root of each BIP2 model of the corpus.
pub fn bip2_models() -> Vec<(PathBuf, String)> {
    models_in(&corpus("bip2"))
}

/// The same for its timed models.
pub fn timed_models() -> Vec<(PathBuf, String)> {
    models_in(&corpus("timed"))
}

fn models_in(folder: &Path) -> Vec<(PathBuf, String)> {
    let model = |case: &Vec<String>| (folder.join(&case[0]).join(&case[1]), case[2].clone());
    cases(folder).iter().map(model).collect()
}

/// A folder that lasts for one test.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Scratch {
        Scratch(tempfile::tempdir().expect("a temporary folder"))
    }

    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().expect("the path is text").to_owned()
    }

    /// Writes a file, and any folder that it needs, and gives its path.
    pub fn file(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        let path = self.path(name);
        std::fs::create_dir_all(Path::new(&path).parent().unwrap()).unwrap();
        std::fs::write(&path, content).expect("the folder is writable");
        path
    }
}
