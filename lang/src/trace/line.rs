//! Reads the lines after the header, in two stages: their form, and then their names.

use super::calls::Call;
use super::{ClaimedError, ClaimedVerdict, Closing, Ending, Misfit, Names, json, value};
use rvmt_spec::id::{ComponentId, ConnectorId, PortId, TransitionId, VarId};
use rvmt_spec::model::{Marking, Value};
use rvmt_spec::monitor::Time;
use rvmt_spec::record::{Moment, TimeEvent};
use rvmt_spec::semantics::{Answer, Interaction, Move, Origin, Outcome};
use rvmt_spec::system::System;
use serde::Deserialize;
use serde::de::Error as _;
use serde_json::value::RawValue;
use serde_json::{Map, Value as Json};
use std::collections::BTreeMap;

const KINDS: &str = r#"exactly one of "fire", "done", "failed", "init" and "end", or "resume""#;

/// A well-formed line of a trace. Unknown fields are passed over, and so are those of time if the
/// system has none.
#[derive(Debug, Deserialize)]
pub struct Line {
    init: Option<String>,
    fire: Option<String>,
    done: Option<String>,
    failed: Option<String>,
    end: Option<Ending>,
    resume: Option<Box<RawValue>>,
    time: Option<Box<RawValue>>,
    ports: Option<Vec<String>>,
    via: Option<Vec<String>>,
    transitions: Option<BTreeMap<String, u32>>,
    at: Option<Places>,
    vars: Option<Map<String, Json>>,
    calls: Option<Vec<Call>>,
    answers: Option<Vec<Call>>,
    #[serde(default, deserialize_with = "json::if_it_fits")]
    thread: Option<u32>,
    #[serde(default, deserialize_with = "json::if_it_fits")]
    ns: Option<u64>,
    steps: Option<u64>,
    monitors: Option<Vec<ClaimedVerdict>>,
    error: Option<ClaimedError>,
}

#[derive(Debug, Deserialize)]
#[serde(untagged, expecting = "\"at\" must be a place or an array of places")]
enum Places {
    One(String),
    Several(Vec<String>),
}

/// What a line says about a system. A `None` stands for something that it leaves open.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ResolvedLine {
    /// The external calls of a component's initial transition.
    Init(ComponentId, Vec<Outcome>),
    /// An interaction starts.
    Fire(Fire),
    /// A component's β step.
    Done(Done),
    /// The run ends.
    End(Closing),
}

/// A `fire` line.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fire {
    pub origin: Origin,
    /// Its instant, in a timed system.
    pub time: Option<Time>,
    /// The ports of atoms that take part, in order.
    pub ports: Option<Vec<(ComponentId, PortId)>>,
    /// The connectors below the origin that take part, in order.
    pub via: Option<Vec<ConnectorId>>,
    /// The transitions of some participants.
    pub transitions: Vec<Move>,
    pub answers: Vec<Answer>,
    pub calls: Option<Vec<Outcome>>,
}

/// A `done` or a `failed` line.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Done {
    pub component: ComponentId,
    pub failed: bool,
    pub at: Option<Marking>,
    /// The others, except clocks, are as they were when the component was last ready.
    pub vars: Vec<(VarId, Value)>,
    pub calls: Option<Vec<Outcome>>,
}

impl Line {
    /// Reads a line, whatever the model.
    pub fn parse(text: &str) -> Result<Line, serde_json::Error> {
        if !text.trim_start().starts_with('{') {
            return Err(serde_json::Error::custom("expected a JSON object"));
        }
        let line: Line = json::parse(text)?;
        match line.untimed_kinds() {
            1 => Ok(line),
            0 if line.resume.is_some() => Ok(line),
            _ => Err(serde_json::Error::custom(format!("expected {KINDS}"))),
        }
    }

    fn untimed_kinds(&self) -> usize {
        let kinds = [&self.init, &self.fire, &self.done, &self.failed];
        kinds.into_iter().flatten().count() + usize::from(self.end.is_some())
    }

    /// The thread and the time, if it gives a time.
    pub fn moment(&self) -> Option<Moment> {
        self.ns.map(|nanoseconds| Moment { thread: self.thread.unwrap_or(0), nanoseconds })
    }

    /// The component whose β step it is.
    pub fn finisher(&self, names: &Names) -> Option<ComponentId> {
        names.component(self.done.as_ref().or(self.failed.as_ref())?).ok()
    }

    /// The interaction or the component that it is about, if the system has none of that name.
    pub fn unknown_name(&self, names: &Names) -> Option<&str> {
        match &self.fire {
            Some(name) => names.origin(name).is_none().then_some(name),
            None => self.component().filter(|name| names.component(name).is_err()),
        }
    }

    /// Whether it is the closing line.
    pub fn is_closing(&self) -> bool {
        self.end.is_some()
    }

    fn component(&self) -> Option<&str> {
        [&self.init, &self.done, &self.failed].into_iter().find_map(Option::as_deref)
    }

