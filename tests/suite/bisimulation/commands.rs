//! `rvmt reduce` and `rvmt compare`.

use crate::support::{Scratch, cases, corpus, rvmt};
use std::fs;

const LATE_CHOICE: &str = "des (0, 3, 4)\n(0, coin, 1)\n(1, tea, 2)\n(1, coffee, 3)\n";
const EARLY_CHOICE: &str =
    "des (0, 4, 4)\n(0, coin, 1)\n(0, coin, 2)\n(1, tea, 3)\n(2, coffee, 3)\n";
const WITH_BOILING: &str =
    "des (0, 4, 4)\n(0, coin, 1)\n(1, boil, 2)\n(2, tea, 3)\n(2, coffee, 3)\n";

#[test]
#[cfg_attr(not(corpus), ignore = "needs ../shared/corpus")]
fn the_corpus_has_its_numbers_of_classes() {
    let folder = corpus("aut");
    for case in cases(&folder) {
        let (file, hidden) = (folder.join(&case[0]).display().to_string(), &case[1]);
        for (equivalence, expected) in ["strong", "branching", "weak"].iter().zip(&case[2..]) {
            let ran =
                rvmt(["reduce", &file, "--equivalence", equivalence, "--hide", hidden, "--json"]);
            assert_eq!(ran.json()["classes"].to_string(), *expected, "{file} {equivalence}");
        }
    }
}

#[test]
fn a_difference_is_a_finding_with_a_formula() {
    let scratch = Scratch::new();
    let (late, early) =
        (scratch.file("late.aut", LATE_CHOICE), scratch.file("early.aut", EARLY_CHOICE));
    let ran = rvmt(["compare", &late, &early, "--json"]);
    assert_eq!((ran.status, &ran.json()["equivalent"]), (1, &false.into()));
    assert_eq!(ran.json()["formula"], "<coin>(<tea>true && <coffee>true)");
    let bare = rvmt(["compare", &late, &early, "--no-explain"]);
    assert_eq!((bare.status, bare.stdout.as_str()), (1, "not equivalent (strong bisimilarity)\n"));
}

#[test]
fn hiding_a_label_can_make_systems_equivalent() {
    let scratch = Scratch::new();
    let (late, slow) =
        (scratch.file("late.aut", LATE_CHOICE), scratch.file("slow.aut", WITH_BOILING));
    let compare =
        |kind, label| rvmt(["compare", &late, &slow, "--equivalence", kind, "--hide", label]);
    assert_eq!(["strong", "branching", "weak"].map(|kind| compare(kind, "boil").status), [1, 0, 0]);
    assert_eq!(["b*", "co*"].map(|pattern| compare("weak", pattern).status), [0, 1]);
    let misspelled = compare("weak", "boill");
    assert_eq!(misspelled.status, 1);
    assert!(misspelled.stderr.contains("did you mean `boil`?"), "{misspelled:?}");
}

#[test]
fn the_quotient_is_written_but_never_over_the_input() {
    let scratch = Scratch::new();
    let (slow, small) = (scratch.file("slow.aut", WITH_BOILING), scratch.path("small.aut"));
    let reduce = |to: &str| rvmt(["reduce", &slow, "-e", "branching", "--hide", "boil", "-o", to]);
    assert_eq!(reduce(&small).status, 0);
    assert!(fs::read_to_string(&small).unwrap().starts_with("des (0, 3, 3)\n(0, \"coin\", "));
    assert_eq!(rvmt(["compare", &small, &scratch.file("late.aut", LATE_CHOICE)]).status, 0);
    assert_eq!(reduce(&slow).status, 2);
    assert_eq!(fs::read_to_string(&slow).unwrap(), WITH_BOILING);
}
