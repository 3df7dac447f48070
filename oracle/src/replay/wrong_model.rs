//! Tells a recording of another model from one that has a wrong name near its beginning.

use super::input::Input;

/// How many lines are read to tell them apart.
const SAMPLED_LINES: usize = 200;

/// What a line names.
pub(super) enum Mention {
    Known,
    Unknown(String),
}

/// One unknown name among known ones is a slip. Two, or none that is known, are another model.
/// This uses up lines, so the replay has to stop either way.
pub(super) fn is_for_another_model(
    input: &mut Input,
    so_far: impl IntoIterator<Item = Mention>,
    mention: impl Fn(&str) -> Option<Mention>,
) -> bool {
    let lines = std::iter::from_fn(|| input.next().ok()?).take(SAMPLED_LINES);
    let (mut knows_any, mut unknown) = (false, None);
    for mention in so_far.into_iter().chain(lines.filter_map(|line| mention(&line.text))) {
        match mention {
            Mention::Known => knows_any = true,
            Mention::Unknown(name) if unknown.as_ref().is_some_and(|it| *it != name) => {
                return true;
            }
            Mention::Unknown(name) => unknown = Some(name),
        }
    }
    !knows_any
}
