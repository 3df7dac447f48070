//! Where the agenda changes from one way of working to another. No choice of them changes what may start.

pub(in crate::engine) struct Limits {
    /// The most interactions of a connector that are listed. Where some lie above others, most are
    /// drawn only to be set aside, so fewer pay; fewer still if only one can be maximal.
    pub listed: usize,
    pub listed_with_rivals: usize,
    pub listed_if_single: usize,
    /// The most that all interactions listed beyond each connector's first may weigh, and what each
    /// connector adds to that. A unit is a port or a variable, and takes about 50 bytes.
    pub listed_weight: usize,
    pub weight_per_connector: usize,
    /// Up to this many candidates have no gates, keep their order, and are counted for every draw.
    pub few: usize,
    /// An offer that this many candidates need is their gate.
    pub behind_gate: usize,
    /// A gate has this many times the users of the next need, whose changes would otherwise touch
    /// more words than the gate saves.
    pub gate_lead: usize,
    /// What lies above a rule is copied to those below up to this size, which keeps a chain's memory linear.
    pub copied: usize,
    /// About the most summed effects that are kept for each participant of a fixed interaction.
    pub summed: usize,
    /// A candidate may be held if it depends on at most this many nodes, the system has this many
    /// times the components among them, and none of those has more candidates to release.
    pub deciding: usize,
    pub system_over_deciding: usize,
    pub held_by_one: usize,
}

impl Limits {
    pub const USUAL: Limits = Limits {
        listed: 4096,
        listed_with_rivals: 64,
        listed_if_single: 8,
        listed_weight: 1 << 19,
        weight_per_connector: 128,
        few: 128,
        behind_gate: 16,
        gate_lead: 4,
        copied: 16,
        summed: 8,
        deciding: 64,
        system_over_deciding: 2,
        held_by_one: 256,
    };

    /// Limits at which small systems take the paths of large ones.
    pub fn tight(seed: u64) -> Limits {
        let mut random = fastrand::Rng::with_seed(seed);
        Limits {
            listed: random.usize(..4),
            listed_with_rivals: random.usize(..6),
            listed_if_single: random.usize(..3),
            listed_weight: random.usize(..400),
            weight_per_connector: random.usize(..20),
            few: 0,
            behind_gate: random.usize(1..4),
            gate_lead: 1,
            copied: random.usize(..3),
            summed: random.usize(..2),
            deciding: random.usize(..40),
            system_over_deciding: 1,
            held_by_one: random.usize(..30),
        }
    }
}
