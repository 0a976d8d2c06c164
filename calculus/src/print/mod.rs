//! Terms as text: with names, in the nameless forms, and as pictures.

mod dot;
mod form;
mod labels;
pub mod latex;
mod named;
mod stages;
mod tromp;

pub(crate) use dot::quoted;
pub use form::{Form, ShapeError, as_bool, as_nat};
pub use named::{Notation, Show, show};
pub use stages::{EmitError, emit_blc, emit_dot, emit_lambda, emit_rc, emit_svg};
pub use tromp::tromp_diagram;
