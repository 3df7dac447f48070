//! `run --native`: C and C++ behind a model's external functions and types.

mod cache;
mod calls;
mod connectors;
mod header;
mod official;
mod refusals;

use crate::support::{Ran, Scratch, command, finish};
use std::process::Command;

/// A model with its C++ and its own cache, in a folder whose name needs care.
struct Project(Scratch);

const FOLDER: &str = "mo dèl #$1";

impl Project {
    fn empty() -> Project {
        Project(Scratch::new())
    }

    /// A model whose only component takes one step, with this action.
    fn new(annotation: &str, declarations: &str, data: &str, action: &str) -> Project {
        let project = Project::empty();
        project.write(
            "m.bip",
            &format!(
                "@cpp({annotation})
                package m
                  {declarations}
                  port type Signal()
                  atom type Caller(int case)
                    {data}
                    port Signal go()
                    place before, after
                    initial to before
                    on go from before to after do {{ {action} }}
                  end
                  compound type Top(int case)
                    component Caller caller(case)
                  end
                end"
            ),
        );
        project
    }

    fn path(&self, name: &str) -> String {
        self.0.path(&format!("{FOLDER}/{name}"))
    }

    fn write(&self, name: &str, text: &str) -> &Project {
        self.0.file(&format!("{FOLDER}/{name}"), text);
        self
    }

    /// `rvmt run`, so far without `--native`.
    fn command(&self, case: usize) -> Command {
        let mut run = command();
        run.args(["run", &self.path("m.bip"), "--root", &format!("Top({case})")]);
        run.env("XDG_CACHE_HOME", self.0.path("cache"));
        run
    }

    fn run(&self, case: usize, options: &[&str]) -> Ran {
        finish(self.command(case).arg("--native").args(options))
    }
}

fn assert_says(ran: &Ran, status: i32, words: &[&str]) {
    let said = format!("{}{}", ran.stdout, ran.stderr);
    assert!(
        ran.status == status && words.iter().all(|word| said.contains(word)),
        "{words:?}: {ran:#?}"
    );
}
