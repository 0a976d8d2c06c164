//! A module for each command: its options, and a function from them to data.
//!
//! A command that answers query by query takes one query at a time, so that a caller can show each answer as it comes.

pub mod check;
pub mod compare;
pub mod compile;
pub mod explore;
pub mod prompt;
pub mod reduce;
pub mod run;
pub mod types;
