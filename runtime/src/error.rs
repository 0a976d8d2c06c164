//! Why a run ends early.

use core::fmt;
use core::time::Duration;

use crate::{Io, Place, os};

pub(crate) const NO_TIMER: &str = "cannot keep the time limit: the system grants neither a timer nor a thread";
pub(crate) const USE_AFTER_DROP: &str = "internal error: an object was used after its last reference was dropped";

/// Why a run ended before its last answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RunError {
    /// Heap and stack together need more than their limit of this many bytes.
    Memory(u64),
    /// They need more than this many bytes, which is the highest limit that the engine can have.
    MostMemory(u64),
    /// They need more than this many bytes, which is less than their limit, but all that the system grants.
    SystemMemory(u64),
    /// The run took longer than this.
    Time(Duration),
    /// The run has a time limit, and the system gives no means to keep it.
    NoTimer,
    /// [`RunOptions::interrupt`](crate::RunOptions::interrupt) became true.
    Interrupted,
    /// The reader of the output went away.
    Closed,
    /// Writing failed, with this `errno`.
    Write(i32),
    /// Reading failed, with this `errno`.
    Read(i32),
    /// The host claimed more bytes than it was offered, or wrote none.
    Miscount,
    /// The result lacks the shape that was asked for.
    Shape(Mismatch),
    /// A part of it does.
    Part(Mismatch, Place),
    /// The program used an object that was freed. No module that passes the verifier does.
    UseAfterDrop,
}

/// What a result was taken for, and is not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mismatch {
    /// A Church numeral.
    Numeral,
    /// A Church numeral, though up to η it may be one.
    NumeralWithoutEta,
    /// A Church boolean.
    Boolean,
    /// A closed term.
    Closed,
    /// The list of a stream.
    List(Io),
    /// A list whose elements are bits, or bytes.
    Elements(Io),
    /// A list of anything.
    AnyList,
    /// A pair.
    Pair,
    /// A list of bytes.
    String,
    /// A list of eight bits.
    Byte,
    /// A term that does not use the `k` of a `λk. k first second` around it.
    Independent,
}

impl RunError {
    /// The error of a run that has used up `limit`, in an engine whose limit can be `most`.
    pub fn out_of_memory(limit: u64, most: u64) -> Self {
        if limit < most { Self::Memory(limit) } else { Self::MostMemory(most) }
    }

    /// The exit code of a process that ends this way.
    pub fn exit_code(self) -> u8 {
        match self {
            Self::Closed => 0,
            Self::Write(_) | Self::Read(_) | Self::Miscount | Self::UseAfterDrop => 1,
            Self::Shape(_) | Self::Part(..) => 1,
            Self::Memory(_) | Self::MostMemory(_) | Self::SystemMemory(_) => 3,
            Self::Time(_) | Self::NoTimer | Self::Interrupted => 3,
        }
    }

    /// The message as an executable gives it, with the flag that helps.
    pub fn with_advice(self) -> impl fmt::Display {
        fmt::from_fn(move |f| match self {
            Self::Memory(_) => write!(f, "{self}; --max-memory raises it"),
            Self::MostMemory(_) => write!(f, "{self}, the most that --max-memory gives"),
            Self::SystemMemory(_) => write!(f, "{self}; see `ulimit -v` and `ulimit -d`"),
            Self::Time(_) => write!(f, "{self}; --timeout raises it"),
            Self::Shape(mismatch) => f.write_str(mismatch.with_advice()),
            Self::Part(mismatch, place) => write!(f, "{place}{}", predicate(mismatch.with_advice())),
            _ => write!(f, "{self}"),
        })
    }
}

impl Mismatch {
    pub(crate) fn with_advice(self) -> &'static str {
        match self {
            Self::Numeral => "the result is not a Church numeral; --print term shows it",
            Self::NumeralWithoutEta => {
                "the result is not a Church numeral; --print term shows it, and --eta reads it up to η"
            }
            Self::Boolean => "the result is not a Church boolean; --print term shows it",
            Self::Closed => "the result has a free variable, and binary lambda calculus has none",
            Self::List(Io::Bits) => r"the result is not a list of bits: expected `\k. k head tail` or `\a b. b`",
            Self::List(Io::Bytes) => r"the result is not a list of bytes: expected `\k. k head tail` or `\a b. b`",
            Self::Elements(Io::Bits) => {
                r"the result is not a list of bits: an element is neither `\a b. a` nor `\a b. b`"
            }
            Self::Elements(Io::Bytes) => "the result is not a list of bytes: an element is not a list of eight bits",
            Self::AnyList => "the result is not a list; --print term shows it",
            Self::Pair => "the result is not a pair; --print term shows it",
            Self::String => "the result is not a string; --print term shows it",
            Self::Byte => "the result is not a byte, which is a list of eight booleans; --print term shows it",
            Self::Independent => "the result uses the binder of a pair or a list around it; --print term shows it",
        }
    }

    fn message(self) -> &'static str {
        let text = self.with_advice();
        text.split_once(';').map_or(text, |(message, _)| message)
    }
}

/// What the message of a [`Mismatch`] says about the result.
fn predicate(message: &str) -> &str {
    message.trim_start_matches("the result")
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.message())
    }
}

fn size(bytes: u64) -> impl fmt::Display {
    let (amount, unit) = if bytes >= 1 << 20 { (bytes >> 20, 'M') } else { (bytes >> 10, 'K') };
    fmt::from_fn(move |f| write!(f, "{amount}{unit}"))
}

impl fmt::Display for RunError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Memory(bytes) => write!(f, "out of memory: the limit for heap and stack is {}", size(bytes)),
            Self::MostMemory(bytes) => write!(f, "out of memory: the limit is {}G", bytes >> 30),
            Self::SystemMemory(bytes) => {
                write!(f, "out of memory: the system grants only {} for heap and stack", size(bytes))
            }
            Self::Time(limit) => write!(f, "out of time: the limit is {limit:?}"),
            Self::NoTimer => f.write_str(NO_TIMER),
            Self::Interrupted => f.write_str("interrupted"),
            Self::Closed => f.write_str("the output was closed"),
            Self::Write(errno) => write!(f, "cannot write the output: {}", os::Errno(errno)),
            Self::Read(errno) => write!(f, "cannot read the input: {}", os::Errno(errno)),
            Self::Miscount => f.write_str("the host gave an impossible count of bytes"),
            Self::Shape(mismatch) => mismatch.fmt(f),
            Self::Part(mismatch, place) => write!(f, "{place}{}", predicate(mismatch.message())),
            Self::UseAfterDrop => f.write_str(USE_AFTER_DROP),
        }
    }
}

impl core::error::Error for RunError {}
