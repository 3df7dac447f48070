//! Connector types, compiled.

use super::definition::Group;
use super::rules::end_bits;
use crate::bits::Bits;
use crate::code::{
    Address, Compiler, Failing, Indirect, Instruction, Machine, Operand, Slot, Test,
};
use rustc_hash::FxHashSet;
use rvmt_spec::id::{Id, VarId};
use rvmt_spec::model::{BinaryOp, Clause, ConnectorRef, ConnectorType, Expr};
use rvmt_spec::system::System;
use std::borrow::Cow;
use std::sync::OnceLock;

/// A type with at most this many ends remembers its sets for each choice of available ends.
const MOST_ENDS_REMEMBERED: usize = 6;

/// Its frame holds its variables and then the data of each end.
pub(crate) struct ConnectorCode {
    pub zeros: Vec<Slot>,
    /// Where the data of each end begin in the frame.
    pub end_offsets: Vec<usize>,
    pub frame_size: usize,
    pub definition: Group,
    /// The ends that are in every interaction.
    pub needed: Bits,
    /// All ends, those first.
    pub needed_first: Vec<usize>,
    /// The variables that its port exports.
    pub exported: Vec<VarId>,
    /// Whether its only interaction is that of all its ends.
    pub is_rendezvous: bool,
    /// Those that have code, sorted by their ends.
    pub clauses: Vec<ClauseCode>,
    pub has_guard: bool,
    /// Whether a guard or an `up` calls a function whose outcome a trace must hold.
    pub has_inputs: bool,
    remembered: Vec<[OnceLock<Vec<EndSet>>; 2]>,
}

pub(crate) struct ClauseCode {
    /// Its position among all clauses of its type.
    pub number: usize,
    ends: Bits,
    /// Its ends, in the order in which the guard first reads them.
    order: Vec<usize>,
    /// The guard's conjuncts, each with how many ends of `order` have been read by then.
    pub guard: Vec<(Test, usize)>,
    pub up: Vec<Instruction>,
    pub down: Vec<Instruction>,
    /// The places in the frame that `down` may assign.
    pub assigns: Bits,
}

/// A defined set of ends.
#[derive(Clone)]
pub(crate) struct EndSet {
    pub ends: Bits,
    /// The ends that its guard reads come first.
    pub order: Vec<usize>,
    /// For each end in rising order, its position in `order`.
    pub turns: Vec<usize>,
    /// A position in `clauses`.
    pub clause: Option<usize>,
}

/// Which interactions of a connector are of interest.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wanted {
    All,
    /// At least those that maximal progress keeps.
    Greatest,
}

/// A connector has more interactions than may be listed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TooMany;

impl ConnectorCode {
    pub fn compile(system: &System, declared: &ConnectorType) -> ConnectorCode {
        let mut frame_size = declared.variables.len();
        let mut end_offsets = Vec::new();
        for end in &declared.ends {
            end_offsets.push(frame_size);
            frame_size += system.model.port_types[end.port_type].fields.len();
        }
        let locate = |name: &ConnectorRef, going_down: bool| match *name {
            ConnectorRef::Variable(variable) => Operand {
                address: Address(variable.0),
                ty: declared.variables[variable].ty,
                writable: true,
            },
            ConnectorRef::Field(end, field) => Operand {
                address: Address(field.0).plus(end_offsets[end]),
                ty: system.model.port_types[declared.ends[end].port_type].fields[field].ty,
                writable: going_down,
            },
        };
        let (locate_up, locate_down) = (|it: &_| locate(it, false), |it: &_| locate(it, true));
        let mut rising = Compiler::new(system, &locate_up);
        let compile =
            |clause| ClauseCode::compile(clause, &mut rising, Compiler::new(system, &locate_down));
        let has_code = |it: &ClauseCode| it.goes_up() || !it.down.is_empty();
        let mut clauses: Vec<_> =
            declared.clauses.iter().enumerate().map(compile).filter(has_code).collect();
        clauses.sort_unstable_by(|a, b| a.ends.cmp(&b.ends));
        let (definition, end_count) = (Group::compile(&declared.definition), declared.ends.len());
        let needed = definition.needed();
        let optional = (0..end_count).filter(|&end| !needed.contains(end));
        let choices = if end_count <= MOST_ENDS_REMEMBERED { 1 << end_count } else { 0 };
        ConnectorCode {
            zeros: declared.variables.iter().map(|variable| Slot::zero(variable.ty)).collect(),
            has_inputs: rising.effects.has_inputs,
            end_offsets,
            frame_size,
            is_rendezvous: needed.len() == end_count,
            needed_first: needed.iter().chain(optional).collect(),
            needed,
            exported: declared.export.iter().flat_map(|port| port.variables.clone()).collect(),
            definition,
            has_guard: clauses.iter().any(ClauseCode::is_guarded),
            clauses,
            remembered: (0..choices).map(|_| Default::default()).collect(),
        }
    }

