//! Writes a short run as a trace.

use super::goal::Goal;
use super::walk::Walker;
use crate::replay::choice::Choice;
use crate::replay::effect::Effect;
use rvmt_lang::trace::{Closing, Ending, Header, Writer};
use rvmt_spec::record::{Event, TimeEvent};
use std::io;

pub(super) fn trace<'a>(
    walker: &Walker,
    goal: &Goal,
    header: &Header,
    choices: impl Iterator<Item = &'a Choice>,
) -> io::Result<Vec<u8>> {
    let (context, mut walk, mut text) = (walker.context, walker.start.clone(), Vec::new());
    let mut writer = Writer::unbuffered(&mut text, context.system, header)?;
    for (&component, outcomes) in &walker.inputs.components {
        writer.event(&Event::Init { component, outcomes: outcomes.clone() }, None)?;
    }
    walker.first_resumption.iter().try_for_each(|event| writer.time(event))?;
    for choice in choices {
        let whole = walker.resolve(&walk, choice).expect("the search took these steps");
        whole.at.iter().try_for_each(|&at| writer.time(&TimeEvent::Start(at)))?;
        let (interaction, answers) = (whole.enabled.interaction.clone(), choice.answers.clone());
        writer.event(&Event::Fire { interaction, answers, outcomes: whole.down.clone() }, None)?;
        for effect in whole.effects.iter().flatten() {
            writer.event(&finish(effect), None)?;
        }
        walker.apply(&mut walk, choice, whole).iter().try_for_each(|event| writer.time(event))?;
    }

    let history = &walk.history;
    let mut closing = Closing::new(Ending::Violation, history.steps);
    for (property, standing) in context.properties.iter().zip(&*history.standings) {
        closing.add_verdict(&property.name, *standing);
    }
    match goal {
        Goal::Violation(_) => {}
        Goal::Error(cause) => {
            closing.end = Ending::Error;
            let step = history.error(history.reached).map_or(history.steps, |error| error.step);
            closing.set_error(step, &context.describe_cause(cause));
        }
        Goal::Deadlock => closing.end = Ending::Deadlock,
        Goal::TimeLock => closing.end = Ending::TimeLock,
    }
    if closing.end != Ending::Violation {
        closing.answers = walker.last_answers.to_vec();
    }
    writer.end(&closing)?;
    drop(writer);
    Ok(text)
}

fn finish(effect: &Effect) -> Event {
    let (component, outcomes) = (effect.component, effect.calls.clone().unwrap_or_default());
    match &effect.after {
        Ok(it) => {
            Event::Done { component, marking: it.marking.clone(), vars: it.vars.clone(), outcomes }
        }
        Err(_) => Event::Failed { component, outcomes },
    }
}
