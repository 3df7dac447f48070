//! Builds a project. Files do not say which language or standard they are in, so the likely
//! readings are tried in turn.

use super::compiler::{self, Ran, abridged};
use super::error::NativeError;
use super::findings::{self, Findings};
use super::project::{Project, distinct};
use super::shim::{ESCAPE, FIXED, FIXED_NAME, OFFICIAL_HEADERS};
use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

const C: &[&str] = &["-x", "c"];
const CPP_17: &[&str] = &["-x", "c++", "-std=gnu++17"];
/// The standard of the official build.
const CPP_11: &[&str] = &["-x", "c++", "-std=gnu++11"];

/// How to keep a compiler from exploiting undefined behaviour: for GCC from version 13, for Clang,
/// and for any other.
const UNOPTIMISED: [&[&str]; 3] =
    [&["-O0", "-fno-unreachable-traps"], &["-O0", "-fno-strict-return"], &["-O0"]];

pub(super) struct Built {
    /// The shared library.
    pub code: Vec<u8>,
    pub findings: Findings,
    /// Every file that the compiler read, if it said so.
    pub inputs: Option<Vec<PathBuf>>,
    pub began: SystemTime,
}

#[derive(Clone, Copy, PartialEq)]
enum Languages {
    /// Each `.c` file is C, and each header is C++.
    ByName,
    /// The `.h` headers are C too, and lack `extern "C"`.
    HeadersAsC,
    /// The `.c` files are C++.
    AllAsCpp,
}

/// A file, and the flags that give its language.
type Reading = (PathBuf, &'static [&'static str]);

/// Builds in `folder`. If no choice of languages works, the error is that of the first.
pub(super) fn build(project: &Project, folder: &Path) -> Result<Built, NativeError> {
    build_as(Languages::ByName, project, folder).or_else(|error| {
        let has_c = project.sources.iter().any(|source| is_c(source));
        let mut others = [Languages::HeadersAsC, Languages::AllAsCpp].into_iter().filter(|_| has_c);
        others.find_map(|languages| build_as(languages, project, folder).ok()).ok_or(error)
    })
}

fn build_as(languages: Languages, project: &Project, folder: &Path) -> Result<Built, NativeError> {
    let began = SystemTime::now();
    let (mut objects, mut warnings) = (Vec::new(), Vec::new());
    for (number, readings) in units(languages, project, folder)?.iter().enumerate() {
        let object = folder.join(format!("{number}.o"));
        warnings.extend(compile(project, readings, &object, folder)?);
        objects.push(object);
    }
    let library = folder.join("built");
    let linked = compiler::link(project, &objects, &library)?;
    if !linked.succeeded {
        return Err(NativeError::Link(abridged(linked.said.lines(), folder)));
    }
    let read: Option<Vec<_>> = objects.iter().map(|object| compiler::inputs_of(object)).collect();
    let inputs = read.map(|read| {
        let all = [read.concat(), project.objects.clone(), project.linked.clone()].concat();
        distinct(all.into_iter().filter(|input| !input.starts_with(folder)).collect())
    });
    let findings = Findings::new(warnings, &library, project);
    Ok(Built { code: fs::read(library)?, findings, inputs, began })
}

/// The readings of each file to compile. Ours are written here.
fn units(
    languages: Languages,
    project: &Project,
    folder: &Path,
) -> std::io::Result<Vec<Vec<Reading>>> {
    let write =
        |name: &str, text: &str| fs::write(folder.join(name), text).map(|()| folder.join(name));
    let standards = if project.has_flag("-std=") { &[CPP_17][..] } else { &[CPP_17, CPP_11] };
    let as_cpp = |file: &PathBuf| standards.iter().map(|&flags| (file.clone(), flags)).collect();
    let readings = |source: &PathBuf| match is_c(source) && languages != Languages::AllAsCpp {
        true => vec![(source.clone(), C)],
        false => as_cpp(source),
    };
    let mut units: Vec<Vec<Reading>> = project.sources.iter().map(readings).collect();

    write(FIXED_NAME, FIXED)?;
    let shim = |prelude| project.shim.text(prelude, languages == Languages::HeadersAsC);
    let mut shims: Vec<Reading> = as_cpp(&write("rvmt-shim.cpp", &shim(OFFICIAL_HEADERS))?);
    // A header that was not written for the official tools may use a name that `std` has too.
    shims.push((write("rvmt-bare-shim.cpp", &shim(""))?, CPP_17));
    units.extend([shims, vec![(write("rvmt-escape.cpp", ESCAPE)?, CPP_17)]]);
    Ok(units)
}

/// Compiles the first reading that can be, and gives the warnings that matter. If there is none,
/// the error is that of the reading that came closest.
fn compile(
    project: &Project,
    readings: &[Reading],
    object: &Path,
    folder: &Path,
) -> Result<Vec<String>, NativeError> {
    let mut failures = Vec::new();
    for (source, language) in readings {
        let ran = compiler::compile(project, language, source, object)?;
        if !ran.succeeded {
            failures.push(ran);
            continue;
        }
        let warnings = findings::grave_warnings(&ran.said, folder);
        // Such code works in the official build, which does not optimise.
        if warnings.iter().any(|warning| findings::breaks_if_optimised(warning)) {
            for flags in UNOPTIMISED {
                if compiler::compile(project, &[language, flags].concat(), source, object)?
                    .succeeded
                {
                    break;
                }
            }
        }
        return Ok(warnings);
    }
    let closest = failures.into_iter().min_by_key(Ran::errors);
    Err(NativeError::Compile(closest.map(|ran| ran.complaint(folder)).unwrap_or_default()))
}

fn is_c(source: &Path) -> bool {
    source.extension().is_some_and(|extension| extension == "c")
}
