//! What executes the linear IR. [`Engine::load`] is the one place that chooses.

mod interface;
#[cfg_attr(not(feature = "native"), path = "no_native.rs")]
mod native;

use rclc_runtime::{Host, HostError, Stats, Stop};

use self::interface::Runnable;
pub(crate) use self::interface::{Build, Product};
pub use self::native::Target;
pub(crate) use self::native::generate;
use crate::budget::Budget;
use crate::error::{Error, ErrorKind, Result};
use crate::ir::{self, Module};
use crate::platform::Platform;
use crate::report::Remedy;

/// A way to execute the linear IR.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Machine code, made in memory by Cranelift.
    #[default]
    Native,
}

impl Engine {
    /// Makes `module` ready to run.
    pub(crate) fn load(self, module: Module, build: &Build) -> Result<Executable> {
        let queries = ir::queries(&module);
        let code = match self {
            Self::Native => native::load(module, build)?,
        };
        Ok(Executable { code, queries })
    }
}

/// A module that an engine has loaded. It runs any number of times.
pub(crate) struct Executable {
    code: Box<dyn Runnable>,
    /// How many queries it has.
    pub queries: usize,
}

/// What a run printed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answer {
    /// The text, without its last line end.
    pub text: String,
    /// The counts of a counting variant.
    pub stats: Option<Stats>,
}

/// The options of a run within `budget`.
pub(crate) fn within(budget: Budget, platform: &dyn Platform) -> rclc_runtime::Options<'_> {
    let max_memory = Some(budget.max_memory.unwrap_or_else(|| platform.memory()));
    rclc_runtime::Options { max_memory, timeout: budget.timeout, interrupt: platform.interrupt(), ..Default::default() }
}

impl Executable {
    /// Runs the queries and writes their answers to `host`.
    pub fn run(&mut self, options: &rclc_runtime::Options, host: &mut dyn Host) -> Result<Option<Stats>, Stop> {
        self.code.run(options, host)
    }

    /// Runs the queries on no input, and keeps what they print. That may take an eighth of the memory limit.
    pub fn answer(&mut self, options: &rclc_runtime::Options) -> Result<Answer, Stop> {
        let limit = options.max_memory.and_then(|bytes| usize::try_from(bytes / 8).ok()).unwrap_or(usize::MAX);
        let mut kept = Kept { bytes: Vec::new(), limit };
        let stats = self.run(options, &mut kept)?;
        kept.bytes.pop_if(|last| *last == b'\n');
        let lossy = |error: std::string::FromUtf8Error| String::from_utf8_lossy(error.as_bytes()).into();
        Ok(Answer { text: String::from_utf8(kept.bytes).unwrap_or_else(lossy), stats })
    }
}

/// A host with no input, which keeps the output up to a limit.
struct Kept {
    bytes: Vec<u8>,
    limit: usize,
}

impl Host for Kept {
    fn read(&mut self, _: &mut [u8]) -> Result<usize, HostError> {
        Ok(0)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<usize, HostError> {
        if self.bytes.len() + bytes.len() > self.limit || self.bytes.try_reserve(bytes.len()).is_err() {
            return Err(HostError::Full);
        }
        self.bytes.extend_from_slice(bytes);
        Ok(bytes.len())
    }
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        // What follows the semicolon is the advice of an executable, which has flags of its own.
        let text = stop.to_string();
        let (reason, advised) = text.split_once("; ").map_or((&*text, false), |(reason, _)| (reason, true));
        match stop {
            Stop::Closed => Self::silent(ErrorKind::Closed),
            Stop::Write(_) => Self::new(ErrorKind::Output, reason),
            Stop::Shape(_) if advised => Self::wrong(reason).remedy(Remedy::PrintTerm),
            Stop::Shape(_) | Stop::Read(_) => Self::wrong(reason),
            Stop::Time(_) => Self::limit(reason).remedy(Remedy::MoreTime),
            Stop::Memory(_) if advised => Self::limit(reason).remedy(Remedy::MoreMemory),
            Stop::Memory(_) | Stop::Interrupted => Self::limit(reason),
        }
    }
}
