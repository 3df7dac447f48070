//! One trace, with all that the claims about traces speak of.

use super::evidence::Evidence;
use super::followers::{Follower, Following};
use super::report::step_name;
use super::theory::Definitions;
use super::{Claim, Stopped};
use itertools::Itertools;
use rvmt_spec::claims;
use rvmt_spec::semantics::partial::{self, Label};
use rvmt_spec::semantics::{Failure, PartialState};
use rvmt_spec::system::System;
use rvmt_spec::transform::{Guards, Windowed};
use rvmt_spec::witness::{
    Accumulated, GlobalTrace, PartialTrace, Prefix, Trace, witnesses, witnesses_step,
};

/// A system under a theory.
#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    pub theory: &'a dyn Definitions,
    pub system: &'a System,
}

/// A trace σ. The paper defines the rest by induction on σ, and so it is computed.
#[derive(Clone)]
pub(super) struct Instance {
    pub sigma: PartialTrace,
    witnesses: Vec<GlobalTrace>,
    acc: Accumulated,
    rgt: Prefix,
    /// Whether the last step extended RGT.
    is_monotonic: bool,
    followers: Vec<Follower>,
    windowed: Windowed<usize>,
    /// What happened in the last step.
    pub evidence: Evidence,
}

impl Subject<'_> {
    /// The trace without a step.
    pub fn start(self, initial: PartialState) -> Instance {
        let (sigma, acc) = (Trace::new(initial.clone()), Trace::new(initial));
        let rgt = self.theory.discriminant(&acc);
        let following = Following { theory: self.theory, sigma: &sigma, rgt: &rgt };
        Instance {
            witnesses: witnesses(self.system, &sigma),
            is_monotonic: true,
            followers: following.all(&following.initial()),
            windowed: Windowed::initial(&sigma),
            evidence: Evidence::default(),
            sigma,
            acc,
            rgt,
        }
    }

    /// The steps that can follow σ, none of which may fail.
    pub fn steps(self, sigma: &PartialTrace) -> Result<Vec<(Label, PartialState)>, Stopped> {
        let step = |(label, next): (Label, Result<_, _>)| match next {
            Ok(next) => Ok((label, next)),
            Err(failure) => Err(self.stopped(&sigma.then(label, sigma.last().clone()), failure)),
        };
        self.theory.partial(self.system, sigma.last()).into_iter().map(step).collect()
    }

    /// σ · label · q. The transformed system follows it in every way, or in one that `rng` draws.
    pub fn extend(
        self,
        before: &Instance,
        (label, q): (Label, PartialState),
        rng: Option<&mut fastrand::Rng>,
    ) -> Result<Instance, Stopped> {
        let Subject { theory, system } = self;
        let sigma = before.sigma.then(label.clone(), q.clone());
        let related = theory.related(system, &q);
        if related.is_empty() {
            // A step that is going to fail is the model's fault, and not that of a claim.
            partial::settle(system, &q).map_err(|failure| self.stopped(&sigma, failure))?;
        }
        let witnesses = witnesses_step(system, &before.witnesses, &label, &related);
        let acc = theory.acc_step(&before.acc, &label, &q);
        let rgt = theory.discriminant(&acc);
        let following = Following { theory, sigma: &sigma, rgt: &rgt };
        let followers = match rng {
            Some(rng) => {
                let one_each = before.followers.iter().dedup_by(|a, b| a.guards == b.guards);
                one_each.filter_map(|it| following.any(it, rng)).collect()
            }
            None => following.all(&before.followers),
        };
        let (_, windowed) = before.windowed.moves(&sigma, usize::MAX).remove(0);
        let mut evidence = Evidence::of_step(&before.windowed.pending, &label, &windowed.pending);
        evidence.no_witness = witnesses.is_empty();
        let is_monotonic = claims::rgt_is_monotonic(&before.rgt, &rgt);
        Ok(Instance { sigma, witnesses, acc, rgt, is_monotonic, followers, windowed, evidence })
    }

    /// The claims that fail on a trace, each with the variant of the RGT atom if that takes part.
    pub fn refuted(self, instance: &Instance) -> Vec<(Claim, Option<Guards>)> {
        let Instance { sigma, witnesses, acc, rgt, followers, .. } = instance;
        let of_function = [
            (Claim::Property1, witnesses.iter().all(|w| claims::property_1(w, sigma))),
            (Claim::Property2, claims::property_2(witnesses)),
            (Claim::Monotonicity, instance.is_monotonic),
            (Claim::Lemma1, witnesses.iter().all(|w| claims::lemma_1(w, acc))),
            (Claim::Lemma2, claims::lemma_2(self.system, acc)),
            (Claim::Proposition1, claims::proposition_1(self.system, acc, rgt)),
            (Claim::Lemma3, claims::lemma_3(sigma, acc)),
            (Claim::Lemma4, claims::lemma_4(sigma, acc)),
            (Claim::Theorem1, witnesses.iter().all(|w| claims::theorem_1(sigma, w, rgt))),
        ];
        let of_atom = Guards::ALL.into_iter().flat_map(|guards| {
            // An atom that cannot follow the trace neither holds nor delivers it.
            let all = |holds: &dyn Fn(&Follower) -> bool| {
                let mut own = followers.iter().filter(|it| it.guards == guards).peekable();
                own.peek().is_some() && own.all(holds)
            };
            let holds_acc = all(&|it| claims::proposition_2(&it.state.rgt, acc));
            let delivers = all(&|it| it.has_delivered(rgt));
            [(Claim::Proposition2, holds_acc), (Claim::Delivery, delivers)]
                .map(|(claim, holds)| (claim, holds, Some(guards)))
        });
        let all = of_function.map(|(claim, holds)| (claim, holds, None)).into_iter().chain(of_atom);
        all.filter_map(|(claim, holds, guards)| (!holds).then_some((claim, guards))).collect()
    }

    pub fn run(self, sigma: &PartialTrace) -> Vec<String> {
        sigma.steps.iter().map(|(label, _)| step_name(self.system, &label.clone().into())).collect()
    }

    fn stopped(self, sigma: &PartialTrace, failure: Failure) -> Stopped {
        Stopped { failure, run: self.run(sigma), is_shortest: false }
    }
}
