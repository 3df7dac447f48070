//! Binary decision diagrams in one shared table, with a limit on the work spent on them.
//!
//! They are our own so that every operation can stop at that limit, and each node knows its first event.

use super::limits::{Limited, MAX_WORK, TooLarge};
use rustc_hash::FxHashMap;

const MAX_NODES: usize = 3 << 20;
const MAX_REMEMBERED_RESULTS: usize = 200_000;

rvmt_spec::ids! {
    /// A Boolean function. Equal functions have equal ids.
    pub(super) Bdd;
    /// A variable. Lower ones are tested first.
    pub(super) Level;
}

impl Bdd {
    pub(super) const FALSE: Bdd = Bdd(0);
    pub(super) const TRUE: Bdd = Bdd(1);

    pub(super) fn is_constant(self) -> bool {
        self.0 < 2
    }
}

impl Level {
    const NONE: Level = Level(u32::MAX);
}

#[derive(Clone, Copy)]
struct Node {
    level: Level,
    cases: [Bdd; 2],
    first_event: Level,
}

#[derive(Clone)]
pub(super) struct Bdds {
    nodes: Vec<Node>,
    unique: FxHashMap<(Level, [Bdd; 2]), Bdd>,
    results: FxHashMap<[Bdd; 3], Bdd>,
    is_event: Vec<bool>,
    work_left: usize,
}

type Memo<K> = FxHashMap<K, Bdd>;

impl Bdds {
    /// An empty table, given which levels are events.
    pub(super) fn new(is_event: Vec<bool>) -> Bdds {
        let leaf = |it| Node { level: Level::NONE, cases: [it; 2], first_event: Level::NONE };
        let (unique, results) = Default::default();
        let nodes = vec![leaf(Bdd::FALSE), leaf(Bdd::TRUE)];
        Bdds { nodes, unique, results, is_event, work_left: MAX_WORK }
    }

    pub(super) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(super) fn renew_allowance(&mut self) {
        self.work_left = MAX_WORK;
    }

    pub(super) fn spend(&mut self, work: usize) -> Limited<()> {
        self.work_left = self.work_left.checked_sub(work).ok_or(TooLarge)?;
        if self.nodes.len() > MAX_NODES { Err(TooLarge) } else { Ok(()) }
    }

    pub(super) fn variable(&mut self, level: Level) -> Bdd {
        self.node(level, [Bdd::FALSE, Bdd::TRUE])
    }

    /// The first variable of a function that is not constant, and its cases for false and true.
    pub(super) fn top(&self, f: Bdd) -> (Level, [Bdd; 2]) {
        (self.nodes[f].level, self.nodes[f].cases)
    }

    /// The first event that a function depends on.
    pub(super) fn first_event(&self, f: Bdd) -> Option<Level> {
        Some(self.nodes[f].first_event).filter(|&level| level != Level::NONE)
    }

    pub(super) fn not(&mut self, f: Bdd) -> Limited<Bdd> {
        self.choose(f, Bdd::FALSE, Bdd::TRUE)
    }

    pub(super) fn and(&mut self, f: Bdd, g: Bdd) -> Limited<Bdd> {
        self.choose(f, g, Bdd::FALSE)
    }

    pub(super) fn or(&mut self, f: Bdd, g: Bdd) -> Limited<Bdd> {
        self.choose(f, Bdd::TRUE, g)
    }

    pub(super) fn iff(&mut self, f: Bdd, g: Bdd) -> Limited<Bdd> {
        let opposite = self.not(g)?;
        self.choose(f, g, opposite)
    }

    /// The conjunction, from the last variable up so that each step adds only a few nodes.
    pub(super) fn all(&mut self, mut factors: Vec<Bdd>) -> Limited<Bdd> {
        factors.sort_by_key(|&factor| self.nodes[factor].level);
        factors.into_iter().try_rfold(Bdd::TRUE, |rest, factor| self.and(factor, rest))
    }

    /// If `f` then `g` else `h`.
    pub(super) fn choose(&mut self, f: Bdd, g: Bdd, h: Bdd) -> Limited<Bdd> {
        match (f, g, h) {
            (Bdd::TRUE, ..) => return Ok(g),
            (Bdd::FALSE, ..) => return Ok(h),
            (_, Bdd::TRUE, Bdd::FALSE) => return Ok(f),
            _ if g == h => return Ok(g),
            _ => {}
        }
        if let Some(&known) = self.results.get(&[f, g, h]) {
            return Ok(known);
        }
        self.spend(1)?;
        let level = self.nodes[f].level.min(self.nodes[g].level).min(self.nodes[h].level);
        let [fs, gs, hs] = [f, g, h].map(|it| self.cases(it, level));
        let cases = [self.choose(fs[0], gs[0], hs[0])?, self.choose(fs[1], gs[1], hs[1])?];
        let result = self.node(level, cases);
        if self.results.len() >= MAX_REMEMBERED_RESULTS.max(self.nodes.len() / 2) {
            self.results.clear();
        }
        self.results.insert([f, g, h], result);
        Ok(result)
    }

    /// ∃ `hidden`. f ∧ g.
    pub(super) fn and_exists(
        &mut self,
        f: Bdd,
        g: Bdd,
        hidden: &dyn Fn(Level) -> bool,
    ) -> Limited<Bdd> {
        self.product(f, g, hidden, &mut Memo::default())
    }

