//! The limits that a user sets.

use std::time::Duration;

/// The limits on a piece of work. `None` leaves one at its default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Budget {
    /// The steps of each reduction. Compiled code counts none.
    pub steps: Option<u64>,
    /// The time by [`Platform::now`](crate::Platform::now). By default there is no limit.
    pub timeout: Option<Duration>,
    /// The bytes; by default [`Platform::memory`](crate::Platform::memory).
    pub max_memory: Option<u64>,
}
