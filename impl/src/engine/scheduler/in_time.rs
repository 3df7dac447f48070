//! The scheduler's moves in a timed system.

use super::{Fixed, Scheduler};
use crate::code::fault;
use crate::engine::report::{Cause, End};
use crate::engine::timed::{Change, Choice, TimedAgenda};
use crate::engine::wall_clock::{Late, WallClock};
use crate::program::State;
use crate::time::Span;
use rvmt_spec::id::ComponentId;
use rvmt_spec::monitor::Time;
use rvmt_spec::record::TimeEvent;
use rvmt_spec::semantics::{FaultKind, Interaction, ModelError, Owner};
use rvmt_spec::timed::{Deadline, DeadlineCause};
use smallvec::SmallVec;

/// What a scheduler has besides in a timed system.
pub(in crate::engine) struct Timekeeper<'p> {
    pub agenda: TimedAgenda<'p>,
    /// Without one, time is simulated.
    pub wall_clock: Option<WallClock>,
    /// The last instant of the run.
    pub until: i128,
    /// Set when time has ended the run.
    pub end: Option<(End, Option<Deadline>)>,
}

/// What happens next, and at which instant.
pub(super) enum Move {
    Start(Choice, i128),
    Resume(i128),
}

impl<'p> Scheduler<'p> {
    /// Lends out the timekeeper, if the system is timed.
    #[inline(always)]
    pub fn in_time<T>(
        &mut self,
        work: impl FnOnce(&mut Self, &mut Timekeeper<'p>) -> T,
    ) -> Option<T> {
        let mut keeper = self.timekeeper.take()?;
        let result = work(self, &mut keeper);
        self.timekeeper = Some(keeper);
        Some(result)
    }

    /// Whether anything may happen now, in which case the agenda is up to date.
    #[inline(always)]
    fn is_open_in_time(&mut self, fixed: &Fixed<'p>, agenda: &mut TimedAgenda<'p>) -> bool {
        if !self.is_open(&fixed.world) {
            return false;
        }
        let refreshed = agenda.refresh((&fixed.world, &mut self.state), &mut self.random);
        refreshed.map(|()| true).unwrap_or_else(|origin| self.give_up(origin))
    }

    /// The next move, if there is one to make now.
    #[inline(always)]
    pub(super) fn next_move(
        &mut self,
        fixed: &Fixed<'p>,
        keeper: &mut Timekeeper<'p>,
    ) -> Option<Move> {
        keeper.wall_clock.iter_mut().for_each(|clock| clock.wake_at = None);
        if !self.is_open_in_time(fixed, &mut keeper.agenda) {
            return None;
        }
        let next = if keeper.wall_clock.is_some() {
            self.next_in_real_time(fixed, keeper)?
        } else if keeper.agenda.resuming.is_empty() {
            let (choice, at) =
                keeper.agenda.draw((&fixed.world, &mut self.state), &mut self.random)?;
            Move::Start(choice, at)
        } else {
            // An action without an upper bound takes no longer than it must.
            let (instants, is_bounded) = self.resumption(&keeper.agenda)?;
            Move::Resume(if is_bounded {
                instants.draw(&mut self.random)
            } else {
                instants.from.first()
            })
        };
        let (Move::Start(_, at) | Move::Resume(at)) = next;
        if at > keeper.until {
            return self.reach_the_end(keeper);
        }
        Some(next)
    }

    /// A busy component may still bring a step before the end.
    #[cold]
    fn reach_the_end(&mut self, keeper: &mut Timekeeper) -> Option<Move> {
        if self.state.busy_count == 0 {
            keeper.end = Some((End::Until, None));
            self.stop();
        }
        None
    }

    #[inline(never)]
    fn next_in_real_time(
        &mut self,
        fixed: &Fixed<'p>,
        keeper: &mut Timekeeper<'p>,
    ) -> Option<Move> {
        let Timekeeper { agenda, wall_clock: Some(clock), until, .. } = keeper else { return None };
        let (now, is_resuming) = (agenda.now(), !agenda.resuming.is_empty());
        let (choices, spans) = if is_resuming {
            (Vec::new(), vec![self.resumption(agenda)?.0])
        } else {
            let all = agenda.all((&fixed.world, &mut self.state));
            (all.to_vec(), all.iter().map(|choice| choice.span).collect())
        };
        match clock.choose(&spans, (now, *until), &mut self.random) {
            Ok(None) => None,
            Ok(Some((_, at))) if is_resuming => Some(Move::Resume(at)),
            Ok(Some((index, at))) => Some(Move::Start(choices[index], at)),
            // What a busy component may do is not known yet, and it may only seem to set the deadline.
            Err(_) if self.state.busy_count > 0 => None,
            Err(Late(index)) => {
                let deadline = match choices.get(index) {
                    _ if spans[index].to == agenda.wait().to => agenda.first_deadline(&self.state),
                    Some(choice) => agenda.end_of(choice, &self.state),
                    None => end_of_resumption(agenda, &self.state),
                };
                keeper.end = Some((End::MissedDeadline, deadline));
                self.stop();
                None
            }
        }
    }

    /// The instants at which the actions that take time may end, once they have run, and whether
    /// they have an upper bound of their own.
    fn resumption(&mut self, agenda: &TimedAgenda) -> Option<(Span, bool)> {
        if agenda.resuming.is_empty()
            || agenda.resuming.iter().any(|&it| self.state.busy[it].is_some())
        {
            return None;
        }
        let mut own = Span::ALWAYS;
        for &component in &agenda.resuming {
            let (span, position) = self.state.times[component].resume?;
            own = own.and(span);
            if !own.meets(agenda.wait()) {
                if self.state.busy_count == 0 {
                    let fault = *fault(FaultKind::CannotResume, position);
                    self.fail_to_resume(ModelError { owner: Owner::Component(component), fault });
                }
                return None;
            }
        }
        Some((own.and(agenda.wait()), own.to != Span::ALWAYS.to))
    }

    fn fail_to_resume(&mut self, error: ModelError) {
        self.fail(self.started + 1, Cause::Model(error));
    }

    #[inline(always)]
    pub(super) fn make_move(&mut self, fixed: &Fixed<'p>, keeper: &mut Timekeeper<'p>, next: Move) {
        match next {
            Move::Start(choice, at) => self.start_at(fixed, &mut keeper.agenda, &choice, at),
            Move::Resume(at) => self.resume_at(&mut keeper.agenda, at),
        }
    }

    #[inline(always)]
    pub fn start_at(
        &mut self,
        fixed: &Fixed<'p>,
        agenda: &mut TimedAgenda<'p>,
        choice: &Choice,
        at: i128,
    ) {
        if self.notifier.is_recording {
            self.notifier.announce(at, agenda.memos().all(self.program.system));
        }
        agenda.leave_state(at, Some(choice));
        if self.reconstruction.is_on {
            self.reconstruction.set_now(Time(at));
        }
        let (origin, plan) = agenda.plan(choice);
        if !self.transfer((&origin, plan), plan.transfers_data(), choice.status, false) {
            return;
        }
        let mut changes = SmallVec::<[(ComponentId, Change); 4]>::new();
        for part in &plan.parts {
            self.state.times[part.component].at = at;
            let assigns = !self.launch::<true>(&fixed.table, part).assigns.is_empty();
            let has_new_data = assigns || plan.transfers_data();
            changes
                .push((part.component, if has_new_data { Change::Data } else { Change::Nothing }));
        }
        for &(component, change) in &changes {
            agenda.update(&self.state, component, change);
        }
        if self.reconstruction.is_on && !self.reconstruction.pass() {
            self.deliver();
        }
    }

    #[inline(never)]
    pub fn resume_at(&mut self, agenda: &mut TimedAgenda<'p>, at: i128) {
        if self.notifier.is_recording {
            let answers = agenda.memos().all(self.program.system);
            self.notifier.link.time(&TimeEvent::Resume(Time(at), answers));
        }
        agenda.leave_state(at, None);
        for component in std::mem::take(&mut agenda.resuming) {
            let State { controls, times, .. } = &mut self.state;
            let atom = self.program.atom(component);
            if let Err(fault) = atom.resume(&mut controls[component], &mut times[component], at) {
                return self.fail_to_resume(ModelError {
                    owner: Owner::Component(component),
                    fault: *fault,
                });
            }
            agenda.update(&self.state, component, Change::All);
        }
    }

    /// All interactions that may start now.
    pub fn choices_in_time(
        &mut self,
        fixed: &Fixed<'p>,
        agenda: &mut TimedAgenda<'p>,
    ) -> Vec<Choice> {
        if !self.is_open_in_time(fixed, agenda) || !agenda.resuming.is_empty() {
            return Vec::new();
        }
        agenda.all((&fixed.world, &mut self.state)).to_vec()
    }

    /// The instants at which the system may resume now.
    pub fn resumption_now(
        &mut self,
        fixed: &Fixed<'p>,
        agenda: &mut TimedAgenda<'p>,
    ) -> Option<Span> {
        self.is_open_in_time(fixed, agenda).then(|| self.resumption(agenda))?.map(|it| it.0)
    }

    /// The interaction behind a choice.
    pub fn interaction_in_time(
        &self,
        agenda: &mut TimedAgenda<'p>,
        choice: &Choice,
    ) -> Interaction {
        let (origin, plan) = agenda.plan(choice);
        plan.interaction(self.program, &self.state, origin)
    }

    /// Whether nothing can happen, at any instant.
    pub(super) fn is_stuck_in_time(
        &mut self,
        fixed: &Fixed<'p>,
        agenda: &mut TimedAgenda<'p>,
    ) -> bool {
        self.resumption_now(fixed, agenda).is_none()
            && self.choices_in_time(fixed, agenda).is_empty()
    }
}

/// The first upper bound of a `resume`.
fn end_of_resumption(agenda: &TimedAgenda, state: &State) -> Option<Deadline> {
    let bounds = agenda.resuming.iter().filter_map(|&it| Some((it, state.times[it].resume?)));
    let (component, (span, position)) = bounds.min_by_key(|(_, (span, _))| span.to)?;
    Some(span.to.deadline(DeadlineCause::Resume, component, position))
}
