//! What the driver leaves to its shell: files, the terminal, signals and the C compiler.

pub mod exhaustion;
pub mod exit;
mod files;
pub mod interrupt;
pub mod json;
pub mod link;
#[cfg_attr(unix, path = "os/unix.rs")]
#[cfg_attr(not(unix), path = "os/elsewhere.rs")]
pub mod os;
pub mod output;
pub mod process;
pub mod progress;
pub mod report;
pub mod stdio;
