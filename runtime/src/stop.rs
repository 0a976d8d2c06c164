//! How a run ends.

use core::ffi::CStr;
use core::fmt;
use core::time::Duration;

use crate::layout::MAX_MEMORY;
use crate::sys;

/// Why a run ended before its last answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// Heap and stack together need more than this many bytes.
    Memory(u64),
    /// The run took longer than this.
    Time(Duration),
    /// [`Options::interrupt`](crate::Options::interrupt) became true.
    Interrupted,
    /// The reader of the output went away.
    Closed,
    /// Writing failed, with this `errno`.
    Write(i32),
    /// Reading failed, with this `errno`.
    Read(i32),
    /// The result lacks the shape that was asked for, as the message says.
    Shape(&'static str),
}

impl Stop {
    /// The exit code of a process that ends this way.
    pub fn exit_code(self) -> u8 {
        match self {
            Self::Closed => 0,
            Self::Write(_) | Self::Read(_) | Self::Shape(_) => 1,
            Self::Memory(_) | Self::Time(_) | Self::Interrupted => 3,
        }
    }
}

fn describe(errno: i32) -> &'static str {
    // SAFETY: `strerror` gives a string that ends in a zero byte, and a constant one for a code from the system.
    unsafe { CStr::from_ptr(sys::strerror(errno)) }.to_str().unwrap_or("unknown error")
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Memory(MAX_MEMORY..) => {
                write!(f, "out of memory: the limit is {}G, the most that --max-memory gives", MAX_MEMORY >> 30)
            }
            Self::Memory(bytes) => {
                let (amount, unit) = if bytes >= 1 << 20 { (bytes >> 20, 'M') } else { (bytes >> 10, 'K') };
                write!(f, "out of memory: the limit for heap and stack is {amount}{unit}; --max-memory raises it")
            }
            Self::Time(limit) => write!(f, "out of time: the limit is {limit:?}; --timeout raises it"),
            Self::Interrupted => f.write_str("interrupted"),
            Self::Closed => f.write_str("the output was closed"),
            Self::Write(errno) => write!(f, "cannot write the output: {}", describe(errno)),
            Self::Read(errno) => write!(f, "cannot read the input: {}", describe(errno)),
            Self::Shape(message) => f.write_str(message),
        }
    }
}

impl core::error::Error for Stop {}

/// What a counting variant reports.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stats {
    /// The copies that generated code made.
    pub copies: u64,
    /// The drops that generated code made.
    pub drops: u64,
    /// The cells that were taken from the allocator.
    pub allocated: u64,
    /// The cells that are not back on a free list at the end.
    pub leaked: i64,
}

impl core::ops::Add for Stats {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (copies, drops) = (self.copies + other.copies, self.drops + other.drops);
        Self { copies, drops, allocated: self.allocated + other.allocated, leaked: self.leaked + other.leaked }
    }
}

impl fmt::Display for Stats {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { copies, drops, allocated, leaked } = self;
        write!(f, "copies: {copies}\ndrops: {drops}\nallocated: {allocated}\nleaked: {leaked}")
    }
}
