//! From terms to the core language.

mod closures;
mod environment;
mod import;
mod numerals;
mod unit;

pub(crate) use closures::{Captures, MAX_ARGS, MAX_BINDERS, MAX_STEPS};
use rclc_calculus::Program;

use crate::Core;

/// Closures would hold too many variables.
pub(crate) struct TooManyCaptures;

/// A program cut down to what its queries reach, so that a large source can be freed early.
pub struct Imported {
    unit: unit::Unit,
    input: Vec<u8>,
}

impl Imported {
    /// Takes from `program` all that the compiler needs.
    pub fn new(program: &Program) -> Self {
        Self { unit: import::import(program), input: program.input.clone() }
    }

    /// Runs the pass `numerals`. If that changes a program with free variables, this gives it as it was.
    pub(crate) fn find_arithmetic(&mut self) -> Option<Self> {
        numerals::run(&mut self.unit).map(|unit| Self { unit, input: Vec::new() })
    }

    /// The program in the core language, with nothing simplified.
    pub fn convert(self) -> Core {
        let Self { mut unit, input } = self;
        // An environment is slower than captures, so it is the last resort.
        let core = closures::convert(&unit).or_else(|TooManyCaptures| {
            environment::link_closures(&mut unit);
            closures::convert(&unit)
        });
        drop(unit);
        let Ok(mut core) = core else { unreachable!("closures hold a few variables and an environment") };
        core.sort();
        Core { input, ..core }
    }
}
