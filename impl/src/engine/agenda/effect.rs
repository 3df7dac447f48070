//! What a component's step does to the agenda.

use super::mask::{Chunk, Position};
use rvmt_spec::id::ComponentId;

/// A word says for this many needs of each candidate whether they are missing. The last stands for
/// all further ones too, by a count.
pub(super) const LAYERS: usize = 4;

#[derive(Clone, Copy)]
#[repr(u8)]
pub(super) enum Effect {
    /// These needs of the candidates in a word come or go.
    Flip { word: u32, missing: [u64; LAYERS] },
    /// What these candidates were refused or held for may have changed.
    Reconsider(Chunk),
    /// This many more of a candidate's further needs are missing.
    Count { counter: u32, position: Position, more: i32 },
    /// A whole section opens or shuts, at a cost that does not grow with its candidates.
    Gate { section: u32 },
    /// The resolver has to forget what rests on a component.
    Forget(ComponentId),
}

/// Most offers, and most interactions, have just one.
pub(super) type Effects = smallvec::SmallVec<[Effect; 1]>;

impl Effect {
    /// The effect of an offer that comes, given that of its going.
    pub fn reversed(self) -> Effect {
        match self {
            Effect::Count { counter, position, more } => {
                Effect::Count { counter, position, more: -more }
            }
            other => other,
        }
    }

    fn target(&self) -> (u8, u32) {
        match *self {
            Effect::Flip { word, .. } => (0, word),
            Effect::Reconsider(chunk) => (1, chunk.word),
            Effect::Count { counter, .. } => (2, counter),
            Effect::Gate { section } => (3, section),
            Effect::Forget(component) => (4, component.0),
        }
    }

    /// Takes in another effect, if that has the same target. A gate is switched by one component only.
    pub fn absorb(&mut self, other: &Effect) -> bool {
        let is_same = self.target() == other.target();
        match (self, other) {
            _ if !is_same => {}
            (Effect::Flip { missing, .. }, Effect::Flip { missing: others, .. }) => {
                missing.iter_mut().zip(others).for_each(|(bits, others)| *bits ^= others);
            }
            (Effect::Reconsider(chunk), Effect::Reconsider(other)) => chunk.bits |= other.bits,
            (Effect::Count { more, .. }, Effect::Count { more: other, .. }) => *more += other,
            _ => {}
        }
        is_same
    }

    /// Leaves one effect for each target.
    pub fn sum(effects: &mut Vec<Effect>) {
        effects.sort_unstable_by_key(Effect::target);
        effects.dedup_by(|later, first| first.absorb(later));
        effects.retain(|effect| !matches!(effect, Effect::Count { more: 0, .. }));
    }
}
