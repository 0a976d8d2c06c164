//! λ and λ® terms, with the embedding, substitution and reduction of the resource control calculus.

mod name;
mod program;
mod term;

pub use name::{Name, Names};
pub use program::{Def, Definition, Program, Query, QueryKind, Span};
pub use term::{Node, Numeral, Term, Terms, Var};

/// Runs `f`, on a new stack segment if the current one is nearly used up.
///
/// Terms nest a million deep, so every function that recurses on one wraps its body in this.
#[inline]
pub fn grow<R>(f: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 << 10, 16 << 20, f)
}
