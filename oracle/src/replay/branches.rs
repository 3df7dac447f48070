//! The set of runs that a replay follows.

use super::branch::Branch;
use super::{Conformance, Doubt, Fault};
use itertools::Itertools;
use rvmt_spec::id::ComponentId;
use std::collections::{BTreeSet, HashMap};

/// The most runs that are followed at once.
const MAX_BRANCHES: usize = 4096;
/// How many are followed once that limit has been passed, and not all can be anyway.
const SAMPLED_BRANCHES: usize = 64;

/// All runs that fit the lines so far. There is always one.
pub(super) struct Branches {
    pub all: Vec<Branch>,
    /// The components in which they may differ.
    touched: BTreeSet<ComponentId>,
    /// The first step in which they may differ.
    forked_at: Option<u64>,
    /// The line from which on only some are followed.
    sampled_at: Option<u64>,
}

impl Branches {
    pub(super) fn new(first: Branch) -> Branches {
        Branches { all: vec![first], touched: BTreeSet::new(), forked_at: None, sampled_at: None }
    }

    /// Goes on from each branch in each of its `ways`. Some branch must have one.
    pub(super) fn fork<T>(&mut self, ways: Vec<Vec<T>>, mut go: impl FnMut(&mut Branch, T)) {
        let mut next = Vec::new();
        for (branch, ways) in self.all.drain(..).zip(ways) {
            // The last way gets the branch itself, whose state then changes in place.
            for (mut branch, way) in std::iter::repeat_n(branch, ways.len()).zip(ways) {
                go(&mut branch, way);
                next.push(branch);
            }
        }
        self.all = next;
    }

    /// Keeps one of any branches that have become equal, after a line that `changed` these.
    pub(super) fn merge(&mut self, changed: impl IntoIterator<Item = ComponentId>) {
        if self.all.len() > 1 {
            self.touched.extend(changed);
            self.forked_at.get_or_insert(self.all[0].history.steps);
            let mut kept: Vec<Branch> = Vec::new();
            let mut alike = HashMap::<u64, Vec<usize>>::new();
            for branch in self.all.drain(..) {
                let alike = alike.entry(branch.fingerprint(&self.touched)).or_default();
                if !alike.iter().any(|&other| kept[other].agrees(&branch, &self.touched)) {
                    alike.push(kept.len());
                    kept.push(branch);
                }
            }
            self.all = kept;
        }
        if self.all.len() == 1 && self.sampled_at.is_none() {
            self.touched.clear();
            self.forked_at = None;
        }
    }

    /// Keeps only some branches if there are too many. Any one can still show that the run conforms.
    pub(super) fn bound(&mut self, line: u64) {
        if self.all.len() > MAX_BRANCHES {
            self.sampled_at.get_or_insert(line);
        }
        if self.sampled_at.is_some() {
            self.all.truncate(SAMPLED_BRANCHES);
        }
    }

    /// Keeps the branches that have no fault, and gives their results; or else gives the first fault.
    pub(super) fn sift<T>(&mut self, results: Vec<Result<T, Fault>>) -> Result<Vec<T>, Fault> {
        if let Err(fault) = &results[0]
            && results.iter().all(Result::is_err)
        {
            return Err(fault.clone());
        }
        let mut passed = results.iter().map(Result::is_ok);
        self.all.retain(|_| passed.next() == Some(true));
        Ok(results.into_iter().flatten().collect())
    }

    /// Keeps the branch that stands for the run, and says if the run conforms, after `stop` or else
    /// at the last `line`. It conforms if one branch has no doubt, but its verdicts must not
    /// rest on which.
    pub(super) fn conclude(&mut self, stop: Option<Conformance>, line: u64) -> Conformance {
        let best = self.all.iter().position_min_by_key(|it| {
            (it.doubt.is_some(), it.history.model_error.is_some(), it.history.violations.len())
        });
        self.all.swap(0, best.expect("there is always a branch"));
        let verdicts = |branch: &Branch| -> Vec<_> {
            branch.known().1.iter().map(|standing| standing.verdict).collect()
        };
        let first = verdicts(&self.all[0]);
        let differ = self.all.iter().any(|it| it.doubt.is_none() && verdicts(it) != first);
        self.all.truncate(1);
        let too_many = |line| {
            let reason =
                format!("more than {MAX_BRANCHES} different runs fit the lines up to here");
            Doubt::new(line, reason)
        };
        let are_shared = first.is_empty() || self.all[0].known().0 < self.forked_at;
        match (stop, self.sampled_at, self.all[0].doubt.clone()) {
            (Some(_), Some(line), _) => too_many(line).into(),
            (Some(conformance), None, _) => conformance,
            (None, _, Some(doubt)) => doubt.into(),
            (None, Some(line), None) if !are_shared => too_many(line).into(),
            _ if differ => {
                Doubt::new(line, "several runs fit all lines, and their verdicts differ").into()
            }
            _ => Conformance::Conforms,
        }
    }
}
