//! Standard input and output, and the errors of system calls.

use core::ffi::{CStr, c_int, c_short};
use core::fmt;

use crate::{Host, HostError};

/// The code of the last system call that failed on this thread.
fn errno() -> c_int {
    #[cfg(standalone)]
    // SAFETY: the C library gives each thread a valid location.
    return unsafe { *libc::__errno_location() };
    #[cfg(not(standalone))]
    std::io::Error::last_os_error().raw_os_error().unwrap_or(libc::EIO)
}

/// Shows as the system's message for an `errno`.
pub struct Errno(pub c_int);

impl fmt::Display for Errno {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut buffer = [0_u8; 128];
        // SAFETY: the length is within the buffer's.
        unsafe { libc::strerror_r(self.0, buffer.as_mut_ptr().cast(), buffer.len() - 1) };
        let text = CStr::from_bytes_until_nul(&buffer).ok().and_then(|text| text.to_str().ok());
        f.write_str(text.filter(|text| !text.is_empty()).unwrap_or("unknown error"))
    }
}

/// The standard input and output of the process, unbuffered.
pub struct Stdio;

/// Waits up to 20 ms for `events` on `file`, and says whether a call would now return.
fn is_ready(file: c_int, events: c_short) -> bool {
    // SAFETY: the count is that of the one entry passed.
    match unsafe { libc::poll(&mut libc::pollfd { fd: file, events, revents: 0 }, 1, 20) } {
        -1 => errno() != libc::EINTR,
        ready => ready > 0,
    }
}

/// The result of a system call on `file`. If that would have blocked, this waits for `events`.
fn outcome(result: isize, file: c_int, events: c_short) -> Result<usize, HostError> {
    usize::try_from(result).map_err(|_| match errno() {
        libc::EINTR => HostError::Interrupted,
        libc::EPIPE => HostError::Closed,
        libc::EAGAIN => {
            is_ready(file, events);
            HostError::Interrupted
        }
        code => HostError::System(code),
    })
}

impl Host for Stdio {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, HostError> {
        // SAFETY: the length is the buffer's.
        let result = unsafe { libc::read(libc::STDIN_FILENO, buffer.as_mut_ptr().cast(), buffer.len()) };
        outcome(result, libc::STDIN_FILENO, libc::POLLIN)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<usize, HostError> {
        // SAFETY: the length is the buffer's.
        let result = unsafe { libc::write(libc::STDOUT_FILENO, bytes.as_ptr().cast(), bytes.len()) };
        outcome(result, libc::STDOUT_FILENO, libc::POLLOUT)
    }
}

impl Stdio {
    /// The same as a host that never waits for long. An engine that has no timer needs this to keep a time limit.
    pub fn impatient() -> impl Host {
        Impatient
    }
}

struct Impatient;

impl Host for Impatient {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, HostError> {
        if is_ready(libc::STDIN_FILENO, libc::POLLIN) { Stdio.read(buffer) } else { Err(HostError::Interrupted) }
    }

    fn write(&mut self, bytes: &[u8]) -> Result<usize, HostError> {
        // A pipe that is ready has room for this much.
        let bytes = &bytes[..bytes.len().min(libc::PIPE_BUF)];
        if is_ready(libc::STDOUT_FILENO, libc::POLLOUT) { Stdio.write(bytes) } else { Err(HostError::Interrupted) }
    }
}
