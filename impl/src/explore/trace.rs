//! A counterexample as the events of a trace.

use super::context::Context;
use super::firing::{Firing, LocalStep};
use super::locals::Phase;
use super::report::{Counterexample, Refusal};
use crate::code::Slot;
use rvmt_spec::record::Event;

pub fn events(
    context: &Context,
    run: &Counterexample,
    visit: &mut dyn FnMut(Event),
) -> Result<(), Refusal> {
    let mut firing = Firing::new(context);
    firing.initialise()?;
    for local in firing.local_steps.iter().filter(|local| !local.outcomes.is_empty()) {
        visit(Event::Init { component: local.component, outcomes: local.outcomes.clone() });
    }
    for &(origin, choice) in &run.choices {
        for local in &firing.local_steps {
            if let Some(next) = local.next {
                firing.view.show(local.component, next);
            }
        }
        firing.leave_state();
        firing.resolve(origin)?;
        firing.select(choice as usize);
        // If the connectors fail, the event stands alone.
        let _ = firing.fire()?;
        let (answers, outcomes) = (firing.answers(), firing.outcomes.clone());
        let interaction = firing.plan.interaction(context.program, &firing.view.state, origin);
        visit(Event::Fire { interaction, answers, outcomes });
        firing.local_steps.iter().for_each(|local| visit(beta(context, local)));
    }
    Ok(())
}

fn beta(context: &Context, local: &LocalStep) -> Event {
    let (component, outcomes) = (local.component, local.outcomes.clone());
    let locals = context.locals(component);
    match local.next.map(|next| (locals.phase(next), locals.variables(next))) {
        Some((Phase::Ready(control, _), variables)) => {
            let marking = context.program.atom(component).marking(control);
            let vars = variables.iter().map(Slot::value).collect();
            Event::Done { component, marking, vars, outcomes }
        }
        _ => Event::Failed { component, outcomes },
    }
}
