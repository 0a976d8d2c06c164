//! All that the driver asks of the world around it.

use std::fmt::Display;
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use rclc_frontend::{BlcFormat, File, ImportError};
use rclc_ir::Optimisation;

use crate::report::{Remedy, Report};

/// Files, the clock, and someone to tell. Every method has a default that does without.
pub trait Platform: Sync {
    /// The file at `path`.
    fn read(&self, path: &Path) -> Result<File, ImportError> {
        Err(ImportError::Unreadable(format!("cannot read {}: there are no files here", path.display())))
    }

    /// The program in binary lambda calculus at `path`, for a run on a stream. If that stream is where the program
    /// comes from, no more of it is read than need be, and the bytes that came after the term are given apart.
    fn read_program(&self, path: &Path, _format: BlcFormat) -> Result<(File, Vec<u8>), ImportError> {
        Ok((self.read(path)?, Vec::new()))
    }

    /// The file behind `import "path"`, where `path` has been joined to the folder of the importing file.
    fn import(&self, path: &Path) -> Result<File, ImportError> {
        self.read(path)
    }

    /// The time since some fixed moment. While it stands still, no timeout of the interpreter is reached.
    fn now(&self) -> Duration {
        Duration::ZERO
    }

    /// The bytes that a run may use when its [`Budget`](crate::Budget) does not say.
    fn memory(&self) -> u64 {
        1 << 30
    }

    /// A flag that ends the work soon after it becomes true.
    fn interrupt(&self) -> Option<&AtomicBool> {
        None
    }

    /// Is given the warnings about a source as soon as it has been read. Those beside an error are in the error.
    fn warn(&self, _warnings: Report) {}

    /// Is told, from any thread, how far a build has come.
    fn progress(&self, _progress: Progress) {}

    /// Is shown the program after each run of a pass that [`dump_after`](crate::ir::Options::dump_after) names.
    fn dump(&self, _pass: Optimisation, _program: &dyn Display) {}

    /// The words for a remedy that stands in an answer, such as an undecided verdict.
    fn advice(&self, remedy: Remedy) -> String {
        remedy.to_string()
    }
}

/// The platform with no files and no clock.
#[derive(Clone, Copy, Debug, Default)]
pub struct Isolated;

impl Platform for Isolated {}

/// How far a build has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Progress {
    /// It has begun this activity, such as "simplifying".
    Began(&'static str),
    /// It has compiled `done` of the `known` routines.
    Routines {
        /// Those that are compiled.
        done: usize,
        /// Those that are known so far.
        known: usize,
    },
    /// Output follows.
    Done,
}
