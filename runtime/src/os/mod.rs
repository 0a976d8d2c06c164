//! All that knows the system. Its constants and layouts are those of the `libc` crate.

#[cfg(unix)]
mod budget;
#[cfg(not(unix))]
mod elsewhere;
#[cfg(native)]
mod fiber;
#[cfg(native)]
mod memory;
#[cfg(standalone)]
pub mod process;
#[cfg(native)]
mod signals;
#[cfg(unix)]
mod stdio;
#[cfg(native)]
mod ticker;

#[cfg(not(unix))]
pub use elsewhere::{EIO, Errno, Stdio, default_memory};
#[cfg(all(unix, not(standalone)))]
pub use libc::EIO;
#[cfg(unix)]
pub use {
    budget::default_memory,
    stdio::{Errno, Stdio},
};
#[cfg(native)]
pub use {
    fiber::{Fiber, Guest, abort},
    memory::{Mapping, Zeroed},
    ticker::now,
};