    /// What it says, if it is a `resume` line of a timed system.
    pub fn resume(&self, names: &Names) -> Option<Result<TimeEvent, Misfit>> {
        let at = self.resume.as_deref().filter(|_| names.is_timed)?;
        Some(match self.untimed_kinds() {
            0 => instant(at).and_then(|at| Ok(TimeEvent::Resume(at, self.answers(names)?))),
            _ => Err(Misfit::new(KINDS, "two of them")),
        })
    }

    fn answers(&self, names: &Names) -> Result<Vec<Answer>, Misfit> {
        self.answers.iter().flatten().map(|call| call.to_answer(&names.system.model)).collect()
    }

    /// What any other line says about a system, with the types of all values checked.
    pub fn resolve(&self, names: &Names) -> Result<ResolvedLine, Misfit> {
        let model = &names.system.model;
        let outcomes = |calls: &Vec<Call>| calls.iter().map(|it| it.to_outcome(model)).collect();
        let calls: Option<Vec<Outcome>> = self.calls.as_ref().map(outcomes).transpose()?;
        let answers = self.answers(names)?;
        if let Some(end) = self.end {
            if !names.is_timed
                && matches!(end, Ending::TimeLock | Ending::MissedDeadline | Ending::Until)
            {
                return Err(Misfit::new("an end of a model without time", format!("\"{end}\"")));
            }
            let (monitors, error) = (self.monitors.clone().unwrap_or_default(), self.error.clone());
            return Ok(ResolvedLine::End(Closing {
                end,
                steps: self.steps,
                monitors,
                error,
                answers,
            }));
        }
        if let Some(name) = &self.fire {
            return self.resolve_fire(names, name, answers, calls).map(ResolvedLine::Fire);
        }
        let resumes = || Misfit::new("a line of a model without time", r#""resume""#);
        let component = names.component(self.component().ok_or_else(resumes)?)?;
        match self.init {
            Some(_) => Ok(ResolvedLine::Init(component, calls.unwrap_or_default())),
            None => self.resolve_done(names, component, calls).map(ResolvedLine::Done),
        }
    }

    fn resolve_fire(
        &self,
        names: &Names,
        name: &str,
        answers: Vec<Answer>,
        calls: Option<Vec<Outcome>>,
    ) -> Result<Fire, Misfit> {
        let origin = names.fired(name)?;
        let ports = resolve_set(&self.ports, |port| names.port(port))?;
        let via = resolve_set(&self.via, |connector| names.connector(connector))?;
        let transition = |(name, &number): (&String, &u32)| {
            Ok(Move { component: names.component(name)?, transition: TransitionId(number) })
        };
        let transitions = self.transitions.iter().flatten().map(transition);
        let transitions = transitions.collect::<Result<_, _>>()?;
        let lacks_time = || Misfit::new(r#"a "time", since the model is timed"#, "none");
        let time = names.is_timed.then(|| instant(self.time.as_deref().ok_or_else(lacks_time)?));
        Ok(Fire { origin, time: time.transpose()?, ports, via, transitions, answers, calls })
    }

    fn resolve_done(
        &self,
        names: &Names,
        component: ComponentId,
        calls: Option<Vec<Outcome>>,
    ) -> Result<Done, Misfit> {
        let atom = names.system.atom_type(component);
        let place = |name: &String| {
            names.part_of(component, "a place", atom.places.iter().map(String::as_str), name)
        };
        let marking = |at: &Places| match at {
            Places::One(name) => Ok(Marking::from([place(name)?])),
            Places::Several(places) => places.iter().map(place).collect(),
        };
        let variable = |(name, json): (&String, &Json)| {
            let variable = names.variable(component, name)?;
            let ty = atom.variables[variable].ty;
            let misfit = || Misfit::new(format!("{} for {name}", value::describe(ty)), json);
            Ok((variable, value::decode(json, ty).ok_or_else(misfit)?))
        };
        Ok(Done {
            component,
            failed: self.failed.is_some(),
            at: self.at.as_ref().map(marking).transpose()?,
            vars: self.vars.iter().flatten().map(variable).collect::<Result<_, _>>()?,
            calls,
        })
    }
}

fn instant(json: &RawValue) -> Result<Time, Misfit> {
    let expected = "an instant in whole nanoseconds, from 0 to 2 * 10^36";
    value::decode_time(json.get()).ok_or_else(|| Misfit::new(expected, json))
}

fn resolve_set<T: Ord>(
    names: &Option<Vec<String>>,
    resolve: impl Fn(&str) -> Result<T, Misfit>,
) -> Result<Option<Vec<T>>, Misfit> {
    let Some(names) = names else { return Ok(None) };
    let mut items = names.iter().map(|name| resolve(name)).collect::<Result<Vec<T>, _>>()?;
    items.sort();
    Ok(Some(items))
}

impl Fire {
    /// Whether the line can stand for this interaction.
    pub fn describes(&self, system: &System, interaction: &Interaction) -> bool {
        let ports = interaction.moves.iter().map(|step| (step.component, step.port(system)));
        self.origin == interaction.origin
            && self.ports.as_ref().is_none_or(|named| named.iter().copied().eq(ports))
            && self.via.as_ref().is_none_or(|via| *via == interaction.via)
            && self.transitions.iter().all(|step| interaction.moves.contains(step))
    }
}
