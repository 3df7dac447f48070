//! Looks for priority cycles. It reads states as a monitor does, so that no step has to wait for it.

use super::inputs::Inputs;
use crate::bits::Bits;
use crate::code::{Compiler, Log, Machine, Slot, Test, World};
use crate::program::Program;
use rvmt_spec::id::{ComponentId, CompoundId, Id, VarId, with_ids};
use rvmt_spec::monitor::{Observable, Property};
use rvmt_spec::semantics::{FaultKind, ModelError, Owner};
use rvmt_spec::system::SystemRule;

/// By the rule's position in its compound.
type Guards = Vec<(usize, Option<Test>)>;

pub(crate) struct PriorityCycles<'p> {
    program: &'p Program<'p>,
    /// Each compound that could have a cycle, with the guards of the rules that could lie on it.
    candidates: Vec<(CompoundId, Guards)>,
    /// The cells that those guards read. Without any, only the initial state needs a search.
    pub cells: Bits,
}

/// Everything that the properties, and the guards that could close a cycle, read.
pub(crate) fn observables(program: &Program, properties: &[Property]) -> Vec<Observable> {
    let mut read: Vec<_> = properties.iter().flat_map(Property::reads).copied().collect();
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
        let mut compile = |(index, rule): (_, &SystemRule)| {
            (index, rule.guard.as_ref().map(|guard| compiler.guard(guard)))
        };
        let candidates = with_ids(&program.compounds)
            .filter(|(_, rules)| !rules.graph.cyclic.is_empty())
            .map(|(id, _)| (id, cyclic_rules(program, id).map(&mut compile).collect()));
        let reads = observables(program, &[]).into_iter();
        let cells = reads.map(|read| inputs.operand(read).address.index()).collect();
        PriorityCycles { program, candidates: candidates.collect(), cells }
    }

    #[inline(never)]
    pub fn search(&self, frame: &mut [Slot], world: &World) -> Result<(), ModelError> {
        let mut machine = Machine { frame, world, log: &mut Log::Refusing };
        for &(compound, ref guards) in &self.candidates {
            let holding = guards.iter().filter(|(_, guard)| machine.holds(guard) == Ok(true));
            let holding = holding.map(|(rule, _)| *rule).collect();
            if let Some(rule) = self.program.compounds[compound].graph.first_on_cycle(&holding) {
                let site = self.program.system.compounds[compound].priorities[rule].site;
                let fault = FaultKind::PriorityCycle.at(site);
                return Err(ModelError { owner: Owner::Compound(compound), fault });
            }
        }
        Ok(())
    }
}
