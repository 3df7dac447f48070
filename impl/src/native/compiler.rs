//! Runs the compiler once.

use super::error::NativeError;
use super::project::Project;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub(super) const COMPILE_FLAGS: [&str; 8] = [
    "-c",
    "-O2",
    "-fPIC",
    "-pthread",
    // Keeps the static variables of two loaded models apart.
    "-fvisibility=hidden",
    // Overflows and casts of pointers do what they do in the official build, which does not optimise.
    "-fwrapv",
    "-fno-strict-aliasing",
    // As there, code that nothing calls may use what nothing defines.
    "-ffunction-sections",
];

/// A missing symbol fails the link, and the model's own `step` or `error` wins over the C library's.
/// Apple's linker does both unasked, and cannot wrap the functions that `escape.cpp` stands in for.
const LINK_FLAGS: &[&str] = if cfg!(target_vendor = "apple") {
    &["-shared", "-pthread"]
} else {
    &[
        "-shared",
        "-pthread",
        "-Wl,--no-undefined,-Bsymbolic,--gc-sections",
        "-Wl,--wrap=exit,--wrap=_exit,--wrap=_Exit,--wrap=quick_exit,--wrap=abort,--wrap=__assert_fail",
    ]
};

const MESSAGE_LINES: usize = 60;

/// What one run of the compiler did.
pub(super) struct Ran {
    pub succeeded: bool,
    pub said: String,
}

/// Compiles one file. The project's own flags come after `flags`, and so win.
pub(super) fn compile(
    project: &Project,
    flags: &[&str],
    source: &Path,
    object: &Path,
) -> Result<Ran, NativeError> {
    let mut command = command(project);
    command.args(COMPILE_FLAGS).args((!project.has_flag("-Werror")).then_some("-Wall")).args(flags);
    for folder in &project.folders {
        command.arg("-I").arg(folder);
    }
    command.args(&project.compile_flags).args(["-MD", "-MT", "object", "-MF"]);
    command.arg(object.with_extension("d")).arg("-o").arg(object).arg(source);
    run(command)
}

/// The files that were read to make an object, if the compiler said so.
pub(super) fn inputs_of(object: &Path) -> Option<Vec<PathBuf>> {
    prerequisites(&fs::read_to_string(object.with_extension("d")).ok()?)
}

pub(super) fn link(
    project: &Project,
    objects: &[PathBuf],
    library: &Path,
) -> Result<Ran, NativeError> {
    let mut command = command(project);
    command.args(LINK_FLAGS).args(&project.compile_flags).arg("-o").arg(library);
    command.args(objects).args(&project.objects).args(&project.link_flags);
    run(command)
}

fn command(project: &Project) -> Command {
    let mut command = Command::new(&project.compiler[0]);
    // Its messages are read, so they must not be translated.
    command.args(&project.compiler[1..]).env("LANGUAGE", "en").stdin(Stdio::null());
    command
}

fn run(mut command: Command) -> Result<Ran, NativeError> {
    let program = command.get_program().to_string_lossy().into_owned();
    let output = match command.output() {
        Ok(output) => output,
        Err(cause) => return Err(NativeError::NoCompiler { program, cause }),
    };
    let said = match [output.stderr, output.stdout].concat() {
        said if said.is_empty() => format!("`{program}` ended with {}", output.status),
        said => String::from_utf8_lossy(&said).into_owned(),
    };
    Ok(Ran { succeeded: output.status.success(), said })
}

impl Ran {
    pub fn errors(&self) -> usize {
        self.said.lines().filter(|line| line.contains("error: ")).count()
    }

    /// The message from its first error on: warnings and chains of templates only hide that.
    pub fn complaint(&self, folder: &Path) -> String {
        let first_error = self.said.lines().position(|line| line.contains("error: "));
        abridged(self.said.lines().skip(first_error.unwrap_or(0)), folder)
    }
}

/// The start of a message, without the build's folder, which is gone by the time that it is read.
pub(super) fn abridged<'a>(mut lines: impl Iterator<Item = &'a str>, folder: &Path) -> String {
    let mut message = lines.by_ref().take(MESSAGE_LINES).collect::<Vec<_>>().join("\n");
    if let more @ 1.. = lines.count() {
        message += &format!("\nand {more} more lines");
    }
    message.replace(&folder.join("").display().to_string(), "")
}

/// The files in a rule `object: a.cpp b\ c.h`, as `-MD` writes it.
fn prerequisites(rule: &str) -> Option<Vec<PathBuf>> {
    let rule = rule.strip_prefix("object:")?.replace("\\\n", " ");
    // No path holds a NUL, so one can stand for an escaped space.
    let rule = rule.replace("\\ ", "\0").replace("\\#", "#").replace("$$", "$");
    Some(rule.split_ascii_whitespace().map(|name| name.replace('\0', " ").into()).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rule_gives_its_files_unescaped() {
        let files = prerequisites("object: /a\\ b/c.cpp \\\n /d\\#$$.h /é.h\n").unwrap();
        assert_eq!(files, ["/a b/c.cpp", "/d#$.h", "/é.h"].map(PathBuf::from));
        assert_eq!(prerequisites("something else"), None);
    }
}