    /// The wanted defined subsets of `available`, each before its own subsets.
    #[inline]
    pub fn sets(
        &self,
        available: &Bits,
        wanted: Wanted,
        limit: usize,
    ) -> Result<Cow<'_, [EndSet]>, TooMany> {
        let Some(known) = self.remembered.get(available.low_word() as usize) else {
            return self.find_sets(available, wanted, limit).map(Cow::Owned);
        };
        let find = || self.find_sets(available, wanted, usize::MAX).unwrap_or_default();
        Ok(Cow::Borrowed(known[wanted as usize].get_or_init(find)))
    }

    fn find_sets(
        &self,
        available: &Bits,
        wanted: Wanted,
        limit: usize,
    ) -> Result<Vec<EndSet>, TooMany> {
        let (mut sets, mut seen) = (Vec::new(), FxHashSet::default());
        let mut open = vec![self.definition.greatest(available)];
        while let Some(ends) = open.pop().filter(|ends| !ends.is_empty()) {
            let clause = self.find_clause(&ends);
            let code = clause.map(|clause| &self.clauses[clause]);
            let order: Vec<_> = code.map_or_else(|| ends.iter().collect(), |it| it.order.clone());
            // Without a guard this set is enabled, and maximal progress rules out its subsets.
            let may_shrink = wanted == Wanted::All || code.is_some_and(ClauseCode::is_guarded);
            for &end in order.iter().filter(|&&end| may_shrink && !self.needed.contains(end)) {
                let mut rest = ends.clone();
                rest.remove(end);
                let smaller = self.definition.greatest(&rest);
                if !smaller.is_empty() && seen.insert(smaller.clone()) {
                    open.push(smaller);
                }
                if seen.len() > limit {
                    return Err(TooMany);
                }
            }
            let mut turns: Vec<_> = (0..order.len()).collect();
            turns.sort_by_key(|&turn| order[turn]);
            sets.push(EndSet { ends, order, turns, clause });
        }
        sets.sort_by_key(|set| std::cmp::Reverse(set.order.len()));
        Ok(sets)
    }

    /// The position in `clauses` of the one on these ends.
    pub fn find_clause(&self, ends: &Bits) -> Option<usize> {
        self.clauses.binary_search_by(|clause| clause.ends.cmp(ends)).ok()
    }

    /// Whether an interaction with this clause has anything to do on its way up.
    #[inline]
    pub fn goes_up(&self, clause: Option<&ClauseCode>) -> bool {
        !self.zeros.is_empty() || clause.is_some_and(ClauseCode::goes_up)
    }

    /// Sets the connector's variables to zero.
    #[inline(always)]
    pub fn reset(&self, Indirect { slots, table }: &mut Indirect) {
        for (&address, zero) in table.iter().zip(&self.zeros) {
            match (&mut slots[address], zero) {
                (Slot::Int(number), Slot::Int(_)) => *number = 0,
                (slot, _) => *slot = zero.clone(),
            }
        }
    }
}

impl ClauseCode {
    fn compile(
        (number, clause): (usize, &Clause),
        rising: &mut Compiler<ConnectorRef>,
        mut falling: Compiler<ConnectorRef>,
    ) -> ClauseCode {
        let (mut guard, mut order, mut read) = (Vec::new(), Vec::new(), Bits::default());
        let mut open: Vec<_> = clause.guard.iter().collect();
        while let Some(conjunct) = open.pop() {
            if let Expr::Binary(BinaryOp::And, left, right, _) = conjunct {
                open.extend([&**right, &**left]);
                continue;
            }
            for name in conjunct.reads() {
                if let ConnectorRef::Field(end, _) = name {
                    order.extend(read.insert(end.index()).then_some(end.index()));
                }
            }
            guard.push((rising.guard(conjunct), order.len()));
        }
        guard.retain(|(conjunct, _)| !conjunct.is_true());
        let ends = end_bits(&clause.ends);
        order.extend(ends.iter().filter(|&end| !read.contains(end)));
        let (up, down) = (rising.up(&clause.up), falling.action(&clause.down));
        ClauseCode { number, ends, order, guard, up, down, assigns: falling.effects.assigns }
    }

    /// Evaluates the guard and, if that holds, runs `up`.
    #[inline(always)]
    pub fn go_up(&self, machine: &mut Machine<Indirect>) -> Failing<bool> {
        for (conjunct, _) in &self.guard {
            if !machine.test(conjunct)? {
                return Ok(false);
            }
        }
        machine.run(&self.up).map(|()| true)
    }

    pub fn is_guarded(&self) -> bool {
        !self.guard.is_empty()
    }

    fn goes_up(&self) -> bool {
        self.is_guarded() || !self.up.is_empty()
    }
}
