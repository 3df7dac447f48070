//! What a build shows about the model's code: warnings that foretell a crash, and shared state.

use super::project::Project;
use crate::indexed::IndexSet;
use std::path::Path;
use std::process::{Command, Stdio};

/// Warnings of code that tends to work until it is optimised.
const OF_OPTIMISED_CODE: [&str; 3] =
    ["return-type", "uninitialized", "aggressive-loop-optimizations"];

/// The other warnings of undefined behaviour, in GCC and in Clang.
const OF_ALL_CODE: [&str; 19] = [
    "array-bounds",
    "dangling-pointer",
    "delete-incomplete",
    "delete-non-virtual-dtor",
    "div-by-zero",
    "division-by-zero",
    "format",
    "format-overflow",
    "free-nonheap-object",
    "implicit-function-declaration",
    "infinite-recursion",
    "int-conversion",
    "mismatched-new-delete",
    "nonnull",
    "return-local-addr",
    "return-stack-address",
    "stringop-overflow",
    "terminate",
    "use-after-free",
];

/// Functions of the C library that keep something between calls, without a lock.
const STATEFUL: [&str; 8] =
    ["strtok", "localtime", "gmtime", "ctime", "asctime", "drand48", "lrand48", "mrand48"];

/// How the variables of the compiler, the C++ library and the shim begin.
const NOT_THE_MODELS: [&str; 7] = [
    "std::",
    "__gnu_cxx::",
    "rvmt_shim::",
    "guard variable for ",
    "DW.ref.",
    "completed.",
    "__dso_handle",
];

#[derive(Default, Hash)]
pub(super) struct Findings {
    /// One line each.
    pub warnings: Vec<String>,
    /// Why the code may not be fit for several threads, as what "the model's C++" does.
    pub shared_state: Option<String>,
}

impl Findings {
    pub fn new(warnings: Vec<String>, library: &Path, project: &Project) -> Findings {
        let is_shared =
            |file: &&Path| file.extension().is_some_and(|end| end == "so" || end == "dylib");
        let others =
            project.objects.iter().chain(&project.linked).map(|it| &**it).filter(is_shared);
        Findings {
            warnings: IndexSet::from_iter(warnings).into_iter().collect(),
            shared_state: [library].into_iter().chain(others).find_map(shared_state),
        }
    }
}

/// Whether a file belongs to the compiler or to an installed library.
pub(super) fn is_of_system(file: &Path) -> bool {
    let roots =
        ["/usr/include", "/usr/lib", "/usr/local/include", "/Library", "/Applications", "/nix"];
    roots.iter().any(|root| file.starts_with(root))
}

/// The lines of a compiler's message that warn of undefined behaviour in the model's own files.
pub(super) fn grave_warnings(said: &str, build_folder: &Path) -> Vec<String> {
    let grave = |line: &str| {
        let ((place, text), option) = (line.split_once(": warning: ")?, option_of(line)?);
        let path = Path::new(place);
        let is_own =
            !is_of_system(path) && !path.starts_with(build_folder) && !place.starts_with("rvmt-");
        let is_grave = OF_OPTIMISED_CODE.contains(&option) || OF_ALL_CODE.contains(&option);
        (is_own && is_grave).then(|| format!("{place}: {text}"))
    };
    said.lines().filter_map(grave).collect()
}

pub(super) fn breaks_if_optimised(warning: &str) -> bool {
    option_of(warning).is_some_and(|option| OF_OPTIMISED_CODE.contains(&option))
}

/// `format` for a line that ends in `[-Wformat=]`.
fn option_of(line: &str) -> Option<&str> {
    line.rsplit_once("[-W")?.1.split(['=', ']']).next()
}

/// Reads a library's symbols with `nm`, which comes with every compiler's linker.
fn shared_state(library: &Path) -> Option<String> {
    let mut nm = Command::new("nm");
    nm.args(["--demangle", "--format=sysv"]).arg(library).stdin(Stdio::null());
    let listing = nm.output().map(|output| output.stdout).unwrap_or_default();
    let listing = String::from_utf8_lossy(&listing);
    if !listing.contains('|') {
        return Some("may have global variables, as `nm` cannot list its symbols".to_owned());
    }
    listing.lines().find_map(state_in)
}

/// A row is `name | value | class | type | size | line | section`.
fn state_in(row: &str) -> Option<String> {
    let columns: Vec<_> = row.rsplitn(7, '|').map(str::trim).collect();
    let [section, _, size, _, class, _, name] = columns[..] else { return None };
    if class == "U" {
        let name = name.split('@').next().filter(|name| STATEFUL.contains(name))?;
        return Some(format!("calls `{name}`, which has a global variable"));
    }
    if let Some(rest) = name.strip_prefix("rvmt_shim::mark_pointer<") {
        let ty = rest.strip_suffix(">()::mark")?.trim_end();
        return Some(format!("shares objects through pointers of type `{ty}`"));
    }
    let is_writable = [".data", ".bss", ".tdata", ".tbss"].contains(&section);
    let is_own = !NOT_THE_MODELS.iter().any(|start| name.starts_with(start));
    (is_writable && is_own && !size.is_empty()).then(|| format!("has the global variable `{name}`"))
}
