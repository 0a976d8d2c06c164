//! What ends a reduction early.

/// The bounds on one call of a [`Reducer`](super::Reducer).
#[derive(Clone, Copy)]
pub struct Limits<'a> {
    /// How many steps it may take.
    pub steps: u64,
    /// How many nodes those steps may copy, search or show to an observer. This bounds the time of large steps.
    pub work: u64,
    /// How many nodes the term may grow by.
    pub growth: usize,
    /// Asked every few milliseconds at least. `true` stops the reduction.
    pub interrupt: Option<&'a dyn Fn() -> bool>,
}

impl Limits<'_> {
    /// Ends any reduction within a few seconds and a few hundred megabytes.
    pub const DEFAULT: Self = Self { steps: 10_000_000, work: 150_000_000, growth: 8_000_000, interrupt: None };

    /// Like [`Limits::DEFAULT`], for a reduction whose every step is printed.
    pub const TRACE: Self = Self { steps: 100_000, ..Self::DEFAULT };

    /// The most that a node takes: its share of the tables, which grow by doubling, and of printing the result.
    pub const BYTES_PER_NODE: usize = 160;

    /// So many steps, however large, in at most the memory of [`Limits::DEFAULT`].
    pub fn steps(steps: u64) -> Self {
        Self { steps, work: u64::MAX, ..Self::DEFAULT }
    }
}

/// Why a reduction ended while it still had a step to take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// It reached [`Limits::steps`].
    #[error("no normal form within the limit of {0} steps")]
    Steps(u64),
    /// It reached [`Limits::work`] after this many steps.
    #[error("no normal form within the step limit, which is {0} for steps as large as these")]
    Work(u64),
    /// It reached [`Limits::growth`].
    #[error("no normal form before the term grew by the limit of {0} nodes")]
    Growth(usize),
    /// [`Limits::interrupt`] or an observer asked for it.
    #[error("interrupted")]
    Interrupted,
    /// It came back to a term, up to α, that it had left this many steps before.
    #[error(
        "the term returns to itself after {0} step{s}, so it has no normal form under this strategy",
        s = if *.0 == 1 { "" } else { "s" }
    )]
    Loop(u64),
}
