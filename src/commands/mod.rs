//! One module per command.

pub mod check;
pub mod compare;
pub mod compile;
pub mod completions;
pub mod reduce;
pub mod repl;
pub mod run;
pub mod types;
