//! The released forms of types that have since grown, and their conversions.

use core::fmt;
use core::mem::offset_of;
use core::sync::atomic::AtomicBool;
use core::time::Duration;

pub use crate::Printer as Format;
use crate::layout::{Code, Counters, Header, MAX_ARGS, MAX_FIELDS, Object, Slice, cell_words};
use crate::{Io, RunError, RunOptions, os};

/// Some of the [`RunOptions`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Options<'a> {
    /// The Church numerals that each query is applied to.
    pub numerals: &'a [u64],
    /// How normal forms are printed.
    pub format: Format,
    /// Prints `\` for `λ`.
    pub ascii: bool,
    /// Treats each query as a function from the input to the output.
    pub io: Option<Io>,
    /// Runs this query alone, counted from 0.
    pub only: Option<usize>,
    /// The bytes of heap and stack together; by default [`default_memory`](crate::default_memory).
    pub max_memory: Option<u64>,
    /// The wall time for the whole run.
    pub timeout: Option<Duration>,
    /// Ends the run soon after it becomes true.
    pub interrupt: Option<&'a AtomicBool>,
}

impl<'a> From<Options<'a>> for RunOptions<'a> {
    fn from(options: Options<'a>) -> Self {
        let Options { numerals, format, ascii, io, only, max_memory, timeout, interrupt } = options;
        Self { numerals, printer: format, ascii, io, only, max_memory, timeout, interrupt, ..Self::default() }
    }
}

/// A [`RunError`] in less detail, whose message includes the advice for a command line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// Heap and stack together need more than this many bytes.
    Memory(u64),
    /// The run took longer than this.
    Time(Duration),
    /// [`Options::interrupt`] became true.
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
        self.widen().map_or(1, RunError::exit_code)
    }

    /// The error that this stands for, or else its message.
    fn widen(self) -> Result<RunError, &'static str> {
        Ok(match self {
            Self::Memory(bytes) => RunError::Memory(bytes),
            Self::Time(limit) => RunError::Time(limit),
            Self::Interrupted => RunError::Interrupted,
            Self::Closed => RunError::Closed,
            Self::Write(errno) => RunError::Write(errno),
            Self::Read(errno) => RunError::Read(errno),
            Self::Shape(message) => return Err(message),
        })
    }
}

impl From<RunError> for Stop {
    fn from(error: RunError) -> Self {
        match error {
            RunError::Memory(bytes) | RunError::MostMemory(bytes) | RunError::SystemMemory(bytes) => {
                Self::Memory(bytes)
            }
            RunError::Time(limit) => Self::Time(limit),
            RunError::Interrupted => Self::Interrupted,
            RunError::Closed => Self::Closed,
            RunError::Write(errno) => Self::Write(errno),
            RunError::Read(errno) => Self::Read(errno),
            RunError::Shape(mismatch) | RunError::Part(mismatch, _) => Self::Shape(mismatch.with_advice()),
            RunError::NoTimer => Self::Shape(crate::error::NO_TIMER),
            RunError::UseAfterDrop => Self::Shape(crate::error::USE_AFTER_DROP),
            RunError::Miscount => Self::Write(os::EIO),
        }
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.widen() {
            Ok(RunError::Memory(most @ crate::layout::MAX_MEMORY..)) => RunError::MostMemory(most).with_advice().fmt(f),
            Ok(error) => error.with_advice().fmt(f),
            Err(message) => f.write_str(message),
        }
    }
}

impl core::error::Error for Stop {}

/// [`answer`](crate::answer), with [`Options`] and a [`Stop`].
///
/// # Safety
/// As for [`answer`](crate::answer).
#[cfg(native)]
pub unsafe fn run(
    image: *mut Image,
    options: &Options,
    host: &mut dyn crate::Host,
) -> Result<Option<crate::Stats>, Stop> {
    // SAFETY: the caller's contract is the same.
    Ok(unsafe { crate::answer(image.cast(), &(*options).into(), host) }?)
}

/// The start of a [`Header`] as one flat struct. Its fields are described there.
#[repr(C)]
#[allow(missing_docs)]
pub struct Image {
    pub free: [*mut Object; cell_words(MAX_FIELDS) / 2 + 1],
    pub counters: Counters,
    pub heap: *mut u8,
    pub refill: unsafe extern "C" fn(*mut Image, usize),
    pub read: unsafe extern "C" fn(*mut Image) -> *mut Object,
    pub session: *const core::ffi::c_void,
    pub enter: [Code; MAX_ARGS + 1],
    pub release: Code,
    pub anonymous: Object,
    pub first_thunk: u32,
    pub unread: u32,
    pub pair: u32,
    pub first: u32,
    pub second: u32,
    pub counting: u32,
    pub routines: Slice,
    pub code_words: Slice,
    pub data_words: Slice,
    pub names: Slice,
    pub queries: Slice,
    pub memos: Slice,
    pub input: Slice,
}

const _: () = assert!(offset_of!(Image, input) == offset_of!(Header, constants.input));
