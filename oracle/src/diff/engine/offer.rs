//! Between the engine's stepper and the tester's scheduler.

use crate::diff::{Instants, Order, Scheduler, TimedOrder};
use rvmt_impl::engine::Stepper;
use rvmt_spec::id::ComponentId;
use rvmt_spec::monitor::Time;
use rvmt_spec::semantics::Interaction;
use rvmt_spec::timed::Interval;

/// What the engine offers to do. It has instants in a timed system.
pub(super) struct Offer {
    pub startable: Vec<Interaction>,
    pub instants: Option<Instants>,
    busy: Vec<ComponentId>,
}

/// An order with the interaction that it starts, if any. Without time, its instant means nothing.
pub(super) type Choice = (TimedOrder, Option<Interaction>);

impl Offer {
    pub fn of(stepper: &mut Stepper) -> Offer {
        let (startable, now) = (stepper.startable(), stepper.now());
        let at = |now| Instants {
            now,
            intervals: stepper.intervals(),
            resumption: stepper.resumption(),
        };
        Offer { startable, instants: now.map(at), busy: stepper.busy() }
    }

    pub fn put_before(&self, scheduler: &mut Scheduler) -> Option<Choice> {
        let order = match &self.instants {
            Some(instants) => scheduler.next_timed(&self.startable, instants, &self.busy)?,
            None => match scheduler.next(&self.startable, &self.busy)? {
                Order::Start(position) => TimedOrder::Start(position, Time(0)),
                Order::Finish(component) => TimedOrder::Finish(component),
            },
        };
        let TimedOrder::Start(position, _) = order else { return Some((order, None)) };
        Some((order, Some(self.startable[position].clone())))
    }

    /// The order for a choice of another run, if it is possible here.
    pub fn again(&self, (order, wanted): Choice) -> Option<TimedOrder> {
        let instants = self.instants.as_ref();
        match order {
            TimedOrder::Start(_, at) => {
                let position = self.startable.iter().position(|it| Some(it) == wanted.as_ref())?;
                let interval = instants.map_or(Interval::ALWAYS, |it| it.intervals[position]);
                interval.contains(at).then_some(TimedOrder::Start(position, at))
            }
            TimedOrder::Finish(component) => self.busy.contains(&component).then_some(order),
            TimedOrder::Resume(at) => instants?.resumption?.contains(at).then_some(order),
        }
    }
}
