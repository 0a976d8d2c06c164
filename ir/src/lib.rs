//! The optimiser of rclc and its two languages.
//!
//! A program is [`Imported`] and converted to the [`Core`] language, where most of the [`Passes`] work. Lowering
//! then gives the [`Linear`] IR, in which a duplication of λ® is a `copy`, an erasure is a `drop`, and nothing
//! else manages memory. Both languages print as text that parses back, and [`verify`] says whether a module is
//! safe to hand to an engine.

mod arithmetic;
mod compat;
mod convert;
mod core;
mod graph;
mod linear;
mod lower;
mod passes;
mod text;

pub use arithmetic::{Arithmetic, Operation};
pub use compat::{Pass, compile, parse};
pub use convert::Imported;
pub use linear::{
    Attributes, Block, Call, Exit, Fault, Func, Function, Instr, Invalid, Linear, Local, MAX_ARITY, MAX_DEPTH, Mention,
    Module, Object, Operand, ParamSet, Pattern, Place, Query, Static, verify,
};
pub use passes::{Observer, Optimisation, Passes, Stage};
use rclc_calculus::Program;
pub use text::ParseError;

pub use crate::core::Core;

impl Imported {
    /// Converts, optimises and lowers the program.
    pub fn into_linear(self, passes: Passes, observe: Observer) -> Linear {
        let mut core = passes.convert(self, observe);
        passes.optimise(&mut core, observe);
        passes.lower(core, observe)
    }
}

/// Lowers the λ®-term of each query as it stands, so that each duplication and erasure is one instruction.
///
/// Definitions stay shared if unfolding them would be exponential, and variables go into an environment if
/// closures would hold hundreds of them. The instructions then match the term after that change.
pub fn compile_unoptimised(program: &Program) -> Module {
    lower::lower_terms(program.clone()).unwrap_or_else(|| Imported::new(program).convert().lower().module)
}
