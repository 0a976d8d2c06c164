//! Where a run's input comes from and its output goes.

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

/// The input and output of a run.
///
/// A host is called on the stack that started the run, while the run is suspended. It may panic, or start another
/// run. If a native run has a time limit, an interrupt flag or a stream, a signal cuts the host's system calls short
/// every 20 ms, so that it can give up a wait with [`HostError::Interrupted`].
pub trait Host {
    /// Reads some input, or none at its end.
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, HostError>;
    /// Writes some of `bytes`, and says how many, which is at least one.
    fn write(&mut self, bytes: &[u8]) -> Result<usize, HostError>;
}
