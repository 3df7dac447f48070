//! What maximal progress and the rules leave of an interaction's interval.
//!
//! Whatever a busy component may turn out to enable counts as lying above. Its deadline ends the
//! interval, but lifts no priority. Both can only shorten an interval.

use super::enabled::{Enabled, Entry};
use super::source::{Source, SourceId, Sources};
use crate::bits::Bits;
use crate::code::Caller;
use crate::program::{CompoundRules, TooMany};
use crate::resolve::{Context, ListId, Priorities, Status, Truth, Walk};
use crate::time::{Constraint, Edge, Span};
use rvmt_spec::id::{CompoundId, ConnectorId};
use rvmt_spec::model::Urgency;
use smallvec::SmallVec;

/// An interaction: its connector, and its position among that one's entries.
type At = (ConnectorId, usize);

/// The rules whose guards may hold on the chains from an interaction.
struct Chains<'a, 'p> {
    enabled: &'a mut Enabled<'p>,
    met: SmallVec<[usize; 8]>,
    is_sure: bool,
}

/// An entry after priorities, and whether busy components had no part in that.
#[derive(Clone, Copy)]
struct Kept {
    entry: Entry,
    is_sure: bool,
    /// The first deadline that it may take over.
    earliest_end: Edge,
}

impl Kept {
    fn whole(entry: Entry) -> Kept {
        Kept { entry, is_sure: true, earliest_end: Edge::NONE }
    }
}

impl<'p> Enabled<'p> {
    /// The instants at which an interaction may start, among those to which time may pass.
    #[inline(never)]
    pub fn allowed(
        &mut self,
        context: &mut Context,
        source: &Source,
        at: At,
        wait: Span,
    ) -> (Span, Status) {
        let mut kept = Kept::whole(self.entries[at.0][at.1]);
        // The deadline of an interaction that fires alone is already part of `wait`.
        if source.is_beside_export {
            self.inherit(context, at, &mut kept);
        }
        let wait = Span { to: wait.to.min(kept.earliest_end), ..wait };
        self.give_way(context, at, &mut kept, Some(wait));
        (kept.entry.constraint.span.and(wait), kept.entry.status)
    }

    /// What a connector further up sees of an interaction that leaves its compound.
    pub fn for_export(
        &mut self,
        context: &mut Context,
        sources: &Sources,
        connector: ConnectorId,
        index: usize,
    ) -> Entry {
        let own = self.entries[connector][index];
        let is_plain = !sources.all[connector].has_priorities
            && self.program.rules_around(connector).rules.is_empty();
        if is_plain || !own.is_enabled() {
            return own;
        }
        let mut kept = Kept::whole(own);
        self.inherit(context, (connector, index), &mut kept);
        self.give_way(context, (connector, index), &mut kept, None);
        let (Kept { entry, is_sure, .. }, may_inherit) = (kept, kept.earliest_end != Edge::NONE);
        let least = if may_inherit { Urgency::Delayable } else { Urgency::Lazy };
        let urgency = own.constraint.urgency.max(least);
        let constraint = Constraint { urgency, is_vague: true, ..own.constraint };
        // What it stands for may be a smaller interaction, which takes over other deadlines.
        let is_sure = is_sure && (own.status.truth() == Truth::Yes || !may_inherit);
        if is_sure { entry } else { Entry { constraint, status: Status::Maybe, ..own } }
    }

    /// Takes from an interaction what those above it do not leave. Where the result is cut to a
    /// `wait`, anything that meets that is surely within reach.
    fn give_way(&mut self, context: &mut Context, at: At, kept: &mut Kept, wait: Option<Span>) {
        let (connector, own) = (at.0, kept.entry);
        let (rules, ahead) = (self.program.rules_around(connector), Span::since(self.now, false));
        let (met, status, mut is_sure) = self.chains(context, at);
        let near = wait.unwrap_or(Span::between(self.now, Edge::at(self.now)));
        let (mut span, mut later) = (own.constraint.span, SmallVec::<[Span; 4]>::new());
        let mut leaves_some = |high: &Entry, end: Edge| {
            let cut = high.constraint.span.and(Span::between(self.now, end));
            let high_span = if cut.is_empty() { high.constraint.span } else { cut };
            if high_span.meets(near) {
                span = span.after(high_span);
            } else if high_span.meets(ahead) {
                later.push(high_span);
            }
            is_sure &= high.status.truth() == Truth::Yes;
            wait.is_none_or(|wait| span.meets(wait))
        };
        // What a rule puts above it ends at its deadline, if it can meet that.
        let deadline = own.constraint.deadline(self.now);
        let larger = self.enabled_of(connector).filter(|&(other, _)| self.outgrows(other, at));
        let ruling = met.iter().map(|&rule| &rules.rules[rule]).flat_map(|rule| {
            let highs = rule.highs.iter().flat_map(|&high| self.enabled_of(high));
            highs.filter(|&(high, _)| rule.is_high(self.ends(high)))
        });
        // The larger interactions come first, and seldom leave anything.
        let is_left = (larger.map(|(_, high)| (high, Edge::NONE)))
            .chain(ruling.map(|(_, high)| (high, deadline)))
            .all(|(high, end)| leaves_some(high, end));

        kept.entry.status = own.status.and(status);
        kept.is_sure &= is_sure;
        if wait.is_some() && is_left && !later.is_empty() {
            self.inherit(context, at, kept);
        }
        let constraint = &mut kept.entry.constraint;
        constraint.span = constraint.span.and(span);
        let mut reach = Span::between(self.now, Edge::NONE);
        if is_left && later.iter().any(|high| high.from.first() > self.invariants.least().last()) {
            let (end, is_sure) = self.end_of_invariants(context, connector);
            (reach.to, kept.is_sure) = (end, kept.is_sure && is_sure);
        }
        constraint.give_way(&mut later, reach);
        kept.is_sure &= !constraint.is_vague && status.truth() == Truth::Yes;
    }

