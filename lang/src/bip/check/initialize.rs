//! A connector's variables start at zero in a model, so initial values become code of its clauses.

use super::checker::Checker;
use crate::bip::limits::MAX_NESTING;
use crate::bip::problem::{Problem, Result};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use rvmt_spec::id::with_ids;
use rvmt_spec::model::{
    BinaryOp, Clause, ConnectorRef, ConnectorType, Ends, Expr, Statement, Type,
};
use rvmt_spec::semantics::defines;

impl Checker<'_> {
    pub(super) fn initialize(
        &mut self,
        connector: &mut ConnectorType,
        initial: Vec<Statement<ConnectorRef>>,
    ) -> Result<()> {
        let (at, exports) = (connector.site.0, connector.export.is_some());
        if initial.is_empty() {
            return Ok(());
        }
        if exports {
            self.add_missing_clauses(connector)?;
        }
        let values = fixed_values(connector, &initial)?;
        let size: usize = values.values().map(|value| value.parts().len()).sum();
        let read = |name: &ConnectorRef| values.get(name).cloned().unwrap_or(Expr::Read(*name));
        for clause in &mut connector.clauses {
            let reads = clause.guard.iter().flat_map(Expr::reads).count();
            self.spend(8 * (size * (1 + reads)) as u64, at)?;
            clause.guard = clause.guard.as_ref().map(|guard| guard.substitute(&read));
            let first =
                if exports || !clause.up.is_empty() { &mut clause.up } else { &mut clause.down };
            first.splice(..0, initial.iter().cloned());
        }
        Ok(())
    }

    fn add_missing_clauses(&mut self, connector: &mut ConnectorType) -> Result<()> {
        let listed: FxHashSet<Ends> = connector.clauses.iter().map(|c| c.ends.clone()).collect();
        let all = || with_ids(&connector.ends).map(|(end, _)| end);
        let subsets: Box<dyn Iterator<Item = Ends>> =
            match super::link::interactions(&connector.definition, &|_| 1) {
                1 => Box::new(std::iter::once(all().collect())),
                _ => Box::new(all().powerset().map(Ends::from_iter)),
            };
        for ends in subsets {
            self.spend(8 * connector.ends.len() as u64, connector.site.0)?;
            if defines(&connector.definition, &ends) && !listed.contains(&ends) {
                connector.clauses.push(Clause { ends, guard: None, up: vec![], down: vec![] });
            }
        }
        Ok(())
    }
}

/// The initial values, in a form that can stand for their variables in a guard.
fn fixed_values(
    connector: &ConnectorType,
    initial: &[Statement<ConnectorRef>],
) -> Result<FxHashMap<ConnectorRef, Expr<ConnectorRef>>> {
    let zero = || Box::new(Expr::Literal(Type::Float.zero()));
    let fixed = |statement: &Statement<ConnectorRef>| match statement {
        Statement::Assign(name @ ConnectorRef::Variable(id), value)
            if value.reads().next().is_none() && value.parts().len() <= MAX_NESTING =>
        {
            // An `int` would divide as an `int`.
            let as_float =
                || Expr::Binary(BinaryOp::Add, value.clone().into(), zero(), connector.site);
            let is_float = connector.variables[*id].ty == Type::Float;
            Ok((*name, if is_float { as_float() } else { value.clone() }))
        }
        _ => {
            let cause =
                "the initial values of a connector type's variables must be short constants";
            Err(Problem::new(connector.site.0, cause).help("assign them in `up` or `down`"))
        }
    };
    initial.iter().map(fixed).collect()
}
