//! The claims about traces, on every partial-state trace up to a depth and on long random ones.

use super::evidence::Evidence;
use super::instance::{Instance, Subject};
use super::random_trace::Drawing;
use super::space::Explorer;
use super::{Claim, Counterexample, Cut, Finding, MAX_DEPTH, Options, Report, Scope, Stopped};
use rvmt_spec::semantics::{Inputs, Interaction, partial};
use rvmt_spec::transform::Step;
use rvmt_spec::witness::PartialTrace;
use std::collections::HashMap;

/// The greatest depth that is chosen by default.
const DEFAULT_DEPTH: usize = 12;

/// The search goes breadth first until it has this many traces for the threads to extend.
const SUBTREES: usize = 32;

/// `to_overlap` is a run after which two steps can overlap.
pub(super) fn check(
    subject: Subject,
    options: &Options,
    to_overlap: Option<Vec<Step<Interaction>>>,
    explorer: Explorer,
    report: &mut Report,
) -> Result<(), Stopped> {
    let initial = partial::initial(subject.system, &Inputs::default());
    let root = subject.start(initial.expect("B has an initial state"));
    let search = Search { subject, explorer, root };
    let by_default = || search.affordable_depth(DEFAULT_DEPTH, options.traces).max(1);
    let wanted = options.depth.unwrap_or_else(by_default);
    let depth = search.affordable_depth(wanted, explorer.max_states);
    let mut found = search.exhaustive(depth)?;
    (report.coverage.depth, report.coverage.traces) = (depth, std::mem::take(&mut found.traces));

    let count = options.random_traces.filter(|_| wanted > 0).unwrap_or(0);
    let mut rng = fastrand::Rng::with_seed(options.seed);
    let seeds: Vec<u64> = (0..count).map(|_| rng.u64(..)).collect();
    let random =
        |index: usize| search.along(seeds[index], options.random_length, &|it| it.random());
    for each in explorer.workers.map(count, random) {
        found.add(each?);
    }
    if let Some(lead) = to_overlap.filter(|_| count > 0 && !found.evidence.is_complete()) {
        found.add(search.along(options.seed, 2 * MAX_DEPTH, &|it| it.overtaking(&lead))?);
    }
    (report.coverage.random_traces, report.coverage.random_length) = (found.traces, found.longest);

    found.counterexamples.into_iter().for_each(|(claim, found)| report.refute(claim, found));
    let interrupted = explorer.control.is_interrupted().then_some(Cut::Interrupted);
    let cut = interrupted.or((depth < wanted).then_some(Cut::Traces(explorer.max_states)));
    let may_overlap = match report.findings[&Claim::Bisimilarity] {
        Finding::Inconclusive(_) => subject.system.components.len() > 1,
        _ => report.traits.concurrency,
    };
    for claim in Claim::all().filter(|claim| claim.scope() == Scope::Traces) {
        report.settle(claim, cut.or(found.evidence.lack(claim, may_overlap)));
    }
    Ok(())
}

struct Search<'a> {
    subject: Subject<'a>,
    explorer: Explorer<'a>,
    root: Instance,
}

#[derive(Default)]
struct Found {
    traces: usize,
    /// The steps of the longest random trace.
    longest: usize,
    evidence: Evidence,
    counterexamples: Vec<(Claim, Counterexample)>,
}

impl Found {
    fn add(&mut self, more: Found) {
        self.traces += more.traces;
        self.longest = self.longest.max(more.longest);
        self.evidence.add(more.evidence);
        self.counterexamples.extend(more.counterexamples);
    }
}

impl Search<'_> {
    /// The greatest depth, up to `wanted`, within which there are at most `budget` traces.
    fn affordable_depth(&self, wanted: usize, budget: usize) -> usize {
        let Subject { theory, system } = self.subject;
        let mut ending_in = HashMap::from([(self.root.sigma.initial.clone(), 1)]);
        let mut total: usize = 1;
        for depth in 0..wanted {
            for (q, traces) in std::mem::take(&mut ending_in) {
                for next in theory.partial(system, &q).into_iter().flat_map(|(_, next)| next) {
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

    fn exhaustive(&self, depth: usize) -> Result<Found, Stopped> {
        let visit = |instance: Instance, found: &mut Found| -> Result<Vec<Instance>, Stopped> {
            self.judge(&instance, found);
            found.traces += 1;
            if instance.sigma.steps.len() == depth {
                return Ok(Vec::new());
            }
            let steps = self.subject.steps(&instance.sigma)?.into_iter();
            steps.map(|step| self.subject.extend(&instance, step, None)).collect()
        };
        let (mut found, mut level) = (Found::default(), vec![self.root.clone()]);
        while (1..SUBTREES).contains(&level.len()) {
            for instance in std::mem::take(&mut level) {
                level.extend(visit(instance, &mut found)?);
            }
        }
        let subtree = |root: usize| {
            let (mut found, mut open) = (Found::default(), vec![level[root].clone()]);
            while let Some(next) = open.pop().filter(|_| !self.explorer.control.is_interrupted()) {
                open.extend(visit(next, &mut found)?.into_iter().rev());
            }
            Ok(found)
        };
        for below in self.explorer.workers.map(level.len(), subtree) {
            found.add(below?);
        }
        Ok(found)
    }

    /// Draws one trace, and checks each of its prefixes.
    fn along(
        &self,
        seed: u64,
        length: usize,
        draw: &dyn Fn(Drawing) -> Result<PartialTrace, Stopped>,
    ) -> Result<Found, Stopped> {
        let (mut found, rng) = (Found::default(), &mut fastrand::Rng::with_seed(seed));
        if self.explorer.control.is_interrupted() {
            return Ok(found);
        }
        let (subject, mut instance) = (self.subject, self.root.clone());
        let sigma = draw(Drawing { subject, sigma: instance.sigma.clone(), length, rng })?;
        (found.traces, found.longest) = (1, sigma.steps.len());
        for step in sigma.steps.into_iter().take_while(|_| !self.explorer.control.is_interrupted())
        {
            instance = subject.extend(&instance, step, Some(rng))?;
            self.judge(&instance, &mut found);
        }
        Ok(found)
    }

    fn judge(&self, instance: &Instance, found: &mut Found) {
        found.evidence.add(instance.evidence);
        for (claim, guards) in self.subject.refuted(instance) {
            let mut known = found.counterexamples.iter().filter(|(refuted, _)| *refuted == claim);
            if known.all(|(_, known)| instance.sigma.steps.len() < known.run.len()) {
                let run = self.subject.run(&instance.sigma);
                found.counterexamples.push((claim, Counterexample { run, formula: None, guards }));
            }
        }
        (self.explorer.control.progress)(1);
    }
}