    /// An interaction takes over the first deadline that it can meet of those that rules put below it.
    fn inherit(&mut self, context: &mut Context, at: At, kept: &mut Kept) {
        let (program, own) = (self.program, kept.entry.constraint);
        let rules = program.rules_around(at.0);
        let compound = &program.system.compounds[program.system.connectors[at.0].compound];
        let mut first = own.deadline(self.now);
        for &connector in compound.connectors.iter().filter(|&&it| !rules.over(it).is_empty()) {
            for index in 0..self.entries[connector].len() {
                let low = self.entries[connector][index];
                let deadline = low.constraint.deadline(self.now);
                let can_meet =
                    own.span.contains(deadline.last()) || low.constraint.is_vague || own.is_vague;
                if !low.is_enabled() || deadline == Edge::NONE || !can_meet {
                    continue;
                }
                let (met, _, is_sure) = self.chains(context, (connector, index));
                let names_it = |&rule: &usize| {
                    rules.rules[rule].highs.contains(&at.0)
                        && rules.rules[rule].is_high(self.ends(at))
                };
                if met.iter().any(names_it) {
                    kept.earliest_end = kept.earliest_end.min(deadline);
                    if is_sure && low.status.truth() == Truth::Yes {
                        first = first.min(deadline);
                    } else {
                        kept.is_sure = false;
                    }
                }
            }
        }
        if first < own.deadline(self.now) {
            let span = Span { to: first, ..Span::ALWAYS };
            kept.entry.constraint =
                own.and(&Constraint { span, urgency: Urgency::Delayable, is_vague: false });
        }
    }

    /// The rules above an interaction, the status that their guards give it, and whether all surely hold.
    fn chains(&mut self, context: &mut Context, at: At) -> (SmallVec<[usize; 8]>, Status, bool) {
        let (program, ends) = (self.program, self.ends(at).clone());
        let compound = program.system.connectors[at.0].compound;
        let rules = &program.compounds[compound];
        let mut chains = Chains { enabled: self, met: SmallVec::new(), is_sure: true };
        let walked = chains.allows(context, (compound, rules), rules.over_ends(at.0, &ends));
        (chains.met, walked.map_or(Status::Maybe, |(status, _)| status), chains.is_sure)
    }

    fn enabled_of(&self, connector: ConnectorId) -> impl Iterator<Item = (At, &Entry)> {
        let entries = self.entries[SourceId(connector.0)].iter().enumerate();
        entries.filter(|(_, it)| it.is_enabled()).map(move |(index, it)| ((connector, index), it))
    }

    fn ends(&self, (connector, index): At) -> &Bits {
        &self.forest.joint(&self.forest.offers(ListId(connector.0))[index]).0.ends
    }

    fn outgrows(&self, (connector, large): At, (_, small): At) -> bool {
        let offers = self.forest.offers(ListId(connector.0));
        large != small && self.forest.is_outgrown(&offers[small], &offers[large])
    }

    /// That of the ready components within a connector's compound, and whether no busy one may bring
    /// an earlier.
    fn end_of_invariants(&self, context: &Context, connector: ConnectorId) -> (Edge, bool) {
        let [mut ready, mut busy] = [Edge::NONE; 2];
        for component in self.within[self.program.system.connectors[connector].compound].clone() {
            let least =
                if context.state.busy[component].is_some() { &mut busy } else { &mut ready };
            *least = self.invariants.get(component).min(*least);
        }
        (ready, ready <= busy)
    }

    /// Whether the guard of a rule holds. It is evaluated once in a state.
    pub fn rule_holds(
        &mut self,
        context: &mut Context,
        compound: CompoundId,
        rule: usize,
    ) -> Status {
        let rules = &self.program.compounds[compound];
        let known = &mut self.rules[rules.first_rule + rule];
        if known.0 != self.state_number {
            if rules.rules[rule].has_inputs {
                context.log.memos().begin_code(Caller::Rule(compound, rule));
            }
            *known = (self.state_number, context.rule_holds(compound, &rules.rules[rule]));
        }
        known.1
    }
}

impl<'p> Priorities<'p> for Chains<'_, 'p> {
    fn walk(&mut self) -> &mut Walk {
        &mut self.enabled.walk
    }

    fn holds(&mut self, context: &mut Context, compound: CompoundId, rule: usize) -> Status {
        let holds = self.enabled.rule_holds(context, compound, rule);
        self.is_sure &= holds.truth() != Truth::Maybe;
        holds
    }

    /// No rule ends the walk, since what lies above may leave a part of the interval.
    fn enables_high(
        &mut self,
        _: &mut Context,
        _: CompoundId,
        rule: usize,
    ) -> Result<Truth, TooMany> {
        self.met.push(rule);
        Ok(Truth::No)
    }

    fn after(&self, rules: &'p CompoundRules, rule: usize) -> &'p [usize] {
        &rules.graph.after[rule]
    }
}
