//! Partition refinement and its formulas, checked against the specification.

use super::{lts, starting_at};
use rvmt_impl::refine::{Classes, distinguish, equivalent, quotient};
use rvmt_spec::lts::{
    Action, Equivalence, Formula, Lts, Operator, TermId, bisimilar, bisimilarity, distinguishes,
    satisfies,
};

/// Hidden steps mostly lead a little way forward, which gives long hidden paths and few cycles.
fn random_lts(seed: u64, max_states: u32) -> Lts<(), u8> {
    let mut random = fastrand::Rng::with_seed(seed);
    let (states, labels, hidden_share) =
        (random.u32(1..=max_states), random.u8(1..4), random.f32());
    let transitions = (0..random.u32(0..3 * states)).map(|_| {
        let source = random.u32(..states);
        let label = if random.f32() < hidden_share { 0 } else { random.u8(1..=labels) };
        let is_near = random.u8(..10) < if label == 0 { 9 } else { 5 };
        let near = (source + random.u32(1..5)).min(states - 1);
        (source, label, if is_near { near } else { random.u32(..states) })
    });
    lts(states, transitions)
}

fn assert_classes_agree(system: &Lts<(), u8>, equivalence: Equivalence) -> usize {
    let (classes, expected) =
        (Classes::new(system, equivalence), bisimilarity(system, system, equivalence));
    for p in system.graph.node_indices() {
        for q in system.graph.node_indices() {
            let related = expected.contains(&(p, q));
            assert_eq!(classes.relate(p, q), related, "{equivalence:?} {p:?} {q:?} {system:?}");
        }
    }
    classes.count()
}

#[test]
fn classes_are_those_of_the_specification() {
    let mut all_three_differ = 0;
    for (seeds, max_states) in [(0..1000, 10), (2000..2012, 30)] {
        for system in seeds.map(|seed| random_lts(seed, max_states)) {
            let [strong, branching, weak] =
                Equivalence::ALL.map(|equivalence| assert_classes_agree(&system, equivalence));
            all_three_differ += usize::from(strong > branching && branching > weak);
        }
    }
    assert!(all_three_differ >= 5, "only {all_three_differ} systems tell the three apart");
}

#[test]
fn a_quotient_is_equivalent_and_minimal() {
    for seed in 0..150 {
        let system = random_lts(seed, 14);
        let system = starting_at(&system, (seed as u32 % system.graph.node_count() as u32).into());
        for equivalence in Equivalence::ALL {
            let small = quotient(&system, equivalence);
            assert!(bisimilar(&system, &small, equivalence), "{equivalence:?} {system:?}");
            assert_eq!(bisimilarity(&small, &small, equivalence).len(), small.graph.node_count());
        }
    }
}

#[test]
fn every_difference_has_a_formula_that_the_specification_confirms() {
    for left in (0..250).map(|seed| random_lts(seed, 30)) {
        for right in left.graph.node_indices().take(6).map(|state| starting_at(&left, state)) {
            for equivalence in Equivalence::ALL {
                let formula = distinguish(&left, &right, equivalence);
                let is_proof =
                    |formula| distinguishes(formula, &left, &right, equivalence, 1 << 20);
                let expected = (!equivalent(&left, &right, equivalence)).then_some(true);
                assert_eq!(formula.as_ref().map(is_proof), expected, "{equivalence:?} {right:?}");
            }
        }
    }
}

#[test]
fn the_specification_rejects_wrong_formulas() {
    let (direct, delayed) = (lts(2, [(0, 1, 1)]), lts(3, [(0, 0, 1), (1, 1, 2)]));
    let of = |modality| Formula::new(vec![Operator::And(Vec::new()), modality]).unwrap();
    let strong = of(Operator::Strong(Action::Visible(1), TermId(0)));
    let weak = of(Operator::Weak(Action::Visible(1), TermId(0)));
    assert!(distinguishes(&strong, &direct, &delayed, Equivalence::Strong, 10));
    assert!(!distinguishes(&strong, &delayed, &direct, Equivalence::Strong, 10));
    assert!(!distinguishes(&strong, &direct, &delayed, Equivalence::Weak, 10));
    assert!(!distinguishes(&weak, &direct, &delayed, Equivalence::Weak, 10));
    assert_eq!(satisfies(&delayed, &weak, 1), None);
    assert_eq!(Formula::<u8>::new(vec![Operator::Not(TermId(0))]), None);
}

/// Anything quadratic or recursive in the length would not get through these.
const LENGTH: u32 = 10_000;

#[test]
fn a_long_chain_is_told_from_a_longer_one() {
    let chain =
        |length: u32| lts(2 * length + 1, (0..2 * length).map(|at| (at, at as u8 % 2, at + 1)));
    let (short, long) = (chain(LENGTH / 2), chain(LENGTH / 2 + 1));
    for equivalence in Equivalence::ALL {
        let formula = distinguish(&short, &long, equivalence).unwrap();
        assert!(distinguishes(&formula, &short, &long, equivalence, 1 << 20));
    }
}

#[test]
fn a_long_hidden_path_with_an_exit_of_its_own_from_each_state_is_not_saturated() {
    let path = (0..LENGTH - 1).map(|at| (at, 0, at + 1));
    let exits = (0..LENGTH).map(|at| (at, 1, LENGTH + at));
    let countdown = (LENGTH..2 * LENGTH - 1).map(|at| (at, 2, at + 1));
    let system = lts(2 * LENGTH, path.chain(exits).chain(countdown));
    assert_eq!(Classes::new(&system, Equivalence::Weak).count(), 2 * LENGTH as usize);
}

#[test]
fn states_with_an_edge_to_every_link_of_a_chain_are_not_read_once_for_each() {
    let chain = (2..LENGTH - 1).map(|at| (at, 1, at + 1));
    let spokes = (2..LENGTH).flat_map(|at| [(0, 2, at), (1, 2, at)]);
    let system = lts(LENGTH, chain.chain(spokes));
    assert_eq!(Classes::new(&system, Equivalence::Strong).count(), LENGTH as usize - 1);
}
