//! A model that has been checked, and is yet to be unfolded.

use super::check::{Root, check};
use super::find;
use super::loaded::{LoadOptions, Loaded};
use super::packages::{finished, packages};
use super::problem::Problem;
use super::syntax::Package;
use crate::cpp;
use crate::source::{Diagnostic, SourceFile, Sources};
use itertools::Itertools;
use rvmt_spec::id::{CompoundTypeId, FileId};
use rvmt_spec::model::{Arithmetic, Builtin, Callee, Model, NativeCode, Position, Timing, Value};
use rvmt_spec::semantics::Fault;
use rvmt_spec::system;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::{self, Path, PathBuf};

/// Makes a call for a constant or a component's argument, or says why it failed.
pub type Caller<'a> = &'a mut dyn FnMut(&Model, Callee, &[Value]) -> Result<Value, String>;

/// A model whose constants and arguments are not computed yet, since they may need its C++.
#[derive(Debug)]
#[non_exhaustive]
pub struct CheckedModel {
    /// The root's arguments are its last constants.
    pub model: Model,
    pub root: CompoundTypeId,
    pub arithmetic: Arithmetic,
    /// Whether a constant or an argument calls `rand` or an external function.
    pub calls_at_load: bool,
    /// The path of each source, if they were read from files.
    pub paths: Vec<PathBuf>,
    timing: Timing,
    sources: Sources,
    root_text: String,
    /// Where the model itself names the root, if that is the one in use.
    root_declaration: Option<Position>,
    own: Vec<Builtin>,
    /// The `@cpp` files of each source.
    native: Vec<NativeCode>,
    builtin_calls: BTreeMap<Builtin, Position>,
    warnings: Vec<Problem>,
    float_divisions: Vec<Position>,
}

impl CheckedModel {
    /// Reads a model in BIP2 or BIP1, with the packages that it uses.
    pub fn read(
        path: &Path,
        options: &LoadOptions,
        arithmetic: Arithmetic,
    ) -> Result<Self, Diagnostic> {
        let (sources, paths) = find::read_model(path, &options.include_dirs)?;
        Ok(CheckedModel {
            paths,
            ..CheckedModel::of(sources, options.root.as_deref(), arithmetic)?
        })
    }

    /// Reads a model whose files are all given, the main one first. It opens no file.
    pub fn of(
        sources: Sources,
        root: Option<&str>,
        arithmetic: Arithmetic,
    ) -> Result<Self, Diagnostic> {
        CheckedModel::new(sources, root, arithmetic, &[])
    }

    /// The same model, in which these built-in functions are external ones.
    pub fn with_own(self, own: &[Builtin]) -> Result<Self, Diagnostic> {
        if own.is_empty() {
            return Ok(self);
        }
        let root = self.root_declaration.is_none().then_some(&*self.root_text);
        Ok(CheckedModel {
            paths: self.paths,
            ..CheckedModel::new(self.sources, root, self.arithmetic, own)?
        })
    }

    /// The folders of its files, and then `others`.
    pub fn folders(&self, others: &[PathBuf]) -> Vec<PathBuf> {
        let own = self.paths.iter().filter_map(|path| path.parent());
        own.map(Path::to_owned).chain(others.iter().cloned()).collect()
    }

    /// Gives each source and object file that lies beside the package that names it its whole path.
    pub fn locate_native_files(&mut self) {
        let located = |list: fn(&NativeCode) -> &Vec<String>| {
            let files = self.native.iter().enumerate().flat_map(|(index, code)| {
                let package = self.paths.get(index);
                list(code)
                    .iter()
                    .map(move |name| beside(package, name).unwrap_or_else(|| name.clone()))
            });
            files.unique().collect()
        };
        (self.model.native.sources, self.model.native.objects) =
            (located(|code| &code.sources), located(|code| &code.objects));
    }

    /// The built-in functions that it calls and of which its C++ has its own, each with where that is.
    /// The C++ is looked for in `folders`, and `extra` are further sources.
    pub fn own_builtins(&self, folders: &[PathBuf], extra: &[PathBuf]) -> Vec<(Builtin, String)> {
        if self.builtin_calls.is_empty() {
            return Vec::new();
        }
        let mut found = cpp::own_builtins(&self.model, folders, extra);
        found.retain(|(builtin, _)| self.builtin_calls.contains_key(builtin));
        found
    }

    pub(super) fn warn_of_own_builtins(&mut self, include_dirs: &[PathBuf]) {
        for (builtin, place) in self.own_builtins(&self.folders(include_dirs), &[]) {
            let cause = format!(
                "`{}` is built in, but the model's C++ has its own, in {place}",
                builtin.name()
            );
            let help = "only a run with --native calls that one";
            self.warnings.push(Problem::new(self.builtin_calls[&builtin], cause).help(help));
        }
    }

