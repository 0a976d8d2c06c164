//! The ways that people write, each rewritten into the tokens that the grammar knows.
//!
//! None of these takes a word away: `lambda`, `def`, `rec` and `then` stay names in a program that uses them as names.
//! A pass leaves alone what it does not recognise, and then the grammar refuses it.

pub(super) mod binders;
pub(super) mod conditionals;
pub(super) mod heads;
pub(super) mod latex;
pub(super) mod letters;
mod names;
pub(super) mod operators;
pub(super) mod signs;
