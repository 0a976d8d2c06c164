//! What the driver leaves to its shell: files, the terminal, signals and the C compiler.

pub mod exhaustion;
pub mod exit;
mod files;
pub mod interrupt;
pub mod link;
pub mod output;
pub mod process;
pub mod progress;
pub mod report;
pub mod stdio;
