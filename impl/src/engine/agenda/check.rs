//! Decides whether a listed interaction is enabled and maximal, looking only at what that takes.

use super::above::Above;
use super::candidate::{Check, ListedId};
use super::mask::{Mask, Position};
use super::ready::Ready;
use super::table::Table;
use crate::bits::ones;
use crate::program::{CompoundRules, TooMany};
use crate::resolve::{Context, Priorities, Resolver, Status, Truth, Walk};
use rvmt_spec::id::CompoundId;
use rvmt_spec::semantics::Owner;

/// What has been found out in the present state.
pub(super) struct Findings {
    /// A number for that state.
    pub state: u64,
    /// For each listed interaction, whether it is enabled, and in which state.
    enabled: Vec<(u64, Status)>,
    walk: Walk,
}

pub(super) struct Checker<'a, 'b, 'p> {
    pub table: &'a Table<'p>,
    pub ready: &'b mut Ready,
    pub findings: &'b mut Findings,
    pub resolver: &'b mut Resolver<'p>,
}

impl Findings {
    pub fn new(table: &Table) -> Findings {
        let enabled = vec![(0, Status::No); table.listed.len()];
        Findings { state: 1, enabled, walk: Walk::new(table.program.rule_count) }
    }
}

impl<'a> Checker<'a, '_, '_> {
    /// Whether an interaction whose offers may all be made is enabled and maximal. If something lies
    /// above it, this also gives the candidates that the same cause keeps from starting.
    #[inline(always)]
    pub fn maximal(
        &mut self,
        context: &mut Context,
        id: ListedId,
    ) -> Result<(Status, Option<&'a Mask>), TooMany> {
        let listed = &self.table.listed[id];
        if listed.above.is_empty() {
            return Ok((self.enabled(context, id)?, None));
        }
        let (allowed, others) = self.allowed(context, listed.compound, &listed.above)?;
        if allowed.truth() == Truth::No {
            return Ok((allowed, others));
        }
        Ok((self.enabled(context, id)?.and(allowed), others))
    }

    #[inline(never)]
    fn allowed(
        &mut self,
        context: &mut Context,
        compound: CompoundId,
        above: &'a Above,
    ) -> Result<(Status, Option<&'a Mask>), TooMany> {
        let (table, rules) = (self.table, &self.table.program.compounds[compound]);
        let (outgrown, high) = self.any_enabled(context, &above.candidates)?;
        let below_high = high.map(|high| &table.candidates[high].below);
        if outgrown == Truth::Yes || above.rules.is_empty() {
            return Ok((Status::unless(outgrown), below_high));
        }
        let (allowed, rule) =
            self.allows(context, (compound, rules), above.rules.iter().copied())?;
        let below_rule = rule.map(|rule| &table.below_rules[rules.first_rule + rule]);
        Ok((allowed.and(Status::unless(outgrown)), below_rule.or(below_high)))
    }

    /// Whether one of some candidates is enabled, and which.
    #[inline(always)]
    fn any_enabled(
        &mut self,
        context: &mut Context,
        mask: &Mask,
    ) -> Result<(Truth, Option<usize>), TooMany> {
        let mut found = (Truth::No, None);
        for &chunk in &mask.0 {
            for bit in ones(self.ready.offered(chunk)) {
                let index = self.table.layout.candidate(Position::new(chunk.word, bit));
                let candidate = &self.table.candidates[index];
                let enabled = match candidate.check {
                    Check::Listed(id) => self.enabled(context, id)?.truth(),
                    _ if candidate.plan.busy_participant(context.state).is_some() => Truth::Maybe,
                    _ => Truth::Yes,
                };
                match enabled {
                    Truth::Yes => return Ok((enabled, Some(index))),
                    Truth::Maybe => found = (enabled, Some(index)),
                    Truth::No => {}
                }
            }
        }
        Ok(found)
    }

    /// Whether an interaction whose offers may all be made is enabled. If it is, its variables and
    /// those of the interactions below are as `up` leaves them.
    #[inline(always)]
    fn enabled(&mut self, context: &mut Context, id: ListedId) -> Result<Status, TooMany> {
        if self.table.listed[id].is_plain && context.state.busy_count == 0 {
            return Ok(Status::Yes);
        }
        self.go_up(context, id)
    }

    fn go_up(&mut self, context: &mut Context, id: ListedId) -> Result<Status, TooMany> {
        let (state, status) = self.findings.enabled[id];
        if state == self.findings.state {
            return Ok(status);
        }
        let (listed, state) = (&self.table.listed[id], &*context.state);
        let is_busy =
            state.busy_count > 0 && listed.components.iter().any(|&it| state.busy[it].is_some());
        let mut status = if is_busy { Status::Maybe } else { Status::Yes };
        for &(part, must_be_maximal) in &listed.parts {
            status = status.and(match must_be_maximal {
                true => self.maximal_part(context, part)?,
                false => self.enabled(context, part)?,
            });
            if status.truth() == Truth::No {
                break;
            }
        }
        if listed.goes_up && status.is_yes() {
            let mut machine = context.machine(&listed.frame);
            listed.code.reset(&mut machine.frame);
            let holds = listed.clause.map_or(Ok(true), |clause| clause.go_up(&mut machine));
            status = context.status(holds, Owner::Connector(listed.connector));
        }
        if let (Status::No, Some(position)) = (status, listed.refusable) {
            self.ready.refuse(position.chunk());
        }
        self.findings.enabled[id] = (self.findings.state, status);
        Ok(status)
    }

    #[inline(never)]
    fn maximal_part(&mut self, context: &mut Context, id: ListedId) -> Result<Status, TooMany> {
        Ok(self.maximal(context, id)?.0)
    }
}

impl<'a> Priorities<'a> for Checker<'a, '_, '_> {
    #[inline(always)]
    fn walk(&mut self) -> &mut Walk {
        &mut self.findings.walk
    }

    #[inline(always)]
    fn holds(&mut self, context: &mut Context, compound: CompoundId, rule: usize) -> Status {
        context.rule_holds(compound, &self.table.program.compounds[compound].rules[rule])
    }

    #[inline(always)]
    fn enables_high(
        &mut self,
        context: &mut Context,
        compound: CompoundId,
        rule: usize,
    ) -> Result<Truth, TooMany> {
        let rules = &self.table.program.compounds[compound];
        let above = &self.table.above_rules[rules.first_rule + rule];
        let mut enabled = self.any_enabled(context, &above.candidates)?.0;
        for &high in &above.unlisted {
            if enabled != Truth::Yes {
                enabled = enabled.max(self.resolver.enables(context, high, &rules.rules[rule])?);
            }
        }
        Ok(enabled)
    }

    #[inline(always)]
    fn after(&self, rules: &'a CompoundRules, rule: usize) -> &'a [usize] {
        &self.table.above_rules[rules.first_rule + rule].rules
    }
}
