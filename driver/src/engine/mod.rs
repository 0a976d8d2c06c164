//! What executes the linear IR. [`Engine::load`] is the one place that chooses.

mod capture;
mod interface;
#[cfg_attr(
    not(all(
        feature = "native",
        target_os = "linux",
        target_env = "gnu",
        target_pointer_width = "64",
        target_endian = "little",
        any(target_arch = "x86_64", target_arch = "aarch64")
    )),
    path = "no_native.rs"
)]
mod native;
mod portable;
mod trial;

use rclc_runtime::{Host, Mismatch, RunError, RunOptions, Stats, Stop};

pub use self::capture::Answer;
use self::interface::Runnable;
pub(crate) use self::interface::{Build, Product};
pub use self::native::Target;
pub(crate) use self::native::generate;
use crate::budget::Budget;
use crate::error::{Error, ErrorKind, Result};
use crate::ir::{self, Linear};
use crate::platform::Platform;
use crate::report::Remedy;

/// A way to execute the linear IR.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Machine code, made in memory by Cranelift.
    Native,
    /// An evaluator in safe Rust, which every build has.
    Portable,
    /// The portable engine for a run that a trial finds to be short, and else the default. Counts are the default's.
    Auto,
}

/// Native code where there is any, and else the portable engine.
impl Default for Engine {
    fn default() -> Self {
        if native::MISSING.is_none() { Self::Native } else { Self::Portable }
    }
}

impl Engine {
    /// Why this build lacks the engine, if it does.
    pub fn missing(self) -> Option<&'static str> {
        native::MISSING.filter(|_| self == Self::Native)
    }

    /// Makes `linear` ready to run.
    pub(crate) fn load(self, linear: Linear, build: &Build) -> Result<Executable> {
        let queries = ir::queries(&linear);
        let (engine, code) = match self {
            Self::Native => (self, native::load(linear, build)?),
            Self::Portable => (self, portable::load(linear, build)?),
            Self::Auto => {
                let run = build.run.filter(|_| !build.counting && Self::default() == Self::Native);
                let Some(program) = run.and_then(|run| trial::if_short(&linear, run)) else {
                    return Self::default().load(linear, build);
                };
                (Self::Portable, Box::new(program) as _)
            }
        };
        Ok(Executable { code, engine, queries })
    }
}

/// A module that an engine has loaded. It runs any number of times.
pub(crate) struct Executable {
    code: Box<dyn Runnable>,
    /// Which engine that is; never [`Engine::Auto`].
    pub engine: Engine,
    /// How many queries it has.
    pub queries: usize,
}

/// The options of a run within `budget`.
pub(crate) fn run_options(budget: Budget, platform: &dyn Platform) -> RunOptions<'_> {
    let mut options = RunOptions::default();
    (options.max_memory, options.timeout) = (budget.max_memory, budget.timeout);
    on(platform, options)
}

/// `options` with the platform's interrupt flag, and with its memory unless they have a limit.
pub(crate) fn on<'a>(platform: &'a dyn Platform, mut options: RunOptions<'a>) -> RunOptions<'a> {
    options.max_memory.get_or_insert_with(|| platform.memory());
    options.interrupt = platform.interrupt();
    options
}

impl Executable {
    /// Runs the queries and writes their answers to `host`.
    pub fn run(
        &mut self,
        options: &RunOptions,
        platform: &dyn Platform,
        host: &mut dyn Host,
    ) -> Result<Option<Stats>, RunError> {
        self.code.run(options, platform, host)
    }
}

impl From<RunError> for Error {
    fn from(error: RunError) -> Self {
        match error {
            RunError::Closed => Self::silent(ErrorKind::Closed),
            RunError::Write(_) => Self::new(ErrorKind::Output, error),
            RunError::Shape(mismatch) | RunError::Part(mismatch, _) => match mismatch {
                Mismatch::Closed | Mismatch::List(_) | Mismatch::Elements(_) => Self::wrong(error),
                Mismatch::NumeralWithoutEta => Self::wrong(error).remedy(Remedy::PrintTermOrEta),
                _ => Self::wrong(error).remedy(Remedy::PrintTerm),
            },
            RunError::Time(_) => Self::limit(error).remedy(Remedy::MoreTime),
            RunError::Memory(_) => Self::limit(error).remedy(Remedy::MoreMemory),
            RunError::MostMemory(_) => Self::limit(format!("{error}, the most that a run can have")),
            RunError::SystemMemory(_) => Self::limit(error).remedy(Remedy::MoreProcessMemory),
            RunError::NoTimer | RunError::Interrupted => Self::limit(error),
            _ => Self::wrong(error),
        }
    }
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        if let Stop::Time(limit) = stop { RunError::Time(limit) } else { RunError::Interrupted }.into()
    }
}
