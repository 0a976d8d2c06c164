//! What every engine is told, and what it gives.

use rclc_runtime::{Host, RunError, RunOptions, Stats};

use crate::platform::Platform;

/// How a module is turned into code.
#[allow(dead_code, reason = "some of this only native code needs")]
pub struct Build<'a> {
    /// Whether to spend compile time on faster code.
    pub optimise: bool,
    /// Whether to build the variant that counts copies, drops and cells.
    pub counting: bool,
    /// Whether a run may be given numerals or a stream.
    pub takes_input: bool,
    /// The run that the code is for, if that is known.
    pub run: Option<&'a RunOptions<'a>>,
    /// The only count of numerals that an executable is to take, if it is certified for that.
    pub arguments: Option<u32>,
    /// Is told the progress.
    pub platform: &'a dyn Platform,
}

/// Code that is ready to run, any number of times.
pub trait Runnable {
    /// Runs the queries and writes their answers to `host`. A counting variant gives its counts.
    fn run(
        &mut self,
        options: &RunOptions,
        platform: &dyn Platform,
        host: &mut dyn Host,
    ) -> Result<Option<Stats>, RunError>;
}

/// Native code as something to write out.
#[derive(Clone, Copy, PartialEq)]
pub enum Product {
    /// Cranelift's IR.
    Clif,
    /// Assembly.
    Asm,
    /// An object file.
    Object,
}
