//! Terms as text: with names, in the nameless forms, and as graphs.

mod dot;
mod format;
mod labels;
mod latex;
mod named;
mod stages;

pub use format::{Format, ShapeError, as_bool, as_nat};
pub use named::{Notation, Show, show};
pub use stages::{EmitError, emit_blc, emit_dot, emit_lambda, emit_rc};
