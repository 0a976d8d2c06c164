//! The standard streams. Commands use these and not those of `std`, which fail if a parent made them non-blocking.

use std::io::{self, IsTerminal, Read, Write};

use rclc_driver::Host;

use super::os::{self, Stream};

/// A stream that waits where it would otherwise fail with `EAGAIN`.
pub struct Blocking<S>(pub S);

pub fn stdin() -> Blocking<io::Stdin> {
    Blocking(io::stdin())
}

pub fn stdout() -> Blocking<io::StdoutLock<'static>> {
    Blocking(io::stdout().lock())
}

pub fn stderr() -> Blocking<io::Stderr> {
    Blocking(io::stderr())
}

/// Writes to standard error, and allocates nothing. There is nowhere to report a failure of that.
pub fn say(text: &str) {
    _ = stderr().write_all(text.as_bytes());
}

/// Standard input and output for a run, which goes on checking its limits while it waits for them.
pub fn host() -> impl Host {
    rclc_runtime::Stdio
}

impl<S: IsTerminal> Blocking<S> {
    pub fn is_terminal(&self) -> bool {
        self.0.is_terminal()
    }

    /// Whether it is a terminal that has colour, and `NO_COLOR` is not set.
    pub fn has_colour(&self) -> bool {
        let variable = |name| std::env::var_os(name).unwrap_or_default();
        self.is_terminal() && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb"
    }
}

impl<S: Stream> Blocking<S> {
    fn retry<T>(&mut self, to_write: bool, mut call: impl FnMut(&mut S) -> io::Result<T>) -> io::Result<T> {
        loop {
            match call(&mut self.0) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => os::wait(&self.0, to_write),
                result => return result,
            }
        }
    }
}

impl<S: Read + Stream> Read for Blocking<S> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.retry(false, |stream| stream.read(buffer))
    }
}

impl<S: Write + Stream> Write for Blocking<S> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.retry(true, |stream| stream.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.retry(true, Write::flush)
    }
}
