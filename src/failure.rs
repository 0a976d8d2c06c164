//! The ways a command can end other than with its answer, and their exit codes.

use std::io;

/// The exit codes that scripts rely on, ordered so that the highest of several wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    /// Done, or the reader of the output went away.
    Done = 0,
    /// The input is wrong, or the verdict is negative.
    Wrong = 1,
    /// The command line is wrong.
    Usage = 2,
    /// A limit was reached before an answer.
    Limit = 3,
}

/// An exit code with what is still to be said about it.
#[derive(Debug)]
pub struct Failure {
    pub exit: Exit,
    /// `None` when the command has already explained itself.
    pub message: Option<String>,
}

/// What every command returns.
pub type Outcome<T = ()> = Result<T, Failure>;

impl Failure {
    pub fn wrong(message: impl ToString) -> Self {
        Self { exit: Exit::Wrong, message: Some(message.to_string()) }
    }

    pub fn usage(message: impl ToString) -> Self {
        Self { exit: Exit::Usage, message: Some(message.to_string()) }
    }

    /// The message names the limit, and the flag that raises it if there is one.
    pub fn limit(message: impl ToString) -> Self {
        Self { exit: Exit::Limit, message: Some(message.to_string()) }
    }

    pub fn silent(exit: Exit) -> Self {
        Self { exit, message: None }
    }
}

/// An error in writing to standard output. Errors on named files get a message with the name instead.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::silent(Exit::Done),
            _ => Self::wrong(format!("cannot write the output: {error}")),
        }
    }
}
