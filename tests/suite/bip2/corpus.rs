//! Other people's models, which the official compiler accepts or refuses.

use super::assert_reads_back;
use crate::support::corpus;
use rvmt_lang::bip::{LoadOptions, load};
use std::path::Path;

/// The rows of a folder's `cases.tsv`.
pub(crate) fn cases(folder: &Path) -> Vec<Vec<String>> {
    let table = std::fs::read_to_string(folder.join("cases.tsv")).unwrap();
    let rows = table.lines().skip(1).map(|row| row.split('\t').map(str::to_owned).collect());
    let rows: Vec<Vec<String>> = rows.collect();
    assert!(!rows.is_empty());
    rows
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs ../shared/corpus")]
fn valid_models_load_and_read_back() {
    let folder = corpus("bip2");
    for case in cases(&folder) {
        let options = LoadOptions { root: Some(case[2].clone()), ..LoadOptions::default() };
        let loaded = load(&folder.join(&case[0]).join(&case[1]), &options);
        assert_reads_back(&loaded.unwrap_or_else(|error| panic!("{error}")).system);
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs ../shared/corpus")]
fn invalid_models_are_refused_for_the_official_reason() {
    let folder = corpus("invalid");
    for case in cases(&folder) {
        let error = load(&folder.join(&case[0]), &LoadOptions::default()).unwrap_err();
        let cause = if case[1].starts_with("Undefined") { "unknown" } else { "twice" };
        assert!(error.message().contains(cause), "{}: {error}", case[1]);
    }
}