    /// Unfolds a model whose constants and arguments need no native code.
    pub fn unfold(self) -> Result<Loaded, Diagnostic> {
        self.unfold_with(&mut |model, callee, _| {
            Err(format!(
                "a constant or a component's argument can call `{}` only in `rvmt run --native`",
                model.callee_name(callee)
            ))
        })
    }

    /// Computes the constants and the arguments, and unfolds the root.
    pub fn unfold_with(self, caller: Caller) -> Result<Loaded, Diagnostic> {
        let CheckedModel {
            mut model, root, arithmetic, sources, root_text, float_divisions, ..
        } = self;
        let placed =
            |problem| place(at_declaration(problem, self.root_declaration), &sources, &root_text);
        let failed = |fault: Fault| placed(Problem::of_fault(&fault, &float_divisions));
        let declarations = Model { functions: model.functions.clone(), ..Model::default() };
        let state = RefCell::new((caller, Vec::new()));
        let calls = |callee, arguments: &[Value]| {
            let (caller, results) = &mut *state.borrow_mut();
            caller(&declarations, callee, arguments).inspect(|result| results.push(result.clone()))
        };
        let mut constants = system::constants(&model, arithmetic, &calls).map_err(failed)?;
        let declared = constants.len() - model.compound_types[root].parameters.len();
        model.constants.truncate(declared);
        let root = (root, constants.split_off(declared));
        let system = system::unfold(model, arithmetic, constants, root, &calls).map_err(failed)?;
        Ok(Loaded {
            system: system.with_timing(self.timing),
            warnings: self.warnings.into_iter().map(placed).collect(),
            own: self.own,
            results: state.into_inner().1,
            paths: self.paths,
            sources,
            root: root_text,
            float_divisions,
        })
    }

    fn new(
        sources: Sources,
        root: Option<&str>,
        arithmetic: Arithmetic,
        own: &[Builtin],
    ) -> Result<Self, Diagnostic> {
        if sources.files().is_empty() {
            return Err(Diagnostic::new("the model has no source file"));
        }
        let placed = |problem| place(problem, &sources, root.unwrap_or_default());
        let packages = packages(&sources).map_err(placed)?;
        let checked = CheckedModel::check(&sources, &packages, root, arithmetic, own);
        checked.map_err(|problem| placed(with_ignored_text(problem, &packages, &sources)))
    }

    fn check(
        sources: &Sources,
        packages: &[Package],
        chosen: Option<&str>,
        arithmetic: Arithmetic,
        own: &[Builtin],
    ) -> Result<Self, Problem> {
        let declared = packages[0].root.as_ref().filter(|_| chosen.is_none());
        let root_declaration = declared.map(|root| root.at);
        let moved = |problem| at_declaration(problem, root_declaration);
        let mut checker = check(packages, arithmetic, own)?;
        let text = match chosen.or(declared.map(|root| &*root.text)) {
            Some(text) => text.to_owned(),
            None => checker.only_root()?,
        };
        let root = Root::parse(&text).map_err(moved)?;
        let root = checker.root(&root).map_err(moved)?;
        let of_parser = packages.iter().filter_map(|package| package.ignored_text.clone());
        Ok(CheckedModel {
            model: finished(checker.model, packages),
            root,
            arithmetic,
            calls_at_load: checker.calls_at_load,
            paths: Vec::new(),
            timing: checker.timing,
            sources: sources.clone(),
            root_text: text.clone(),
            root_declaration,
            own: own.to_vec(),
            native: packages.iter().map(|package| package.native.clone()).collect(),
            builtin_calls: checker.builtin_calls,
            warnings: of_parser.chain(checker.warnings).collect(),
            float_divisions: checker.float_divisions,
        })
    }
}

fn beside(package: Option<&PathBuf>, name: &str) -> Option<String> {
    let path = path::absolute(package?).ok()?.parent()?.join(name);
    path.to_str().filter(|_| path.is_file()).map(str::to_owned)
}

fn at_declaration(problem: Problem, root: Option<Position>) -> Problem {
    match root {
        Some(at) if problem.at.file == Root::FILE => Problem { at, ..problem },
        _ => problem,
    }
}

fn place(problem: Problem, sources: &Sources, root: &str) -> Diagnostic {
    if problem.at.file != Root::FILE {
        return problem.in_sources(sources);
    }
    let at = Position { file: FileId(0), ..problem.at };
    Sources::from(SourceFile::new("--root", root)).place(problem.cause, at)
}

/// After one `end` too many, what seems to be missing may stand in the ignored text.
fn with_ignored_text(problem: Problem, packages: &[Package], sources: &Sources) -> Problem {
    match packages.iter().find_map(|package| package.ignored_text.clone()) {
        Some(ignored) if packages[0].compounds.is_empty() => ignored.help(problem.cause.message()),
        Some(Problem { at, cause }) if problem.cause.help().is_none() => {
            let file = &sources.files()[at.file].name;
            problem.help(format!("{file}:{}: {}", at.line, cause.message()))
        }
        _ => problem,
    }
}
