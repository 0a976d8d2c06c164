//! The passes over the core language. [`crate::passes`] has their order.
//!
//! Each expects a program that is [sorted](crate::Core::sort) and verifies, and says whether it has changed it.

mod arms;
pub mod borrow;
pub mod cases;
pub mod constructors;
pub mod fixpoints;
mod flow;
pub mod iterations;
pub mod joins;
pub mod localise;
pub mod merge;
pub mod simplify;
pub mod strict;
