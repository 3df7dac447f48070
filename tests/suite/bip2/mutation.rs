//! Damaged models are refused with a place, or else they are well-typed.

use super::printing::TOUR;
use super::*;
use rvmt_impl::engine::Engine;
use rvmt_spec::timed;

const SPLINTERS: [&str; 16] = [
    "(",
    ")",
    "'",
    "\"",
    "/*",
    "{#",
    "*",
    "-",
    "\n",
    "é",
    "\0",
    "true",
    "1.5",
    "end",
    "99999999999999999999",
    "\\",
];

/// Splits a text at each change between letters and anything else.
fn pieces(text: &str) -> Vec<&str> {
    let in_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let pieces = text.as_bytes().chunk_by(|a, b| in_word(a) && in_word(b));
    pieces.map(|piece| str::from_utf8(piece).unwrap()).filter(|piece| *piece != " ").collect()
}

fn mutated(original: &str, random: &mut fastrand::Rng) -> String {
    let (mut text, pieces) = (original.to_owned(), pieces(original));
    for _ in 0..random.usize(1..3) {
        let (old, other) = (*random.choice(&pieces).unwrap(), *random.choice(&pieces).unwrap());
        let places: Vec<usize> = text.match_indices(old).map(|found| found.0).collect();
        let Some(&start) = random.choice(&places) else { continue };
        let new = match random.u8(..8) {
            0 => "",
            1 => random.choice(SPLINTERS).unwrap(),
            2 if random.u8(..10) == 0 => return text[..start].to_owned(),
            _ => other,
        };
        text.replace_range(start..start + old.len(), new);
    }
    text
}

/// `RVMT_MUTANTS` sets the number of mutants, for a longer search.
pub(crate) fn survives_mutation(original: &str) {
    let count = std::env::var("RVMT_MUTANTS").map_or(2000, |count| count.parse().unwrap());
    let mut accepted = 0;
    for seed in 0..count {
        let text = mutated(original, &mut fastrand::Rng::with_seed(seed));
        match load_text(&text, None) {
            Err(error) => assert!(error.column().is_some(), "{error}\n{text}"),
            Ok(loaded) => {
                accepted += 1;
                assert_reads_back(&loaded.system);
                // Both would panic on a model that is not well-typed.
                assert!(Engine::new(&loaded.system, &[]).is_ok());
                if loaded.system.is_timed() {
                    let state = timed::global::initial(&loaded.system, &Inputs::default());
                    drop(state.map(|state| timed::global::outlook(&loaded.system, &state, &[])));
                } else if let Ok(state) = global::initial(&loaded.system, &Inputs::default()) {
                    global::successors(&loaded.system, &state);
                }
            }
        }
    }
    assert!(accepted > count / 100 && accepted < count / 2, "{accepted} of {count} were accepted");
}

#[test]
fn mutants_of_a_model_with_every_construct() {
    survives_mutation(TOUR);
}

#[test]
fn mutants_of_a_timed_model() {
    survives_mutation(super::timed::TOUR);
}
