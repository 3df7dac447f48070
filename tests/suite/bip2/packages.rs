//! `use`, and the choice of the root.

use super::*;
use crate::support::Scratch;
use rvmt_lang::bip::{LoadOptions, Loaded, load, load_sources};
use rvmt_lang::source::Diagnostic;

const COUNTER: &str = "const data int N = 1
    atom type Counter(int n) data int x = n + N place s initial to s end";

/// Writes the files, and loads the first with `lib` to search in.
fn load_files(files: &[(&str, &str)], root: Option<&str>) -> Result<Loaded, Diagnostic> {
    let scratch = Scratch::new();
    for (name, text) in files {
        scratch.file(name, text);
    }
    let include_dirs = vec![scratch.path("lib").into()];
    let options = LoadOptions { root: root.map(str::to_owned), include_dirs };
    load(scratch.path(files[0].0).as_ref(), &options)
}

#[test]
fn packages_merge_into_one_model_and_keep_their_names_apart() {
    let main = "package app.main use near use far.away const data int N = 100
        compound type Top() component near.Counter a(N) component far.away.Counter b(near.N) end end";
    let near = format!("package near {COUNTER} end");
    let far = format!("package far.away use near {} end", COUNTER.replace("= 1", "= 10"));
    let files = [("app/main.bip", main), ("near.bip", &near), ("lib/far/away.bip", &far)];
    let loaded = load_files(&files, None).unwrap();
    assert_eq!(variables(&loaded.system, &initial(&loaded.system)), "a.x=101 b.x=11");
    assert_eq!(loaded.paths.len(), 3);
    assert_reads_back(&loaded.system);

    // The files are gone by now.
    assert_eq!(load_sources(loaded.sources, Some(&loaded.root)).unwrap().system, loaded.system);
}

#[test]
fn bad_uses_are_refused_in_the_file_that_has_them() {
    let (a, b) = (format!("package a {COUNTER} end"), format!("package b {COUNTER} end"));
    for (main, other, file, cause) in [
        ("use missing", "", "main.bip", "cannot find package `missing`"),
        ("use c", "package c use main end", "main.bip", "main -> c -> main"),
        ("use c", "package d end", "c.bip", "it declares `d`"),
        ("use c", "package c port type P(T t) end", "c.bip", "unknown data type"),
        ("use a use b const data int M = N", "", "main.bip", "`N` is ambiguous"),
        ("use c const data int M = N", "package c use a end", "main.bip", "unknown variable"),
    ] {
        let main = format!("package main {main} end");
        let files = [("main.bip", &*main), ("a.bip", &a), ("b.bip", &b), ("c.bip", other)];
        let error = load_files(&files, None).unwrap_err();
        assert!(
            error.message().contains(cause) && error.file().unwrap().ends_with(file),
            "{error}"
        );
    }
}

fn with_roots(roots: &str) -> String {
    format!(
        "package p {COUNTER}
           compound type Sized(int n) component Counter c(n) end {roots}
         end"
    )
}

#[test]
fn the_root_is_the_compound_that_nothing_holds() {
    let root = |roots| load_text(&with_roots(roots), None).map(|loaded| loaded.root);
    assert_eq!(
        root("compound type Top() component Mid m() end compound type Mid() end").unwrap(),
        "Top"
    );
    assert!(root("").unwrap_err().help().unwrap().contains("--root 'Sized(n)'"));
    let several = root("compound type A() end compound type B() end").unwrap_err();
    assert_eq!(several.message(), "several compound types could be the root: A, B");
}

#[test]
fn a_chosen_root_may_have_a_package_and_arguments() {
    for root in ["Sized(3)", "p.Sized(2 + N)", " Sized ( max(3, -4) ) "] {
        let system = load_text(&with_roots(""), Some(root)).unwrap().system;
        assert_eq!(variables(&system, &initial(&system)), "c.x=4");
        assert_reads_back(&system);
    }
    for (root, cause) in [
        ("Sized", "takes 1 argument, not 0"),
        ("Sized(true)", "`int` is needed"),
        ("Sized(1 / 0)", "division by zero"),
        ("Size(1)", "unknown component type"),
        ("Counter(1)", "must be a compound type"),
        ("Sized(1))", "found `)`"),
    ] {
        let error = load_text(&with_roots(""), Some(root)).unwrap_err();
        assert!(error.message().contains(cause) && error.file() == Some("--root"), "{error}");
    }
}
