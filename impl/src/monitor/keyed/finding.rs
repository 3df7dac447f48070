//! What is reported of an instance.

/// An instance that has become `false`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Violation<R> {
    /// Its key, unless there is a single instance.
    pub key: Option<Box<str>>,
    /// The step at which it became known.
    pub step: u64,
    /// Whether the record of that step only shows that a deadline has passed. If not, it is a cause.
    pub is_overdue: bool,
    /// The earlier records that caused it, the oldest first.
    pub causes: Vec<R>,
    /// The step of its oldest cause.
    pub(super) since: u64,
}

/// An instance that is `currently-false`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Waiting<'a, R> {
    /// Its key, unless there is a single instance.
    pub key: Option<&'a str>,
    /// The step of its oldest cause, or else that at which it became `currently-false`.
    pub since: u64,
    /// The records that wait for something, the oldest first.
    pub causes: Vec<&'a R>,
}

impl<R> Violation<R> {
    pub(super) fn rank(&self) -> (u64, u64, Option<&str>) {
        (self.step, self.since, self.key.as_deref())
    }
}
