//! What each parser must do with any bytes. A fuzz target calls one of these, or all.

mod blc;
mod drv;
mod ir;
mod lc;
mod terms;

pub use blc::blc;
pub use drv::drv;
pub use ir::{core, ir};
pub use lc::lc;
pub use terms::{debruijn, lam, lisp};
