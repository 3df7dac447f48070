//! Looks for priority cycles. It reads states as a monitor does, so that no step has to wait for it.

use super::inputs::Inputs;
use crate::bits::Bits;
use crate::code::{Address, Compiler, Log, Machine, Slot, Test, World};
use crate::lists::Lists;
use crate::program::Program;
use rvmt_spec::id::{ComponentId, CompoundId, Id, VarId, with_ids};
use rvmt_spec::monitor::{AnyProperty, Observable};
use rvmt_spec::semantics::{FaultKind, ModelError, Owner};
use rvmt_spec::system::SystemRule;

pub(crate) struct PriorityCycles<'p> {
    program: &'p Program<'p>,
    /// The rules that could lie on a cycle, compound by compound.
    rules: Vec<(CompoundId, usize, Option<Test>)>,
    /// For each cell, the positions there of those that read it.
    readers: Lists<u32>,
    /// The cells that have any. Without one, only the initial state needs a search.
    pub cells: Bits,
}

/// Which of those rules hold, by compound.
pub(crate) struct Holding {
    rules: Vec<Bits>,
    /// The positions of those whose guards have to be evaluated again.
    stale: Vec<u32>,
}

impl Holding {
    #[inline(always)]
    pub fn is_current(&self) -> bool {
        self.stale.is_empty()
    }
}

/// Everything that the properties, and the guards that could close a cycle, read.
pub(crate) fn observables(program: &Program, properties: &[AnyProperty]) -> Vec<Observable> {
    let mut read: Vec<_> = properties.iter().flat_map(AnyProperty::reads).copied().collect();
    for (compound, _) in with_ids(&program.compounds) {
        for guard in cyclic_rules(program, compound).filter_map(|(_, rule)| rule.guard.as_ref()) {
            read.extend(guard.reads().map(observable));
        }
    }
    read
}

fn observable(&(component, variable): &(ComponentId, VarId)) -> Observable {
    Observable::Variable(component, variable)
}

fn cyclic_rules<'p>(
    program: &'p Program,
    compound: CompoundId,
) -> impl Iterator<Item = (usize, &'p SystemRule)> {
    let rules = &program.system.compounds[compound].priorities;
    program.compounds[compound].graph.cyclic.iter().map(|rule| (rule, &rules[rule]))
}

impl<'p> PriorityCycles<'p> {
    pub fn new(program: &'p Program, inputs: &Inputs) -> PriorityCycles<'p> {
        let locate = |read: &_| inputs.operand(observable(read));
        let mut compiler = Compiler::new(program.system, &locate);
        let (mut rules, mut readers) = (Vec::new(), Vec::new());
        for (compound, _) in with_ids(&program.compounds) {
            for (index, rule) in cyclic_rules(program, compound) {
                let cells = rule.guard.iter().flat_map(|guard| guard.reads()).map(locate);
                readers.extend(cells.map(|cell| (cell.address.index(), rules.len() as u32)));
                rules.push((compound, index, compiler.optional_guard(&rule.guard)));
            }
        }
        readers.dedup();
        let cells = readers.iter().map(|&(cell, _)| cell).collect();
        PriorityCycles { program, rules, readers: Lists::new(inputs.len(), readers), cells }
    }

    /// What is known before any state.
    pub fn unknown(&self) -> Holding {
        let rules = vec![Bits::default(); self.program.compounds.len()];
        Holding { rules, stale: (0..self.rules.len() as u32).collect() }
    }

    /// Notes that a cell has a new value.
    #[inline(always)]
    pub fn change(&self, holding: &mut Holding, cell: Address) {
        self.readers.get(cell.index()).iter().for_each(|&reader| holding.stale.push(reader));
    }

    /// The state before had no cycle, so a new one passes through a rule that has come to hold.
    #[inline(never)]
    pub fn search(
        &self,
        holding: &mut Holding,
        frame: &mut [Slot],
        world: &World,
    ) -> Result<(), ModelError> {
        let mut machine = Machine { frame, world, log: &mut Log::Refusing };
        holding.stale.retain(|&position| {
            let (compound, rule, guard) = &self.rules[position as usize];
            let holds = machine.holds(guard).unwrap_or(false);
            if !holds {
                holding.rules[*compound].remove(*rule);
            }
            holds && holding.rules[*compound].insert(*rule)
        });
        let closing = holding.stale.drain(..).filter_map(|position| {
            let &(compound, rule, _) = &self.rules[position as usize];
            let graph = &self.program.compounds[compound].graph;
            graph.is_on_cycle(rule, &holding.rules[compound]).then_some(compound)
        });
        let Some(compound) = closing.min() else { return Ok(()) };
        let first = self.program.compounds[compound].graph.first_on_cycle(&holding.rules[compound]);
        let rule =
            &self.program.system.compounds[compound].priorities[first.expect("there is one")];
        let fault = FaultKind::PriorityCycle.at(rule.site);
        Err(ModelError { owner: Owner::Compound(compound), fault })
    }
}
