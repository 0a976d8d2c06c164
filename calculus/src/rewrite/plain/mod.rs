//! The plain λ-calculus as a textbook has it: substitution copies, definitions open, and binders are renamed.

mod definitions;
mod occurrences;
mod renaming;
mod substitution;

pub(super) use definitions::Definitions;
pub(super) use occurrences::Occurrences;
