//! The runtime of rclc: what turns the weak head normal forms that an engine computes into answers.
//!
//! - [`engine`] has read-back, printing, `==` and streams, written once for any engine, in safe Rust.
//! - `native`, a default feature, gives generated code a heap, a stack and limits. It needs only the C library, so
//!   the same source serves the JIT, as an ordinary dependency, and executables, as `OBJECT`. It exists for Linux
//!   with glibc on x86-64 and AArch64; the rest of the crate builds for any target.
//! - `os` is all that knows the system.

#![no_std]

extern crate alloc;
#[cfg(not(standalone))]
extern crate std;

#[cfg(not(standalone))]
mod compat;
mod data;
#[forbid(unsafe_code)]
pub mod engine;
mod error;
mod host;
pub mod layout;
#[cfg(native)]
mod native;
mod options;
mod os;
mod stats;

#[cfg(all(native, not(standalone)))]
pub use compat::run;
#[cfg(not(standalone))]
pub use compat::{Format, Options, Stop};
pub use data::{DataShape, Place, escaped};
pub use error::{Mismatch, RunError};
pub use host::{Host, HostError};
#[cfg(native)]
pub use native::answer;
pub use options::{Io, Printer, RunOptions, is_decimal, parse_seconds, parse_size};
pub use os::{Stdio, default_memory};
pub use stats::Stats;

/// This crate as an object file with a `main`, which runs the image named [`layout::IMAGE_SYMBOL`].
#[cfg(all(native, not(standalone)))]
pub const OBJECT: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/runtime.o"));
