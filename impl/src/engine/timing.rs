//! Decides whether a step is worth handing off, from how long it has lately taken.

use super::local_step::LocalStep;
use super::options::HandOff;
use crate::program::{Pace, Program};
use rvmt_spec::id::{ComponentId, Id, TransitionId};
use std::time::Duration;

/// Below this many nanoseconds, a step is cheaper than passing the scheduler to another core and back.
const WORTH_HANDING_OFF: u32 = 1_500;
/// Below this, a step ends soon enough that a thread with nothing to do should not sleep.
const WORTH_WAITING_FOR: u32 = 500_000;
/// What an unseen step is taken to cost: it has to prove brief several times.
const UNSEEN: u32 = 4 * WORTH_HANDING_OFF;

/// How to run a step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Placement {
    InLine,
    /// In line, and its time is learnt.
    Timed,
    HandedOff,
}

/// What running steps are expected to do, each counted as 0 or 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Load {
    pub ending_soon: usize,
    /// Those among them that are known to compute all the while.
    pub cores_taken: usize,
}

impl Load {
    pub fn add(&mut self, other: Load) {
        self.ending_soon += other.ending_soon;
        self.cores_taken += other.cores_taken;
    }

    pub fn remove(&mut self, other: Load) {
        self.ending_soon -= other.ending_soon;
        self.cores_taken -= other.cores_taken;
    }
}

pub(super) struct Timing {
    pub hand_off: HandOff,
    /// In nanoseconds, for each transition of each component that has been timed.
    estimates: Vec<Vec<u32>>,
}

impl Timing {
    pub fn new(program: &Program, hand_off: HandOff) -> Timing {
        Timing { hand_off, estimates: vec![Vec::new(); program.components.len()] }
    }

    #[inline(always)]
    pub fn place(
        &self,
        LocalStep { step, component, transition }: LocalStep,
        pace: Pace,
    ) -> Placement {
        let is_brief = || self.estimate(component, transition) < WORTH_HANDING_OFF;
        match (self.hand_off, pace) {
            (HandOff::Never, _) | (HandOff::WhenItPays, Pace::Brief) => Placement::InLine,
            (HandOff::WhenItPays, Pace::Computing) if is_brief() && !is_sampled(step) => {
                Placement::InLine
            }
            (HandOff::WhenItPays, Pace::Computing | Pace::Hosted) if is_brief() => Placement::Timed,
            _ => Placement::HandedOff,
        }
    }

    pub fn load(&self, component: ComponentId, transition: TransitionId, pace: Pace) -> Load {
        let estimate = self.estimate(component, transition);
        let ends_soon = pace != Pace::Sleeping && estimate < WORTH_WAITING_FOR;
        let takes_core = ends_soon && pace == Pace::Computing && estimate != UNSEEN;
        Load { ending_soon: usize::from(ends_soon), cores_taken: usize::from(takes_core) }
    }

    /// An estimate rises at once and falls slowly, because a long step in line holds up every thread.
    pub fn learn(&mut self, component: ComponentId, transition: TransitionId, took: Duration) {
        let estimates = &mut self.estimates[component];
        estimates.resize(estimates.len().max(transition.index() + 1), UNSEEN);
        let estimate = &mut estimates[transition];
        *estimate =
            u32::try_from(took.as_nanos()).unwrap_or(u32::MAX).max(*estimate - *estimate / 4);
    }

    fn estimate(&self, component: ComponentId, transition: TransitionId) -> u32 {
        self.estimates[component].get(transition.index()).copied().unwrap_or(UNSEEN)
    }
}

/// One step in 16, because reading the clock costs more than the briefest steps. Multiplying by the
/// golden ratio keeps the sample out of phase with any periodic schedule.
fn is_sampled(step: u64) -> bool {
    step.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 60 == 0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_runs_in_line_only_while_it_keeps_proving_brief() {
        let mut timing = Timing { hand_off: HandOff::WhenItPays, estimates: vec![Vec::new(); 2] };
        let (learner, other, transition) = (ComponentId(0), ComponentId(1), TransitionId(1));
        let handed_off = |timing: &Timing, component, pace| {
            timing.place(LocalStep { step: 1, component, transition }, pace) == Placement::HandedOff
        };
        let mut proofs = 0;
        while handed_off(&timing, learner, Pace::Computing) && proofs < 100 {
            timing.learn(learner, transition, Duration::from_nanos(100));
            proofs += 1;
        }
        assert_eq!(proofs, 5);
        let timed = |pace| {
            let is_timed = |&step: &u64| {
                timing.place(LocalStep { step, component: learner, transition }, pace)
                    == Placement::Timed
            };
            (0..1600).filter(is_timed).count()
        };
        assert!((95..105).contains(&timed(Pace::Computing)) && timed(Pace::Hosted) == 1600);
        assert!(
            handed_off(&timing, other, Pace::Computing)
                && handed_off(&timing, learner, Pace::Sleeping)
        );
        assert!(!handed_off(&timing, other, Pace::Brief));

        timing.learn(learner, transition, Duration::from_micros(100));
        assert!(handed_off(&timing, learner, Pace::Computing));
        let load = |timing: &Timing, component, pace| {
            let Load { ending_soon, cores_taken } = timing.load(component, transition, pace);
            (ending_soon, cores_taken)
        };
        assert_eq!(load(&timing, learner, Pace::Computing), (1, 1));
        assert_eq!(load(&timing, learner, Pace::Hosted), (1, 0));
        assert_eq!(load(&timing, other, Pace::Computing), (1, 0));
        assert_eq!(load(&timing, learner, Pace::Sleeping), (0, 0));
        timing.learn(learner, transition, Duration::from_secs(10));
        assert_eq!(load(&timing, learner, Pace::Computing), (0, 0));
    }
}
