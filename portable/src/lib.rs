//! The portable engine: an evaluator of the linear IR in safe Rust. It has no I/O, no threads and no clock, and
//! nothing in a run recurses, so it runs wherever Rust does.
//!
//! A module is translated to a bytecode for a push/enter machine, whose heap and stack are arrays of 32-bit words.
//! Read-back and printing are those of native code, in [`rclc_runtime::engine`].
//!
//! ```
//! use rclc_portable::{Mode, Program};
//! use rclc_runtime::{Host, HostError, RunOptions};
//!
//! struct Text(Vec<u8>);
//!
//! impl Host for Text {
//!     fn read(&mut self, _: &mut [u8]) -> Result<usize, HostError> {
//!         Ok(0)
//!     }
//!
//!     fn write(&mut self, bytes: &[u8]) -> Result<usize, HostError> {
//!         self.0.extend(bytes);
//!         Ok(bytes.len())
//!     }
//! }
//!
//! let source = rclc_frontend::parse("2 f x").expect("the source is valid");
//! let program = Program::new(rclc_ir::compile(&source, Default::default()), Mode::Plain)?;
//! let (mut text, started) = (Text(Vec::new()), std::time::Instant::now());
//! program.answer(&RunOptions::default(), &mut text, &mut || started.elapsed())?;
//! assert_eq!(text.0, b"f (f x)\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod arithmetic;
mod code;
mod interpret;
mod load;
mod machine;
mod memory;
mod numeral;
mod translate;

use std::time::Duration;

use rclc_ir::{Invalid, Linear};
use rclc_runtime::engine::Port;
use rclc_runtime::{Host, RunError, RunOptions, Stats, default_memory};

use crate::code::Code;
use crate::machine::Machine;

/// The most memory that a run gets: what 32-bit positions of words can reach.
pub const MAX_MEMORY: u64 = 15 << 30;

/// The least memory that a run gets, as in native code.
const MIN_MEMORY: u64 = 512 << 10;

/// What a run does besides finding answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// Nothing.
    #[default]
    Plain,
    /// It counts copies, drops and cells, and so finds a leak.
    Counting,
    /// It counts, and reuses no cell, so that a use after the last drop is [`RunError::UseAfterDrop`]. This is for
    /// testing a compiler, so the module is not verified. A fault other than of counts may be a panic.
    Checking,
}

/// A module that is ready to run, any number of times and on any number of threads.
pub struct Program {
    code: Code,
}

impl Program {
    /// Verifies and translates `module`.
    pub fn new(module: impl Into<Linear>, mode: Mode) -> Result<Self, Invalid> {
        let linear = module.into();
        if mode != Mode::Checking {
            rclc_ir::verify(&linear.module)?;
        }
        Ok(Self { code: load::load(linear, mode) })
    }

    /// Runs the queries and writes their answers to `host`. A mode that counts gives its counts.
    ///
    /// `clock` says how long the run has taken. It is asked many times in a millisecond, and after each answer the
    /// time limit and the interrupt flag of `options` are checked; so it may set that flag.
    pub fn answer(
        &self,
        options: &RunOptions,
        host: &mut dyn Host,
        clock: &mut dyn FnMut() -> Duration,
    ) -> Result<Option<Stats>, RunError> {
        let limit = options.max_memory.unwrap_or_else(default_memory).clamp(MIN_MEMORY, MAX_MEMORY);
        let elapsed = std::cell::Cell::new(Duration::ZERO);
        let mut check = || {
            elapsed.set(clock());
            options.check(elapsed.get())
        };
        let port = Port::new(host, &mut check, RunError::out_of_memory(limit, MAX_MEMORY));
        Machine::new(&self.code, limit, options.io, port, &elapsed).answer(options)
    }
}
