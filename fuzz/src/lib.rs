//! What each parser must do with any bytes. A fuzz target calls one of these, or all.

mod blc;
mod drv;
mod ir;
mod lc;
mod terms;

pub use blc::check as blc;
pub use drv::check as drv;
pub use ir::check as ir;
pub use lc::check as lc;
pub use terms::{debruijn, lam, lisp};
