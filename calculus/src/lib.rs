//! λ and λ® terms, with the embedding, substitution and reduction of the resource control calculus.

mod compat;
mod embed;
mod equivalence;
mod groups;
mod index_map;
mod name;
mod print;
mod program;
mod project;
pub mod rewrite;
mod term;
pub mod testing;
mod unfold;
mod vars;

pub use compat::{Format, reduce};
pub use embed::{embed, embed_erasing, embed_except, embed_unnumbered, embed_with_constants};
pub use equivalence::equivalent;
pub use name::{Name, Names};
pub use print::{
    EmitError, Form, Notation, ShapeError, Show, as_bool, as_nat, emit_blc, emit_dot, emit_lambda, emit_rc, emit_svg,
    latex, show, tromp_diagram,
};
pub use program::{Def, Definition, Program, Query, QueryKind, Span};
pub use project::{project, project_within};
pub use term::{Node, Numeral, Term, Terms, Var};
pub use unfold::{TooLarge, Unfolding, church, expand, unfold, write_out, y_combinator};
pub use vars::{alpha_eq, free_vars, is_well_formed, size};

/// Runs `f`, on a new stack segment if the current one is nearly used up.
///
/// Terms nest a million deep, so every function that recurses on one wraps its body in this. In WebAssembly it only
/// calls `f`: the call stack is the host's, which ends a call that outgrows it.
#[inline]
pub fn grow<R>(f: impl FnOnce() -> R) -> R {
    #[cfg(target_family = "wasm")]
    return f();
    #[cfg(not(target_family = "wasm"))]
    stacker::maybe_grow(128 << 10, 16 << 20, f)
}
