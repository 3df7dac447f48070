//! What `rvmt run` prints.

use crate::cli::output::Output;
use crate::cli::status::{Outcome, Status};
use rvmt_impl::engine::{End, Options, Report, RunError, Violation};
use rvmt_run::{Explanation, Monitored, describe, is_limit};
use rvmt_spec::monitor::Property;
use serde_json::{Value, json};

pub struct Summary<'a> {
    pub model: &'a Monitored<'a>,
    pub options: &'a Options,
    pub report: &'a Report,
}

impl Summary<'_> {
    pub fn print(&self, output: Output) -> Outcome {
        let report = self.report;
        if let Some(error) = &report.error {
            output.error(&format!("at step {}: {}", error.step, self.describe(error)));
        }
        output.report(|| self.json(), || self.text())?;
        Ok(match report.end {
            End::Error if report.error.as_ref().is_some_and(is_limit) => Status::Inconclusive,
            End::Error => Status::ModelError,
            _ if report.violations.is_empty() => Status::Fine,
            _ => Status::Finding,
        })
    }

    fn describe(&self, error: &RunError) -> String {
        describe(&error.cause, self.model.loaded(), self.model.properties())
    }

    fn explanations(&self) -> impl Iterator<Item = Explanation> {
        let (system, properties) = (&self.model.loaded().system, self.model.properties());
        let explain = |it: &Violation| Explanation::of_run(system, &properties[it.monitor], it);
        self.report.violations.iter().map(explain)
    }

    fn json(&self) -> Value {
        let report = self.report;
        let monitor = |(index, property): (usize, &Property)| {
            let standing = report.standings.get(index);
            json!({ "name": property.name, "verdict": standing.map(|it| it.verdict.to_string()), "step": standing.map(|it| it.step) })
        };
        let error =
            |error: &RunError| json!({ "step": error.step, "message": self.describe(error) });
        json!({
            "steps": report.steps,
            "seconds": report.elapsed.as_secs_f64(),
            "end": report.end.to_string(),
            "monitors": self.model.properties().iter().enumerate().map(monitor).collect::<Vec<_>>(),
            "error": report.error.as_ref().map(error),
            "violations": self.explanations().collect::<Vec<_>>(),
            "threads": self.options.threads,
            "seed": self.options.seed,
        })
    }

    fn text(&self) -> String {
        let report = self.report;
        let ending = match report.end {
            End::Steps => "reached the limit",
            End::Deadlock => "deadlock",
            End::Violation => "stopped at a violation",
            End::Error => "stopped at an error",
            _ => "interrupted",
        };
        let plural = if report.steps == 1 { "" } else { "s" };
        let mut lines = vec![format!(
            "{} step{plural} in {:.3} s: {ending}",
            report.steps,
            report.elapsed.as_secs_f64()
        )];
        for (property, standing) in self.model.properties().iter().zip(&report.standings) {
            lines.push(format!(
                "{}: {} since step {}",
                property.name, standing.verdict, standing.step
            ));
        }
        lines.extend(self.explanations().map(|explanation| format!("\n{explanation}")));
        lines.join("\n")
    }
}
