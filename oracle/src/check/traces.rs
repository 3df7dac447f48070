//! The claims about traces, on every partial-state trace up to a depth.

use super::report::step_name;
use super::space::Explorer;
use super::theory::Definitions;
use super::{Claim, Counterexample, Cut, Report, Scope};
use rvmt_spec::claims;
use rvmt_spec::semantics::partial::{self, Label};
use rvmt_spec::semantics::{Inputs, Interaction, PartialState, Ready};
use rvmt_spec::system::System;
use rvmt_spec::transform::{Guards, StateOf, Step, Transformed, Tuple};
use rvmt_spec::witness::{Accumulated, PartialTrace, Prefix, Trace, acc, rgt, witnesses};
use std::collections::HashMap;
use std::sync::Arc;

/// The greatest depth that is chosen by default.
const DEFAULT_DEPTH: usize = 12;

/// The search goes breadth first until it has this many traces for the threads to extend.
const SUBTREES: usize = 32;

pub(super) fn check(
    theory: &dyn Definitions,
    system: &System,
    depth: Option<usize>,
    default_traces: usize,
    explorer: Explorer,
    report: &mut Report,
) {
    let initial = partial::initial(system, &Inputs::default()).expect("B has an initial state");
    let mut search = Search { theory, system, explorer, depth: 0 };
    let wanted = depth
        .unwrap_or_else(|| search.affordable_depth(&initial, DEFAULT_DEPTH, default_traces).max(1));
    search.depth = search.affordable_depth(&initial, wanted, explorer.max_states);

    let mut found = Found::default();
    let mut level = vec![Node::root(Trace::new(initial))];
    while (1..SUBTREES).contains(&level.len()) {
        level = level.into_iter().flat_map(|node| search.visit(node, &mut found)).collect();
    }
    let below = explorer.workers.map(level.len(), |root| search.subtree(&level[root]));
    for Found { traces, counterexamples } in [found].into_iter().chain(below) {
        report.coverage.traces += traces;
        counterexamples.into_iter().for_each(|(claim, found)| report.refute(claim, found));
    }
    report.coverage.depth = search.depth;
    let interrupted = explorer.control.is_interrupted().then_some(Cut::Interrupted);
    let too_many = (search.depth < wanted).then_some(Cut::Traces(explorer.max_states));
    report.conclude(Scope::Traces, interrupted.or(too_many));
}

struct Search<'a> {
    theory: &'a dyn Definitions,
    system: &'a System,
    explorer: Explorer<'a>,
    depth: usize,
}

/// A trace that is still to be checked.
#[derive(Clone)]
struct Node {
    sigma: PartialTrace,
    /// RGT of the trace without its last step.
    before: Option<Arc<Prefix>>,
    /// Every way in which the transformed system can have followed it up to that step.
    followers: Arc<Vec<Follower>>,
}

/// A state of the transformed system on one trace, with all that it has delivered.
#[derive(Clone, PartialEq)]
struct Follower {
    guards: Guards,
    state: StateOf<PartialTrace>,
    received: Vec<Tuple<Interaction, Arc<Ready>>>,
}

#[derive(Default)]
struct Found {
    traces: usize,
    /// For each claim, each is shorter than the ones before it.
    counterexamples: Vec<(Claim, Counterexample)>,
}

impl Node {
    fn root(sigma: PartialTrace) -> Node {
        let start = |guards| {
            let state = Transformed { system: &sigma, guards, window: usize::MAX }.initial();
            Follower { guards, state, received: Vec::new() }
        };
        Node { followers: Arc::new(Guards::ALL.map(start).into()), before: None, sigma }
    }
}

