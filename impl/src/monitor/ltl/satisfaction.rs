//! What satisfies a formula: the trace so far, and its continuations. Unlike a verdict, this combines
//! exactly under conjunction.

use rvmt_spec::monitor::Verdict;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Satisfaction {
    /// Some infinite continuation satisfies it.
    pub can_hold: bool,
    /// Some infinite continuation violates it.
    pub can_fail: bool,
    /// The finite trace satisfies it.
    pub holds_now: bool,
}

/// The satisfaction of a conjunction of independent formulas, as counts that follow their changes.
#[derive(Clone, Copy, Default)]
pub(super) struct Conjunction {
    unsatisfiable: u32,
    falsifiable: u32,
    unmet: u32,
}

impl Satisfaction {
    pub(super) const OPEN: Satisfaction =
        Satisfaction { can_hold: true, can_fail: true, holds_now: true };

    #[inline]
    pub(super) fn verdict(self, negated: bool) -> Verdict {
        match (self.can_hold && self.can_fail, self.can_hold != negated, self.holds_now != negated)
        {
            (false, true, _) => Verdict::True,
            (false, false, _) => Verdict::False,
            (true, _, true) => Verdict::CurrentlyTrue,
            (true, _, false) => Verdict::CurrentlyFalse,
        }
    }
}

impl Conjunction {
    /// The conjunction of this many formulas whose satisfaction is [`Satisfaction::OPEN`].
    pub(super) fn open(count: usize) -> Conjunction {
        Conjunction { falsifiable: count as u32, ..Conjunction::default() }
    }

    #[inline]
    pub(super) fn replace(&mut self, old: Satisfaction, new: Satisfaction) {
        self.unsatisfiable =
            self.unsatisfiable + u32::from(!new.can_hold) - u32::from(!old.can_hold);
        self.falsifiable = self.falsifiable + u32::from(new.can_fail) - u32::from(old.can_fail);
        self.unmet = self.unmet + u32::from(!new.holds_now) - u32::from(!old.holds_now);
    }

    #[inline]
    pub(super) fn satisfaction(self) -> Satisfaction {
        Satisfaction {
            can_hold: self.unsatisfiable == 0,
            can_fail: self.falsifiable > 0,
            holds_now: self.unmet == 0,
        }
    }
}
