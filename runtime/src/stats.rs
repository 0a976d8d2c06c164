//! What a run has done with its memory.

use core::fmt;

/// What a counting variant reports.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stats {
    /// The copies that the program made.
    pub copies: u64,
    /// The drops that the program made.
    pub drops: u64,
    /// The cells that were taken from the allocator.
    pub allocated: u64,
    /// The cells that are not back on a free list at the end.
    pub leaked: i64,
}

impl core::ops::Add for Stats {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (copies, drops) = (self.copies + other.copies, self.drops + other.drops);
        Self { copies, drops, allocated: self.allocated + other.allocated, leaked: self.leaked + other.leaked }
    }
}

impl fmt::Display for Stats {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { copies, drops, allocated, leaked } = self;
        write!(f, "copies: {copies}\ndrops: {drops}\nallocated: {allocated}\nleaked: {leaked}")
    }
}
