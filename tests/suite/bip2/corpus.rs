//! Other people's models, which the official compiler accepts or refuses.

use super::assert_reads_back;
use crate::support::{bip2_models, cases, corpus, load_file};
use rvmt_lang::bip::{LoadOptions, load};

#[test]
#[cfg_attr(not(corpus), ignore = "needs ../shared/corpus")]
fn valid_models_load_and_read_back() {
    for (path, root) in bip2_models() {
        assert_reads_back(&load_file(&path, Some(&root)));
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
