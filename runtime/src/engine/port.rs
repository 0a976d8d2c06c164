//! An engine's dealings with its host.

use crate::{Host, HostError, RunError};

/// How often in a row a host may put off the output of a run that has stopped.
const PATIENCE: usize = 250;

/// A host, with what it takes to call it until a call happens.
pub struct Port<'a> {
    host: &'a mut dyn Host,
    check: &'a mut dyn FnMut() -> Result<(), RunError>,
    exhausted: RunError,
    /// Whether the last byte that the host took was no line end.
    line_is_open: bool,
    /// Whether a write has failed, so that the reader has gone or stalled.
    is_stuck: bool,
}

impl<'a> Port<'a> {
    /// `check` says whether the run must end, and `exhausted` is the error for a host that is full.
    pub fn new(
        host: &'a mut dyn Host,
        check: &'a mut dyn FnMut() -> Result<(), RunError>,
        exhausted: RunError,
    ) -> Self {
        Self { host, check, exhausted, line_is_open: false, is_stuck: false }
    }

    /// Whether the run must end.
    pub fn check(&mut self) -> Result<(), RunError> {
        (self.check)()
    }

    /// Repeats `call` until it happens or the run must end.
    fn persist(
        &mut self,
        failed: fn(i32) -> RunError,
        mut call: impl FnMut(&mut dyn Host) -> Result<usize, HostError>,
    ) -> Result<usize, RunError> {
        loop {
            match call(self.host) {
                Ok(count) => return Ok(count),
                Err(HostError::Interrupted) => self.check()?,
                Err(HostError::Closed) => return Err(RunError::Closed),
                Err(HostError::Full) => return Err(self.exhausted),
                Err(HostError::System(errno)) => return Err(failed(errno)),
            }
        }
    }

    /// Reads some input, or none at its end.
    pub fn read(&mut self, buffer: &mut [u8]) -> Result<usize, RunError> {
        self.check()?;
        let count = self.persist(RunError::Read, |host| host.read(buffer))?;
        if count <= buffer.len() { Ok(count) } else { Err(RunError::Miscount) }
    }

    /// Writes all of `bytes`.
    pub fn write(&mut self, mut bytes: &[u8]) -> Result<(), RunError> {
        while !bytes.is_empty() {
            self.is_stuck = true;
            let count = self.persist(RunError::Write, |host| host.write(bytes))?;
            let Some(([.., last], rest)) = bytes.split_at_checked(count) else { return Err(RunError::Miscount) };
            (self.line_is_open, self.is_stuck, bytes) = (*last != b'\n', !rest.is_empty(), rest);
            // A run that spends all its time in the host meets no tick. One that has ended a line may be done.
            if self.line_is_open || self.is_stuck {
                self.check()?;
            }
        }
        Ok(())
    }

    /// Tidies the output of a run that has stopped. A stream keeps all that it produced, of which `unsent` is the
    /// rest. A normal form that is cut short is withheld. If the output `has_lines`, the last is ended.
    pub fn abandon(&mut self, unsent: &[u8], has_lines: bool) {
        self.offer(unsent);
        if has_lines && unsent.last().map_or(self.line_is_open, |&last| last != b'\n') {
            self.offer(b"\n");
        }
    }

    /// Writes `rest`, unless the host fails or keeps putting it off.
    fn offer(&mut self, mut rest: &[u8]) {
        let mut waits = 0;
        while !self.is_stuck && !rest.is_empty() && waits < PATIENCE {
            match self.host.write(rest) {
                Ok(count) if (1..=rest.len()).contains(&count) => (rest, waits) = (&rest[count..], 0),
                Err(HostError::Interrupted) => waits += 1,
                _ => break,
            }
        }
        self.is_stuck |= !rest.is_empty();
    }
}

/// What has been read and not yet given to the program.
pub struct Input {
    /// How much of the program's own input is used.
    embedded: usize,
    bytes: [u8; 4096],
    start: usize,
    end: usize,
}

impl Default for Input {
    fn default() -> Self {
        Self { embedded: 0, bytes: [0; _], start: 0, end: 0 }
    }
}

impl Input {
    /// The next byte of `embedded`, and after those the next of what `read` gives.
    pub fn next<Stopped>(
        &mut self,
        embedded: &[u8],
        read: impl FnOnce(&mut [u8]) -> Result<usize, Stopped>,
    ) -> Result<Option<u8>, Stopped> {
        if let Some(&byte) = embedded.get(self.embedded) {
            self.embedded += 1;
            return Ok(Some(byte));
        }
        if self.start == self.end {
            (self.start, self.end) = (0, read(&mut self.bytes)?);
        }
        Ok(self.bytes[..self.end].get(self.start).copied().inspect(|_| self.start += 1))
    }
}