impl Search<'_> {
    fn steps(&self, q: &PartialState) -> impl Iterator<Item = (Label, PartialState)> + use<> {
        let successors = self.theory.successors(self.system, q).into_iter();
        successors.filter_map(|(label, next)| Some((label, next.ok()?)))
    }

    /// The greatest depth, up to `wanted`, within which there are at most `budget` traces.
    fn affordable_depth(&self, initial: &PartialState, wanted: usize, budget: usize) -> usize {
        let mut ending_in = HashMap::from([(initial.clone(), 1)]);
        let mut total: usize = 1;
        for depth in 0..wanted {
            for (q, traces) in std::mem::take(&mut ending_in) {
                for (_, next) in self.steps(&q) {
                    *ending_in.entry(next).or_insert(0) += traces;
                    total = total.saturating_add(traces);
                    if total > budget || self.explorer.control.is_interrupted() {
                        return depth;
                    }
                }
            }
        }
        wanted
    }

    fn subtree(&self, root: &Node) -> Found {
        let (mut found, mut open) = (Found::default(), vec![root.clone()]);
        while let Some(node) = open.pop().filter(|_| !self.explorer.control.is_interrupted()) {
            open.extend(self.visit(node, &mut found).into_iter().rev());
        }
        found
    }

    /// Checks one trace, and gives those that are one step longer.
    fn visit(&self, Node { sigma, before, followers }: Node, found: &mut Found) -> Vec<Node> {
        let (acc, rgt) = (acc(&sigma), Arc::new(rgt(&sigma)));
        let followers = Arc::new(self.follow(&sigma, &followers));
        let monotonic = before.is_none_or(|before| claims::rgt_is_monotonic(&before, &rgt));
        let of_function = self.of_function(&sigma, &acc, &rgt).into_iter();
        for (claim, holds) in of_function.chain([(Claim::Monotonicity, monotonic)]) {
            if !holds {
                self.refute(claim, &sigma, None, found);
            }
        }
        for Follower { guards, state, received } in followers.iter() {
            if !claims::proposition_2(&state.rgt, &acc) {
                self.refute(Claim::Proposition2, &sigma, Some(*guards), found);
            }
            if !claims::delivers_the_witness(received, &state.rgt, &rgt) {
                self.refute(Claim::Delivery, &sigma, Some(*guards), found);
            }
        }
        found.traces += 1;
        (self.explorer.control.progress)(1);
        if sigma.steps.len() == self.depth {
            return Vec::new();
        }
        let longer = |(label, q)| Node {
            sigma: sigma.then(label, q),
            before: Some(rgt.clone()),
            followers: followers.clone(),
        };
        self.steps(sigma.last()).map(longer).collect()
    }

    /// The claims of Section 4 on one trace. Some speak of its witness, if it has one.
    fn of_function(
        &self,
        sigma: &PartialTrace,
        acc: &Accumulated,
        rgt: &Prefix,
    ) -> [(Claim, bool); 8] {
        let witnesses = witnesses(self.system, sigma);
        [
            (Claim::Property1, witnesses.iter().all(|w| claims::property_1(w, sigma))),
            (Claim::Property2, claims::property_2(&witnesses)),
            (Claim::Lemma1, witnesses.iter().all(|w| claims::lemma_1(w, acc))),
            (Claim::Lemma2, claims::lemma_2(self.system, acc)),
            (Claim::Proposition1, claims::proposition_1(self.system, acc, rgt)),
            (Claim::Lemma3, claims::lemma_3(sigma, acc)),
            (Claim::Lemma4, claims::lemma_4(sigma, acc)),
            (Claim::Theorem1, witnesses.iter().all(|w| claims::theorem_1(sigma, w, rgt))),
        ]
    }

    /// The states at the end of σ that `earlier` ones lead to, with deliveries at any time.
    fn follow(&self, sigma: &PartialTrace, earlier: &[Follower]) -> Vec<Follower> {
        let is_at_end = |follower: &Follower| follower.state.components == sigma.steps.len();
        let (mut reached, mut open) = (Vec::new(), earlier.to_vec());
        open.reverse();
        while let Some(follower) = open.pop() {
            if reached.contains(&follower) {
                continue;
            }
            let guards = follower.guards;
            let b_r = Transformed { system: sigma, guards, window: usize::MAX };
            for (step, state) in self.theory.on_trace(&b_r, &follower.state) {
                let delivered = match step {
                    // The deliveries before the last step are among the `earlier` states.
                    Step::Deliver(_) if !is_at_end(&follower) => continue,
                    Step::Deliver(port) => state
                        .rgt
                        .copies()
                        .map(|copies| Tuple { interaction: port, ..copies.clone() }),
                    _ => None,
                };
                let received = follower.received.iter().cloned().chain(delivered).collect();
                open.push(Follower { guards, state, received });
            }
            reached.extend(is_at_end(&follower).then_some(follower));
        }
        reached
    }

    fn refute(
        &self,
        claim: Claim,
        sigma: &PartialTrace,
        guards: Option<Guards>,
        found: &mut Found,
    ) {
        let mut known = found.counterexamples.iter().filter(|(refuted, _)| *refuted == claim);
        if known.all(|(_, known)| sigma.steps.len() < known.run.len()) {
            let run =
                sigma.steps.iter().map(|(label, _)| step_name(self.system, &label.clone().into()));
            let counterexample = Counterexample { run: run.collect(), formula: None, guards };
            found.counterexamples.push((claim, counterexample));
        }
    }
}
