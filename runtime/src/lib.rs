//! The runtime of programs compiled by rclc: heap, read-back, printing, stream I/O and limits.
//!
//! Generated code evaluates to weak head normal form. This crate gives it a heap and a stack, and turns its
//! values into full normal forms by applying closures to fresh variables. It needs only the C library, so the
//! same source serves the JIT, as an ordinary dependency, and executables, as [`OBJECT`].

#![no_std]

mod budget;
mod decode;
mod equal;
mod heap;
mod host;
pub mod layout;
mod machine;
mod options;
mod output;
mod print;
mod query;
mod read_back;
mod session;
#[cfg(standalone)]
mod standalone;
mod stop;
mod stream;
mod sys;
mod watch;

pub use budget::default_memory;
pub use host::{Host, HostError, Stdio};
pub use options::{Format, Io, Options, parse_seconds, parse_size};
pub use query::run;
pub use stop::{Stats, Stop};

/// This crate as an object file with a `main`, which runs the image named [`layout::IMAGE_SYMBOL`].
#[cfg(not(standalone))]
pub const OBJECT: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/runtime.o"));
