//! The driver's platform: this process, with its files, its clock and its terminal.

use std::fmt::Display;
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use rclc_driver::{Platform, Progress, Remedy, Report};
use rclc_frontend::{File, ImportError};

use super::stdio::say;
use super::{files, interrupt, progress, report};
use crate::cli::hints::Flags;
use rclc_driver::ir::Optimisation;

pub struct Process {
    flags: Flags,
    started: Instant,
}

impl Process {
    pub fn new(flags: Flags) -> Self {
        Self { flags, started: Instant::now() }
    }
}

impl Platform for Process {
    fn read(&self, path: &Path) -> Result<File, ImportError> {
        files::read(path)
    }

    fn import(&self, path: &Path) -> Result<File, ImportError> {
        files::import(path)
    }

    fn dump(&self, pass: Optimisation, program: &dyn Display) {
        say(&format!("-- after {}\n{program}", pass.name()));
    }

    fn now(&self) -> Duration {
        self.started.elapsed()
    }

    fn memory(&self) -> u64 {
        rclc_runtime::default_memory()
    }

    /// Only the prompt outlives Ctrl-C.
    fn interrupt(&self) -> Option<&AtomicBool> {
        (self.flags == Flags::Repl).then_some(&interrupt::PRESSED)
    }

    fn warn(&self, warnings: Report) {
        report::show(&warnings, self.flags);
    }

    fn progress(&self, progress: Progress) {
        progress::tell(progress);
    }

    fn advice(&self, remedy: Remedy) -> String {
        self.flags.advice(remedy)
    }
}
