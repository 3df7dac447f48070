//! Mistakes about connectors and priorities. Each is written as the system that an engine with
//! that mistake runs in place of the real one.

use rvmt_spec::id::{ConnectorId, ConnectorTypeId, EndId, Id, with_ids};
use rvmt_spec::model::{Clause, ConnectorType, Ends, Expr, Factor, Side, Term, Value};
use rvmt_spec::semantics::{Answer, GlobalState, Origin, PartialState, Ready, defines, global};
use rvmt_spec::system::{Endpoint, System, SystemRule};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flaw {
    /// The official optimised engine's. It takes ends away one by one, and stops at a set of ends
    /// that has any interaction, although a smaller set may go with more of a lower connector.
    StopsAtFirstEnabledSet,
    /// A compound without rules is flattened, so maximal progress is not applied at its ports.
    FlattensCompounds,
    /// A connector's variables are not kept behind a compound's port: `up` runs again before
    /// `down`, and overwrites what came from above.
    RepeatsUp,
    /// Two rules in a row are joined before the run, under the guard of the first alone.
    JoinsRulesUnderFirstGuard,
    /// A rule on one interaction of a broadcast does not hold back the smaller ones.
    MatchesEndsExactly,
    /// A rule waits for the busy components at the ends of its high connector, and takes those
    /// further down to offer nothing.
    WaitsOneLevelDeep,
}

/// Where an engine stands.
#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub system: &'a System,
    pub partial: &'a PartialState,
    pub settled: &'a GlobalState,
    pub answers: &'a [Answer],
}

impl Flaw {
    /// The system that an engine with this flaw takes itself to be running.
    pub fn distort(self, scene: Scene) -> System {
        let mut seen = scene.system.clone();
        for (id, _) in with_ids(&scene.system.connectors) {
            match self {
                Flaw::StopsAtFirstEnabledSet => stop_at_first_enabled_set(&mut seen, id, scene),
                Flaw::FlattensCompounds => flatten_compounds(&mut seen, id),
                Flaw::RepeatsUp => repeat_up(&mut seen, id),
                Flaw::JoinsRulesUnderFirstGuard => join_rules(&mut seen, id, scene),
                Flaw::MatchesEndsExactly => match_ends_exactly(&mut seen, id, scene),
                Flaw::WaitsOneLevelDeep => wait_one_level_deep(&mut seen, id, scene),
            }
        }
        seen
    }
}

fn stop_at_first_enabled_set(seen: &mut System, id: ConnectorId, scene: Scene) {
    let connector = &scene.system.connectors[id];
    let is_built_on_another = connector.ports.iter().any(|it| matches!(it, Endpoint::Connector(_)));
    if !connector.top_level || !is_built_on_another {
        return;
    }
    let declared = scene.system.connector_type(id);
    let is_enabled = |ends: &Ends, clauses: &[Clause]| {
        let mut only = scene.system.clone();
        let term = |&end| Term { trigger: false, factor: Factor::End(end) };
        let rendezvous = own_type(&mut only, id);
        (rendezvous.definition, rendezvous.clauses) =
            (ends.iter().map(term).collect(), clauses.to_vec());
        !scene.maximal_ends(&only, id).is_empty()
    };
    let is_offered = |&end: &EndId| is_enabled(&Ends::from([end]), &[]);
    // The search reaches a set by taking the other offered ends away, from the first to the last.
    let is_missed = |ends: &Ends| {
        let others = (0..declared.ends.len()).map(EndId::new).filter(|end| !ends.contains(end));
        let others: Vec<EndId> = others.filter(is_offered).collect();
        (0..others.len()).any(|taken| {
            let larger: Ends = ends.iter().chain(&others[taken..]).copied().collect();
            defines(&declared.definition, &larger) && is_enabled(&larger, &declared.clauses)
        })
    };
    while let Some(ends) = scene.maximal_ends(seen, id).into_iter().find(is_missed) {
        let clauses = &mut own_type(seen, id).clauses;
        clauses.retain(|clause| clause.ends != ends);
        let guard = Some(Expr::Literal(Value::Bool(false)));
        clauses.push(Clause { ends, guard, up: Vec::new(), down: Vec::new() });
    }
}

