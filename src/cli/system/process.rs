//! The driver's platform: this process, with its files, its clock and its terminal.

use std::fmt::Display;
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use rclc_driver::{Platform, Progress, Remedy, Report};
use rclc_frontend::{BlcFormat, File, ImportError, Source};

use super::json::Json;
use super::stdio::say;
use super::{files, interrupt, progress, report};
use crate::cli::hints::Flags;
use crate::cli::options::format::OutputFormat;
use rclc_driver::ir::Optimisation;

pub struct Process {
    flags: Flags,
    format: OutputFormat,
    started: Instant,
}

impl Process {
    pub fn new(flags: Flags, format: OutputFormat) -> Self {
        Self { flags, format, started: Instant::now() }
    }

    /// What writes answers about `sources`, if they are to be JSON.
    pub fn json(&self, sources: &[Source]) -> Option<Json> {
        (self.format == OutputFormat::Json).then(|| Json::new(sources, self.flags))
    }

    /// Shows errors and warnings in the chosen format, or as text if standard output does not take that.
    pub fn show(&self, report: &Report) {
        if self.format != OutputFormat::Json || Json::report(report, self.flags).is_err() {
            report::show(report, self.flags);
        }
    }
}

impl Platform for Process {
    fn read(&self, path: &Path) -> Result<File, ImportError> {
        files::read(path)
    }

    fn read_program(&self, path: &Path, format: BlcFormat) -> Result<(File, Vec<u8>), ImportError> {
        files::read_program(path, format)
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
        self.show(&warnings);
    }

    fn progress(&self, progress: Progress) {
        progress::tell(progress);
    }

    fn advice(&self, remedy: Remedy) -> String {
        self.flags.advice(remedy)
    }
}
