//! The linear IR: who owns what.

mod canonical;
mod constructor;
mod free;
pub(crate) mod passes;
mod syntax;
mod text;
mod verify;
mod walk;

use cranelift_entity::SecondaryMap;
pub use syntax::*;
pub use verify::{Fault, Invalid, Place, verify};
pub use walk::Mention;

use rclc_calculus::Name;

use crate::Operation;

/// A module with the attributes of its functions. It prints as text, and [`str::parse`] reads and verifies that.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Linear {
    /// All that gives it its meaning.
    pub module: Module,
    /// How each function is best run.
    pub attributes: SecondaryMap<Func, Attributes>,
    /// Whether an engine is to compute with integers: for [`Attributes::operation`], and where one numeral is applied
    /// to another.
    pub is_arithmetic: bool,
    /// What takes the place of [`Module::free_variables`]. The text does not have it.
    pub(crate) free_variables: Option<Vec<Vec<Name>>>,
}

/// What the passes have decided about a function. An engine may ignore any attribute, and only an `operation` that
/// the function does not compute can change what a module means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Attributes {
    /// It is a join point: a tail call of it is a jump to a block of the caller's own code.
    pub is_join: bool,
    /// Where a thunk of it is to be built, it is tried first, for as long as that evaluates and allocates nothing.
    /// If it comes to a `return`, that object takes the place of the thunk.
    pub is_speculative: bool,
    /// It is part of a loop. A call of it from outside keeps the arguments and counts no reference, for as long as
    /// the loop evaluates and allocates nothing.
    pub is_scanning: bool,
    /// What it computes on numerals.
    pub operation: Option<Operation>,
}

impl From<Module> for Linear {
    fn from(module: Module) -> Self {
        Self { module, ..Self::default() }
    }
}
