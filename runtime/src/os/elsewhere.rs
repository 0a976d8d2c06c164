//! What stands in for the system on a target that is no Unix.

use core::fmt;
use std::io::{self, Read, Write};

use crate::{Host, HostError};

/// The code for a fault that has none.
pub const EIO: i32 = 0;

/// How much memory a run gets when nobody says.
pub fn default_memory() -> u64 {
    1 << 30
}

/// Shows as the system's message for an error code.
pub struct Errno(pub i32);

impl fmt::Display for Errno {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.0 {
            EIO => f.write_str("unknown error"),
            code => io::Error::from_raw_os_error(code).fmt(f),
        }
    }
}

/// The standard input and output of the process.
pub struct Stdio;

fn host_error(error: io::Error) -> HostError {
    match error.kind() {
        io::ErrorKind::Interrupted | io::ErrorKind::WouldBlock => HostError::Interrupted,
        io::ErrorKind::BrokenPipe => HostError::Closed,
        _ => HostError::System(error.raw_os_error().unwrap_or(EIO)),
    }
}

impl Host for Stdio {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, HostError> {
        io::stdin().read(buffer).map_err(host_error)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<usize, HostError> {
        let mut stdout = io::stdout().lock();
        stdout.write_all(bytes).and_then(|()| stdout.flush()).map(|()| bytes.len()).map_err(host_error)
    }
}

impl Stdio {
    /// The same: here a wait for input or output cannot be cut short.
    pub fn impatient() -> impl Host {
        Self
    }
}
