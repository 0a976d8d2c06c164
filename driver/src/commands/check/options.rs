//! What both kinds of text are checked with.

use rclc_calculus::Notation;
use rclc_types::System;

use crate::budget::Budget;
use crate::engine::Engine;

/// How a text is checked.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The typing rules.
    pub rules: System,
    /// Lets σ ∩ σ = σ.
    pub idempotent: bool,
    /// How errors write terms and types.
    pub notation: Notation,
    /// What computes the long normal forms of a reduction.
    pub engine: Engine,
    /// The time for all reductions together, and the memory for each normal form.
    pub budget: Budget,
}
