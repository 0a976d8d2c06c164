//! The driver's calls into the portable engine.

use rclc_portable::{Mode, Program};
use rclc_runtime::{Host, RunError, RunOptions, Stats};

use super::interface::{Build, Runnable};
use crate::error::{Error, Result};
use crate::ir::Linear;
use crate::platform::Platform;

/// Translates `linear` to bytecode.
pub fn load(linear: Linear, build: &Build) -> Result<Box<dyn Runnable>> {
    let program = Program::new(linear, if build.counting { Mode::Counting } else { Mode::Plain });
    Ok(Box::new(program.map_err(|fault| Error::wrong(format!("the module is invalid: {fault}")))?))
}

impl Runnable for Program {
    fn run(
        &mut self,
        options: &RunOptions,
        platform: &dyn Platform,
        host: &mut dyn Host,
    ) -> Result<Option<Stats>, RunError> {
        let started = platform.now();
        self.answer(options, host, &mut || platform.now().saturating_sub(started))
    }
}
