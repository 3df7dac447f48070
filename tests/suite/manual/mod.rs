//! Runs the commands that the README and the manual show, and follows their links.

use crate::support::{Scratch, command, finish, project, read};
use std::path::Path;

/// The fenced blocks of a page, each with the text after its opening fence.
fn blocks(page: &str) -> Vec<(String, String)> {
    let text = read(page).replace("\r\n", "\n");
    let inside = text.split("```").skip(1).step_by(2);
    inside
        .map(|block| block.split_once('\n').unwrap())
        .map(|(info, body)| (info.to_owned(), body.to_owned()))
        .collect()
}

/// The text without its times, which are the only decimal numbers before ` s`.
fn timeless(text: &str) -> String {
    let words: Vec<_> = text.trim_end().split(' ').collect();
    let is_time = |at: usize| {
        words[at].contains('.')
            && words[at].parse::<f64>().is_ok()
            && words.get(at + 1).is_some_and(|next| next.starts_with('s'))
    };
    (0..words.len())
        .map(|at| if is_time(at) { "TIME" } else { words[at] })
        .collect::<Vec<_>>()
        .join(" ")
}

/// Writes the blocks that name a file, runs each `$` line that calls rvmt, and gives the number of those.
fn follow(page: &str, folder: &Path) -> usize {
    let (mut count, cache) = (0, Scratch::new());
    for (info, body) in blocks(page) {
        if let Some((_, name)) = info.split_once(" file=") {
            std::fs::write(folder.join(name), &body).unwrap();
        }
        for example in format!("\n{body}").split("\n$ ").skip(1).filter(|_| info == "console") {
            let (line, shown) = example.split_once('\n').unwrap_or((example, ""));
            let Some(arguments) =
                line.strip_prefix("rvmt ").or(line.strip_prefix("cargo run --release -- "))
            else {
                continue;
            };
            let mut rvmt = command();
            rvmt.current_dir(folder).env("XDG_CACHE_HOME", cache.path(""));
            let ran = finish(rvmt.args(shlex::split(arguments).unwrap()));
            assert_eq!(timeless(&(ran.stdout + &ran.stderr)), timeless(shown), "{page}: {line}");
            count += 1;
        }
    }
    count
}

#[test]
fn the_readme_shows_what_its_commands_print() {
    assert!(follow("README.md", &project("")) >= 2);
}

#[test]
fn the_tutorial_shows_what_its_commands_print() {
    let scratch = Scratch::new();
    assert!(follow("docs/tutorial.md", Path::new(&scratch.path(""))) >= 5);
}

#[test]
fn the_reference_pages_show_what_their_commands_print() {
    for (page, examples) in [
        ("docs/traces.md", 5),
        ("docs/shrinking.md", 2),
        ("docs/monitors.md", 1),
        ("docs/logs.md", 3),
        ("docs/interactive.md", 1),
        ("docs/timed.md", 7),
        ("docs/official-tools.md", 2),
    ] {
        assert!(follow(page, Path::new(&Scratch::new().path(""))) >= examples);
    }
}

#[test]
fn every_link_leads_to_a_file_and_the_readme_lists_every_page() {
    let readme = read("README.md");
    let pages = std::fs::read_dir(project("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages: Vec<_> =
        pages.filter(|path| path.extension().is_some_and(|ending| ending == "md")).collect();
    for page in &pages {
        assert!(
            readme.contains(&format!("(docs/{})", page.file_name().unwrap().display())),
            "{page:?}"
        );
    }
    for page in pages.iter().chain([&project("README.md")]) {
        let text = std::fs::read_to_string(page).unwrap();
        let prose: String = text.split('`').step_by(2).collect();
        for target in prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            assert!(
                target.contains("://") || page.with_file_name(target).exists() || target.is_empty(),
                "{page:?}: {target}"
            );
        }
    }
}