    /// Replaces all variables at once.
    pub(super) fn substitute(
        &mut self,
        f: Bdd,
        replacement: &dyn Fn(&mut Bdds, Level) -> Limited<Bdd>,
    ) -> Limited<Bdd> {
        self.replace(f, replacement, &mut Memo::default())
    }

    /// The function once `event`, than which it depends on no earlier one, has a value.
    pub(super) fn given(&mut self, f: Bdd, event: Level, value: bool) -> Limited<Bdd> {
        self.restrict(f, event, value, &mut Memo::default())
    }

    /// Those of the 64 assignments in `among` that satisfy `f`. Each level has one bit for each.
    pub(super) fn satisfying(&self, f: Bdd, columns: &[u64], among: u64) -> u64 {
        if f.is_constant() || among == 0 {
            return if f == Bdd::TRUE { among } else { 0 };
        }
        let (level, [low, high]) = self.top(f);
        self.satisfying(low, columns, among & !columns[level])
            | self.satisfying(high, columns, among & columns[level])
    }

    /// Drops every function but the roots, which get new ids.
    pub(super) fn keep_only<'a>(&mut self, roots: impl Iterator<Item = &'a mut Bdd>) {
        let (mut kept, mut memo) = (Bdds::new(self.is_event.clone()), Memo::default());
        roots.for_each(|root| *root = kept.import(self, *root, &mut memo));
        *self = kept;
    }

    fn import(&mut self, other: &Bdds, f: Bdd, memo: &mut Memo<Bdd>) -> Bdd {
        if let Some(known) = recall(f, memo) {
            return known;
        }
        let (level, [low, high]) = other.top(f);
        let cases = [self.import(other, low, memo), self.import(other, high, memo)];
        *memo.entry(f).or_insert(self.node(level, cases))
    }

    fn product(
        &mut self,
        f: Bdd,
        g: Bdd,
        hidden: &dyn Fn(Level) -> bool,
        memo: &mut Memo<(Bdd, Bdd)>,
    ) -> Limited<Bdd> {
        match (f, g) {
            (Bdd::FALSE, _) | (_, Bdd::FALSE) => return Ok(Bdd::FALSE),
            (Bdd::TRUE, Bdd::TRUE) => return Ok(Bdd::TRUE),
            _ => {}
        }
        if let Some(&known) = memo.get(&(f, g)) {
            return Ok(known);
        }
        self.spend(1)?;
        let level = self.nodes[f].level.min(self.nodes[g].level);
        let (fs, gs) = (self.cases(f, level), self.cases(g, level));
        let result = match self.product(fs[0], gs[0], hidden, memo)? {
            Bdd::TRUE if hidden(level) => Bdd::TRUE,
            low => match self.product(fs[1], gs[1], hidden, memo)? {
                high if hidden(level) => self.or(low, high)?,
                high => self.node(level, [low, high]),
            },
        };
        Ok(*memo.entry((f, g)).or_insert(result))
    }

    fn replace(
        &mut self,
        f: Bdd,
        replacement: &dyn Fn(&mut Bdds, Level) -> Limited<Bdd>,
        memo: &mut Memo<Bdd>,
    ) -> Limited<Bdd> {
        if let Some(known) = recall(f, memo) {
            return Ok(known);
        }
        self.spend(1)?;
        let (level, [low, high]) = self.top(f);
        let (low, high) =
            (self.replace(low, replacement, memo)?, self.replace(high, replacement, memo)?);
        let condition = replacement(self, level)?;
        Ok(*memo.entry(f).or_insert(self.choose(condition, high, low)?))
    }

    fn restrict(
        &mut self,
        f: Bdd,
        event: Level,
        value: bool,
        memo: &mut Memo<Bdd>,
    ) -> Limited<Bdd> {
        let Node { level, cases: [low, high], first_event } = self.nodes[f];
        if first_event != event || level == event {
            return Ok(self.cases(f, event)[usize::from(value)]);
        }
        if let Some(&known) = memo.get(&f) {
            return Ok(known);
        }
        self.spend(1)?;
        let cases =
            [self.restrict(low, event, value, memo)?, self.restrict(high, event, value, memo)?];
        Ok(*memo.entry(f).or_insert(self.node(level, cases)))
    }

    fn cases(&self, f: Bdd, level: Level) -> [Bdd; 2] {
        if self.nodes[f].level == level { self.nodes[f].cases } else { [f; 2] }
    }

    fn node(&mut self, level: Level, cases: [Bdd; 2]) -> Bdd {
        if cases[0] == cases[1] {
            return cases[0];
        }
        *self.unique.entry((level, cases)).or_insert_with(|| {
            let below = self.nodes[cases[0]].first_event.min(self.nodes[cases[1]].first_event);
            let first_event = if self.is_event[level] { level } else { below };
            self.nodes.push(Node { level, cases, first_event });
            Bdd(self.nodes.len() as u32 - 1)
        })
    }
}

fn recall(f: Bdd, memo: &Memo<Bdd>) -> Option<Bdd> {
    if f.is_constant() { Some(f) } else { memo.get(&f).copied() }
}
