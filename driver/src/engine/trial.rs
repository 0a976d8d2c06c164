//! Finds out whether a run is over sooner than its machine code could be made.
//!
//! The trial is a run on the portable engine that has no input, and whose output goes nowhere. It is measured in calls
//! and not in time, so a program gets the same engine on every machine.

use std::time::Duration;

use rclc_portable::{Mode, Program};
use rclc_runtime::{Host, HostError, RunError, RunOptions};

use crate::ir::Linear;

/// How often the trial may ask for the time, which it does every 8,192 calls. This is about a fifth of what Cranelift
/// takes to start, and then to compile so many functions.
const POLLS: u64 = 4;
const FUNCTIONS_PER_POLL: u64 = 8;

/// Little memory keeps an operation on large numbers short.
const MEMORY: u64 = 512 << 10;
const MEMORY_PER_FUNCTION: u64 = 1 << 10;

/// `linear` in the portable engine, if a run with `options` is short.
pub fn if_short(linear: &Linear, options: &RunOptions) -> Option<Program> {
    let program = Program::new(linear.clone(), Mode::Plain).ok()?;
    let (functions, mut options, mut polls) = (linear.module.functions.len() as u64, *options, 0);
    let memory = MEMORY + MEMORY_PER_FUNCTION * functions;
    options.max_memory = Some(options.max_memory.map_or(memory, |limit| limit.min(memory)));
    options.timeout = Some(Duration::from_nanos(POLLS + functions / FUNCTIONS_PER_POLL));
    let outcome = program.answer(&options, &mut Nobody, &mut || {
        polls += 1;
        Duration::from_nanos(polls)
    });
    matches!(outcome, Ok(_) | Err(RunError::Shape(_) | RunError::Part(..))).then_some(program)
}

/// Ends a run that asks for input.
struct Nobody;

impl Host for Nobody {
    fn read(&mut self, _: &mut [u8]) -> Result<usize, HostError> {
        Err(HostError::Closed)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<usize, HostError> {
        Ok(bytes.len())
    }
}
