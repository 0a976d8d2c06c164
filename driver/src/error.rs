//! The ways in which a command ends without its answer.

use std::{fmt, io};

use rclc_frontend::{Diagnostic, ImportError, Severity};

use crate::report::{Remedy, Report};

/// What the driver's functions return.
pub type Result<T = (), E = Error> = std::result::Result<T, E>;

/// Whose fault an [`Error`] is. Of several, the greatest stands for all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The reader of the output went away, which is nobody's fault.
    Closed,
    /// The output cannot be written.
    Output,
    /// The input is wrong, or the verdict is negative.
    Wrong,
    /// The options do not go together, or not with this input.
    Usage,
    /// A limit was reached before an answer.
    Limit,
}

/// Why there is no answer. Its words name no flag: a [`Remedy`] says what a shell should suggest.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Error {
    /// Whose fault it is.
    pub kind: ErrorKind,
    /// The errors, with the warnings that stand among them.
    pub report: Report,
}

impl Error {
    /// An error with no place in a source.
    pub fn new(kind: ErrorKind, message: impl ToString) -> Self {
        let severity = if kind == ErrorKind::Limit { Severity::Limit } else { Severity::Error };
        Self { kind, report: Report::new(&[], [Diagnostic::new(severity, message.to_string())]) }
    }

    /// An error of the kind [`ErrorKind::Wrong`].
    pub fn wrong(message: impl ToString) -> Self {
        Self::new(ErrorKind::Wrong, message)
    }

    /// An error of the kind [`ErrorKind::Usage`].
    pub fn usage(message: impl ToString) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    /// An error of the kind [`ErrorKind::Limit`].
    pub fn limit(message: impl ToString) -> Self {
        Self::new(ErrorKind::Limit, message)
    }

    /// An error about which there is nothing more to say.
    pub fn silent(kind: ErrorKind) -> Self {
        Self { kind, report: Report::default() }
    }

    /// Gives the last message a remedy.
    #[must_use]
    pub fn remedy(mut self, remedy: Remedy) -> Self {
        self.report.messages.last_mut().into_iter().for_each(|message| message.remedy = Some(remedy));
        self
    }

    /// Puts `context` before each message.
    #[must_use]
    pub fn context(mut self, context: &str) -> Self {
        self.report.messages.iter_mut().for_each(|message| message.diagnostic.message.insert_str(0, context));
        self
    }
}

impl From<Report> for Error {
    fn from(report: Report) -> Self {
        let at_limit = report.messages.iter().any(|message| message.diagnostic.severity == Severity::Limit);
        Self { kind: if at_limit { ErrorKind::Limit } else { ErrorKind::Wrong }, report }
    }
}

/// The error of a sink. One in reading is an [`ImportError`].
impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::silent(ErrorKind::Closed),
            _ => Self::new(ErrorKind::Output, format!("cannot write the output: {error}")),
        }
    }
}

impl From<ImportError> for Error {
    fn from(error: ImportError) -> Self {
        match error {
            ImportError::TooLarge(_) => Self::limit(error),
            ImportError::Unreadable(_) => Self::wrong(error),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.kind == ErrorKind::Closed { f.write_str("the output was closed") } else { self.report.fmt(f) }
    }
}

impl std::error::Error for Error {}
