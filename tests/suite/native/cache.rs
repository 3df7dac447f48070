//! When a library is built again, and when it is not.

#![cfg(unix)]

use super::Project;
use crate::support::finish;
use std::fs;
use std::os::unix::fs::PermissionsExt;

/// A compiler that notes each of its runs.
const COUNTING_COMPILER: &str = "echo >> \"$0.log\"; exec c++ \"$@\"";

#[test]
fn a_library_is_reused_until_anything_that_went_into_it_changes() {
    let declarations = "extern function int answer() extern function printf(string, int)";
    let project =
        Project::new(r#"include="answer.hpp""#, declarations, "", r#"printf("%d", answer());"#);
    project.write("compiler.sh", COUNTING_COMPILER);
    project.write("answer.hpp", "#include <value.h>\ninline int answer() { return VALUE; }");
    project.write("include/value.h", "#define VALUE 1");
    let log = project.path("compiler.sh.log");
    let answer = || {
        let mut run = project.command(0);
        run.args(["--native", "--json", "-I", &project.path("include")]);
        finish(run.env("CXX", format!("sh '{}'", project.path("compiler.sh")))).stderr
    };
    let answer_and_whether_built = || (answer(), fs::remove_file(&log).is_ok());

    std::thread::scope(|scope| {
        let rival = scope.spawn(answer);
        assert_eq!([answer(), rival.join().unwrap()], ["1", "1"]);
    });
    fs::remove_file(&log).unwrap();
    project.write("include/value.h", "#define VALUE 1");
    assert_eq!(answer_and_whether_built(), ("1".to_owned(), false), "the same content");
    project.write("include/value.h", "#define VALUE 2");
    assert_eq!(answer_and_whether_built(), ("2".to_owned(), true), "a nested header");
    project.write("value.h", "#include <sub/inner.h>").write("inner_value.h", "#define VALUE 4");
    project.write("include/sub/inner.h", "#include \"inner_value.h\"");
    assert_eq!(answer_and_whether_built(), ("4".to_owned(), true), "a header that hides it");
    project.write("include/sub/inner_value.h", "#define VALUE 3");
    assert_eq!(answer_and_whether_built(), ("3".to_owned(), true), "one beside the including file");

    let folder = project.0.path("cache/rvmt");
    assert_eq!(fs::metadata(&folder).unwrap().permissions().mode() & 0o777, 0o700);
    let entries: Vec<_> =
        fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    let [entry] = &entries[..] else { panic!("one entry and no leftovers: {entries:?}") };
    let whole = fs::read(entry).unwrap();
    fs::write(entry, &whole[..whole.len() - 100]).unwrap();
    assert_eq!(answer_and_whether_built(), ("3".to_owned(), true), "a damaged entry");
    fs::set_permissions(&folder, fs::Permissions::from_mode(0o777)).unwrap();
    assert_eq!(answer_and_whether_built(), ("3".to_owned(), true), "a folder open to others");
}