fn flatten_compounds(seen: &mut System, id: ConnectorId) {
    for port in &mut seen.connectors[id].ports {
        while let Endpoint::Compound(compound, export) = *port
            && seen.compounds[compound].priorities.is_empty()
            && let [inner] = seen.compounds[compound].exports[export][..]
        {
            *port = inner;
        }
    }
}

fn repeat_up(seen: &mut System, id: ConnectorId) {
    if seen.connectors[id].top_level && seen.connector_type(id).export.is_some() {
        for clause in &mut own_type(seen, id).clauses {
            clause.down = [clause.up.clone(), clause.down.clone()].concat();
        }
    }
}

/// Joins the rules that meet in the connector `middle`.
fn join_rules(seen: &mut System, middle: ConnectorId, scene: Scene) {
    let compound = scene.system.connectors[middle].compound;
    let rules = &scene.system.compounds[compound].priorities;
    for first in rules.iter().filter(|rule| rule.high.connector() == Some(middle)) {
        for second in rules.iter().filter(|rule| rule.low.connector() == Some(middle)) {
            let meet = match (&first.high, &second.low) {
                (Side::One(_, high), Side::One(_, low)) => high.is_subset(low),
                _ => true,
            };
            let sides = first.low.connector().zip(second.high.connector());
            if meet && sides.is_some_and(|(low, high)| low != high) {
                let joined = SystemRule { high: second.high.clone(), ..first.clone() };
                seen.compounds[compound].priorities.push(joined);
            }
        }
    }
}

fn match_ends_exactly(seen: &mut System, id: ConnectorId, scene: Scene) {
    let is_passed_over = |rule: &SystemRule| match &rule.low {
        Side::One(low, ends) if *low == id => {
            let maximal = scene.maximal_ends(scene.system, id);
            !maximal.is_empty() && !maximal.contains(ends)
        }
        _ => false,
    };
    let compound = seen.connectors[id].compound;
    seen.compounds[compound].priorities.retain(|rule| !is_passed_over(rule));
}

fn wait_one_level_deep(seen: &mut System, id: ConnectorId, scene: Scene) {
    let connector = &scene.system.connectors[id];
    let rules = &scene.system.compounds[connector.compound].priorities;
    if !rules.iter().any(|rule| rule.high.connector() == Some(id)) {
        return;
    }
    let as_it_seems = |(component, ready): (_, &Arc<Ready>)| {
        let is_at_end = |port: &_| matches!(*port, Endpoint::Atom(at, _) if at == component);
        if scene.partial[component].ready().is_some() || connector.ports.iter().any(is_at_end) {
            return ready.clone();
        }
        Arc::new(Ready { offered: Vec::new(), ..Ready::clone(ready) })
    };
    let settled = &with_ids(scene.settled).map(as_it_seems).collect();
    if (Scene { settled, ..scene }).maximal_ends(scene.system, id).is_empty() {
        own_type(seen, id).definition.clear();
    }
}

impl Scene<'_> {
    /// The ends of the interactions of a connector that maximal progress keeps.
    fn maximal_ends(self, system: &System, id: ConnectorId) -> Vec<Ends> {
        let mut unruled = system.clone();
        unruled.compounds[system.connectors[id].compound].priorities.clear();
        let maximal =
            global::enabled_at(&unruled, self.settled, self.answers, Origin::Connector(id));
        let values = maximal.iter().map(|enabled| enabled.port_values(system, self.settled));
        values.map(|values| values.into_iter().map(|(end, _)| end).collect()).collect()
    }
}

/// Gives a connector a copy of its type, to change.
fn own_type(system: &mut System, id: ConnectorId) -> &mut ConnectorType {
    let (copy, types) = (system.connector_type(id).clone(), &mut system.model.connector_types);
    system.connectors[id].connector_type = ConnectorTypeId::new(types.len());
    types.push(copy);
    types.last_mut().unwrap()
}
