//! The order of the candidates, which decides how many words a change of an offer touches.

use super::limits::Limits;
use crate::lists::Lists;

/// The candidates without a gate, and then those behind each offer.
pub(super) fn by_gate(needs: &Lists<u32>, offer_count: usize, limits: &Limits) -> Lists<usize> {
    let declared = Vec::from_iter(0..needs.count());
    if needs.count() <= limits.few {
        return Lists::new(offer_count + 1, declared.into_iter().map(|it| (0, it)).collect());
    }
    let mut users = vec![0; offer_count];
    let all = declared.iter().flat_map(|&candidate| needs.get(candidate));
    all.for_each(|&offer| users[offer as usize] += 1);
    let group = |candidate| {
        let (all, users) = (needs.get(candidate), |offer: &u32| users[*offer as usize]);
        let gate = all.iter().max_by_key(|offer| users(offer)).filter(|&gate| {
            let next = all.iter().filter(|&other| other != gate).map(users).max().unwrap_or(0);
            users(gate) >= limits.behind_gate.max(limits.gate_lead * next)
        });
        (gate.map_or(0, |&offer| offer as usize + 1), candidate)
    };
    let mut tiled = declared.clone();
    tiled.sort_by_cached_key(|&candidate| tile(needs.get(candidate), &users));
    // The declared order also keeps rivals and chains of rules together, so it wins a close contest.
    let [of_declared, of_tiled] = [&declared, &tiled].map(|it| spread(needs, it, offer_count));
    let order = if 4 * of_tiled < 3 * of_declared { tiled } else { declared };
    Lists::new(offer_count + 1, order.into_iter().map(group).collect())
}

/// The place of a candidate on a Z-order curve through its two least shared offers. Where each of
/// many components meets each of many others, a word then holds a square of them, not a row.
fn tile(needs: &[u32], users: &[usize]) -> u64 {
    let rarest = |other_than: Option<u32>| {
        let rest = needs.iter().copied().filter(|&offer| Some(offer) != other_than);
        rest.min_by_key(|&offer| users[offer as usize])
    };
    let first = rarest(None).unwrap_or(0);
    let second = rarest(Some(first)).unwrap_or(first);
    let spaced = |bits: u32| (0..32).map(|at| u64::from(bits >> at & 1) << (2 * at)).sum::<u64>();
    spaced(first.min(second)) << 1 | spaced(first.max(second))
}

/// The number of words that each offer touches, summed.
fn spread(needs: &Lists<u32>, order: &[usize], offer_count: usize) -> usize {
    let (mut last_word, mut count) = (vec![usize::MAX; offer_count], 0);
    for (place, &candidate) in order.iter().enumerate() {
        for &offer in needs.get(candidate) {
            let before = std::mem::replace(&mut last_word[offer as usize], place / 64);
            count += usize::from(before != place / 64);
        }
    }
    count
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn where_each_of_many_meets_each_of_many_an_offer_touches_few_words() {
        let pair = |it: usize| [(it, it as u32 / 64), (it, 64 + it as u32 % 64)];
        let needs = Lists::new(64 * 64, (0..64 * 64).flat_map(pair).collect());
        let order = by_gate(&needs, 128, &Limits::USUAL);
        assert_eq!((order.get(0).len(), spread(&needs, order.get(0), 128)), (64 * 64, 128 * 8));
    }
}
