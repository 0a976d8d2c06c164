//! The exit codes that scripts rely on.

use rclc_driver::{Error, ErrorKind, Result};

pub fn code(kind: ErrorKind) -> u8 {
    match kind {
        ErrorKind::Closed => 0,
        ErrorKind::Usage => 2,
        ErrorKind::Limit => 3,
        _ => 1,
    }
}

/// Ends a command that has already shown its failures, with the worst of them.
pub fn with(worst: Option<ErrorKind>) -> Result {
    worst.map_or(Ok(()), |kind| Err(Error::silent(kind)))
}
