//! Where a run's input comes from and its output goes.

use crate::sys;

/// Why a read or a write did not happen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HostError {
    /// A signal came first. The runtime checks its limits and tries again.
    Interrupted,
    /// The reader of the output has gone away.
    Closed,
    /// The output is kept in memory and has outgrown it.
    Full,
    /// Any other fault, with its `errno`.
    System(i32),
}

/// The input and output of a run. Calls may come from a signal handler, but never inside another call.
pub trait Host {
    /// Reads some input, or none at its end.
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, HostError>;
    /// Writes some of `bytes`, and says how many.
    fn write(&mut self, bytes: &[u8]) -> Result<usize, HostError>;
}

/// The standard input and output of the process, unbuffered.
pub struct Stdio;

/// The result of a system call on `file`. If that would have blocked, this waits for `events`.
fn outcome(result: isize, file: i32, events: i16) -> Result<usize, HostError> {
    usize::try_from(result).map_err(|_| match sys::errno() {
        sys::EINTR => HostError::Interrupted,
        sys::EPIPE => HostError::Closed,
        sys::EAGAIN => {
            // SAFETY: the count is that of the one entry passed.
            unsafe { sys::poll(&mut sys::Poll { file, events, returned: 0 }, 1, 20) };
            HostError::Interrupted
        }
        code => HostError::System(code),
    })
}

impl Host for Stdio {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, HostError> {
        // SAFETY: the length is the buffer's.
        outcome(unsafe { sys::read(0, buffer.as_mut_ptr(), buffer.len()) }, 0, 1)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<usize, HostError> {
        // SAFETY: the length is the buffer's.
        outcome(unsafe { sys::write(1, bytes.as_ptr(), bytes.len()) }, 1, 4)
    }
}
