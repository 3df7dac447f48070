//! Runs the compiler.

use super::error::NativeError;
use super::project::{Project, distinct};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::SystemTime;

/// Hidden symbols keep the static variables of two loaded models apart.
const COMPILE_FLAGS: [&str; 5] = ["-c", "-O2", "-fPIC", "-pthread", "-fvisibility=hidden"];

/// A missing symbol fails the link, and the model's own `step` or `error` wins over the C library's.
/// Apple's linker does both unasked.
const LINK_FLAGS: &[&str] = if cfg!(target_vendor = "apple") {
    &["-shared", "-pthread"]
} else {
    &["-shared", "-pthread", "-Wl,--no-undefined", "-Wl,-Bsymbolic"]
};

const MESSAGE_LINES: usize = 60;

pub(super) struct Built {
    /// The shared library.
    pub code: Vec<u8>,
    /// Every file that the compiler read, if it said so.
    pub inputs: Option<Vec<PathBuf>>,
    pub began: SystemTime,
}

/// Ways to read the model's files. A header does not say whether it is C or C++.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Languages {
    /// Each `.c` file is C, and each header is C++.
    ByName,
    /// The `.h` headers are C too, and lack `extern "C"`.
    HeadersAsC,
    /// The `.c` files are C++.
    AllAsCpp,
}

/// Builds in `folder`. If no choice of languages works, the error is that of the first.
pub(super) fn build(project: &Project, folder: &Path) -> Result<Built, NativeError> {
    build_as(Languages::ByName, project, folder).or_else(|error| {
        let has_c = project.sources.iter().any(|source| is_c(source));
        let mut others = [Languages::HeadersAsC, Languages::AllAsCpp].into_iter().filter(|_| has_c);
        others.find_map(|languages| build_as(languages, project, folder).ok()).ok_or(error)
    })
}

pub(super) fn shim_text(languages: Languages, project: &Project) -> String {
    project.shim.text(|header| {
        let include = format!("#include \"{header}\"\n");
        let is_c = languages == Languages::HeadersAsC && header.ends_with(".h");
        if is_c { format!("extern \"C\" {{\n{include}}}\n") } else { include }
    })
}

fn build_as(languages: Languages, project: &Project, folder: &Path) -> Result<Built, NativeError> {
    let began = SystemTime::now();
    let shim = folder.join("rvmt-shim.cpp");
    fs::write(&shim, shim_text(languages, project))?;
    let library = folder.join("built");
    let mut link = compiler(project);
    link.args(LINK_FLAGS).args(&project.compile_flags).arg("-o").arg(&library);
    let mut inputs = Some(project.objects.clone());
    for (number, source) in project.sources.iter().chain([&shim]).enumerate() {
        let object = folder.join(format!("{number}.o"));
        let read = compile(languages, project, source, &object)?;
        inputs = inputs.zip(read).map(|(so_far, read)| [so_far, read].concat());
        link.arg(object);
    }
    link.args(&project.objects).args(&project.link_flags);
    if let Some(message) = failure_of(link)? {
        return Err(NativeError::Link(abridged(message.lines(), folder)));
    }
    inputs.iter_mut().for_each(|inputs| inputs.retain(|input| *input != shim));
    let inputs = inputs.map(distinct);
    Ok(Built { code: fs::read(library)?, inputs, began })
}

/// Compiles one file, and gives the files that it read.
fn compile(
    languages: Languages,
    project: &Project,
    source: &Path,
    object: &Path,
) -> Result<Option<Vec<PathBuf>>, NativeError> {
    let rule = object.with_extension("d");
    let mut command = compiler(project);
    command.args(COMPILE_FLAGS);
    if is_c(source) && languages != Languages::AllAsCpp {
        command.args(["-x", "c"]);
    } else {
        command.args(["-x", "c++", "-std=gnu++17"]);
    }
    for folder in &project.folders {
        command.arg("-I").arg(folder);
    }
    command.args(&project.compile_flags).args(["-MD", "-MT", "object", "-MF"]).arg(&rule);
    command.arg("-o").arg(object).arg(source);
    if let Some(message) = failure_of(command)? {
        // Warnings and the chain of templates that leads to the first error only hide it.
        let first_error = message.lines().position(|line| line.contains("error: "));
        let lines = message.lines().skip(first_error.unwrap_or(0));
        return Err(NativeError::Compile(abridged(lines, object.parent().unwrap_or(object))));
    }
    Ok(fs::read_to_string(rule).ok().and_then(|rule| prerequisites(&rule)))
}

fn is_c(source: &Path) -> bool {
    source.extension().is_some_and(|extension| extension == "c")
}

fn compiler(project: &Project) -> Command {
    let mut command = Command::new(&project.compiler[0]);
    command.args(&project.compiler[1..]).stdin(Stdio::null());
    command
}

/// Runs the compiler, and gives what it said if it failed.
fn failure_of(mut command: Command) -> Result<Option<String>, NativeError> {
    let program = command.get_program().to_string_lossy().into_owned();
    let output = match command.output() {
        Ok(output) => output,
        Err(cause) => return Err(NativeError::NoCompiler { program, cause }),
    };
    let said = match [output.stderr, output.stdout].concat() {
        said if said.is_empty() => format!("`{program}` ended with {}", output.status),
        said => String::from_utf8_lossy(&said).into_owned(),
    };
    Ok((!output.status.success()).then_some(said))
}

/// The start of a message, without the build's folder, which is gone by the time that it is read.
fn abridged<'a>(mut lines: impl Iterator<Item = &'a str>, folder: &Path) -> String {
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
