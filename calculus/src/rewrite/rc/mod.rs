//! The paper's rules, a file for each group.

mod duplication;
mod erasure;
mod substitution;

pub(super) use erasure::{Lifted, REACH};
