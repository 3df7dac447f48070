//! Keeps built libraries between runs.
//!
//! An entry is one file, named by a hash of the project and replaced in one step, so concurrent
//! runs never see half of one. It holds a checksum, a line for each file that the compiler read and
//! for each finding, an empty line, and the library. The checksum is a hash of all that and of those
//! files' contents.
//! The cache is only ever a saving: any failure to use it leads to a fresh build.
//! The hashes guard against accidents alone, since nobody else can write to the folder.

use super::build::Built;
use super::compiler::COMPILE_FLAGS;
use super::findings::{Findings, is_of_system};
use super::project::{Project, distinct};
use super::shim;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{env, fs};
use tempfile::{NamedTempFile, TempDir};

pub(super) struct Cache {
    /// `None` if there is no folder that only this user can write to.
    folder: Option<PathBuf>,
}

impl Cache {
    pub fn open() -> Cache {
        let absolute = |name| env::var_os(name).map(PathBuf::from).filter(|p| p.is_absolute());
        let base = absolute("XDG_CACHE_HOME").or_else(|| Some(absolute("HOME")?.join(".cache")));
        let folder = base.map(|base| base.join("rvmt"));
        Cache { folder: folder.filter(|folder| make_private(folder).unwrap_or(false)) }
    }

    /// A private folder to build in and load from. The usual temporary folder may forbid loading.
    pub fn build_folder(&self) -> io::Result<TempDir> {
        let mut builder = tempfile::Builder::new();
        builder.prefix("rvmt-build");
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let inside = self.folder.as_ref().and_then(|folder| builder.tempdir_in(folder).ok());
        inside.map_or_else(|| builder.tempdir(), Ok)
    }

    pub fn get(&self, project: &Project) -> Option<(Vec<u8>, Findings)> {
        let mut entry = fs::read(self.folder.as_ref()?.join(key(project))).ok()?;
        let end = entry.windows(2).position(|pair| pair == b"\n\n")?;
        let code = entry.split_off(end + 2);
        let mut lines = str::from_utf8(&entry[..end]).ok()?.split('\n');
        let stored = lines.next()?;
        let (mut inputs, mut findings) = (Vec::new(), Findings::default());
        for line in lines {
            match line.split_once(' ')? {
                ("input", path) => inputs.push(PathBuf::from(path)),
                ("warning", text) => findings.warnings.push(text.to_owned()),
                (_, text) => findings.shared_state = Some(text.to_owned()),
            }
        }
        (checksum(project, &inputs, &code, &findings)? == stored).then_some((code, findings))
    }

    pub fn put(&self, project: &Project, built: &Built) -> Option<()> {
        let (folder, inputs) = (self.folder.as_ref()?, built.inputs.as_ref()?);
        let Findings { warnings, shared_state } = &built.findings;
        let mut head = checksum(project, inputs, &built.code, &built.findings)?;
        for input in inputs {
            // The checksum must not cover a file that changed while the compiler ran.
            let changed = fs::metadata(input).ok()?.modified().ok()?;
            if (built.began..SystemTime::now()).contains(&changed) || asks_for_files(input) {
                return None;
            }
            head.extend(["\ninput ", input.to_str()?]);
        }
        head.extend(warnings.iter().flat_map(|text| ["\nwarning ", text]));
        head.extend(shared_state.iter().flat_map(|text| ["\nstate ", text]));
        let mut entry = NamedTempFile::new_in(folder).ok()?;
        entry.write_all(&[head.as_bytes(), b"\n\n", &built.code].concat()).ok()?;
        entry.persist(folder.join(key(project))).ok().map(drop)
    }
}

/// Makes the folder if need be, and tells whether this user alone can write to it.
#[cfg(unix)]
fn make_private(folder: &Path) -> io::Result<bool> {
    use std::os::unix::fs::{DirBuilderExt, MetadataExt};
    fs::DirBuilder::new().recursive(true).mode(0o700).create(folder)?;
    let (ours, found) = (tempfile::tempfile_in(folder)?.metadata()?, fs::metadata(folder)?);
    Ok(found.uid() == ours.uid() && found.mode() & 0o022 == 0)
}

#[cfg(not(unix))]
fn make_private(folder: &Path) -> io::Result<bool> {
    fs::create_dir_all(folder).map(|()| true)
}

fn key(project: &Project) -> String {
    let texts = (shim::FIXED, shim::ESCAPE, shim::OFFICIAL_HEADERS);
    let ours = (env!("CARGO_PKG_VERSION"), texts, COMPILE_FLAGS);
    let mut key = DefaultHasher::new();
    (ours, env::consts::ARCH, env::var_os("LIBRARY_PATH"), project).hash(&mut key);
    format!("{:016x}", key.finish())
}

fn checksum(
    project: &Project,
    inputs: &[PathBuf],
    code: &[u8],
    findings: &Findings,
) -> Option<String> {
    // `#include "name"` looks beside the including file first.
    let beside = inputs.iter().filter(|it| !is_of_system(it)).filter_map(|it| it.parent());
    let listed = project.folders.iter().chain(&project.other_folders).map(PathBuf::as_path);
    let folders = distinct(listed.chain(beside).map(Path::to_owned).collect());
    let mut checksum = DefaultHasher::new();
    (code, findings).hash(&mut checksum);
    for input in inputs {
        (fs::read(input).ok()?, namesakes(&folders, input)).hash(&mut checksum);
    }
    Some(format!("{:016x}", checksum.finish()))
}

/// For each name by which `input` may have been included, which folders have a file of that name.
/// A new header can hide an old one without changing any file.
fn namesakes(folders: &[PathBuf], input: &Path) -> Vec<u8> {
    let names = input.ancestors().skip(1).filter_map(|folder| input.strip_prefix(folder).ok());
    let mut found = Vec::new();
    for name in names {
        found.extend(folders.iter().map(|folder| u8::from(folder.join(name).is_file())));
    }
    found
}

/// Whether one of the model's files may depend on the absence of a file, which no compiler reports.
fn asks_for_files(input: &Path) -> bool {
    !is_of_system(input) && fs::read_to_string(input).is_ok_and(|it| it.contains("__has_include"))
}
