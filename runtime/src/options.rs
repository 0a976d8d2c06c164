//! What a run is asked to do, and the syntax of those options that executables share with `rclc run`.

use core::str::FromStr;
use core::sync::atomic::{AtomicBool, Ordering};
use core::time::Duration;

use crate::{DataShape, RunError};

const EXPECTED_FORM: &str = "expected term, debruijn, blc, nat, bool, size, string, [SHAPE] or (SHAPE, SHAPE)";

/// How a normal form is printed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Printer {
    /// `λf x. f (f x)`
    #[default]
    Term,
    /// `λ λ 1 (1 0)`
    DeBruijn,
    /// `0000011100111010`
    Blc,
    /// `2`
    Nat,
    /// `true` or `false`
    Bool,
    /// The number of variables, abstractions and applications.
    Size,
}

impl FromStr for Printer {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        Ok(match name {
            "term" => Self::Term,
            "debruijn" => Self::DeBruijn,
            "blc" => Self::Blc,
            "nat" => Self::Nat,
            "bool" => Self::Bool,
            "size" => Self::Size,
            _ => return Err("expected term, debruijn, blc, nat, bool or size"),
        })
    }
}

/// The elements of the input and output streams.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Io {
    /// Lists of eight bits, highest first.
    Bytes,
    /// The lowest bit of each byte read; `0` or `1` written.
    Bits,
}

impl FromStr for Io {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        match name {
            "bytes" => Ok(Self::Bytes),
            "bits" => Ok(Self::Bits),
            _ => Err("expected bytes or bits"),
        }
    }
}

/// The options of one run.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct RunOptions<'a> {
    /// The Church numerals that each query is applied to.
    pub numerals: &'a [u64],
    /// Those that it is applied to next, of any size, in decimal. See [`is_decimal`].
    pub decimals: &'a [&'a str],
    /// How normal forms are printed.
    pub printer: Printer,
    /// Prints them as data of this shape instead.
    pub shape: Option<DataShape<'a>>,
    /// Gives βη-normal forms, and compares up to η.
    pub eta: bool,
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

impl<'a> RunOptions<'a> {
    /// Takes the value of `--print`, which is the name of a [`Printer`] or else a shape.
    pub fn print_as(&mut self, text: &'a str) -> Result<(), &'static str> {
        (self.printer, self.shape) = match (text.parse(), text.contains(['[', '('])) {
            (Ok(printer), _) => (printer, None),
            (_, true) => (Printer::Term, Some(DataShape::parse(text)?)),
            (_, false) => (Printer::Term, Some(DataShape::parse(text).map_err(|_| EXPECTED_FORM)?)),
        };
        Ok(())
    }

    /// Whether output must go out soon after it is found, however little there is.
    pub fn streams(&self) -> bool {
        self.io.is_some() || self.shape.is_some()
    }

    /// Whether a run that has taken this long must end.
    pub fn check(&self, elapsed: Duration) -> Result<(), RunError> {
        if self.interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(RunError::Interrupted);
        }
        self.timeout.filter(|&limit| elapsed >= limit).map_or(Ok(()), |limit| Err(RunError::Time(limit)))
    }
}

/// Whether `text` is a natural number in decimal, with any number of digits.
pub fn is_decimal(text: &str) -> bool {
    let digits = text.strip_prefix('+').unwrap_or(text);
    !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_digit())
}

/// Reads a size in bytes such as `500M` or `1.5GiB`. The units are powers of 1024.
pub fn parse_size(text: &str) -> Result<u64, &'static str> {
    const EXPECTED: &str = "expected a size such as 500M or 2G";
    let (number, unit) = text.split_at(text.find(|c: char| c.is_ascii_alphabetic()).unwrap_or(text.len()));
    let is = |rest: &str, spellings: &[&str]| spellings.iter().any(|spelling| rest.eq_ignore_ascii_case(spelling));
    let power = match "KMGT".find(|prefix: char| unit.starts_with([prefix, prefix.to_ascii_lowercase()])) {
        Some(index) if is(&unit[1..], &["", "B", "iB"]) => index + 1,
        None if is(unit, &["", "B"]) => 0,
        _ => return Err(EXPECTED),
    };
    let bytes = number.trim().parse::<f64>().map_err(|_| EXPECTED)? * (1u64 << (10 * power)) as f64;
    if bytes >= 1.0 { Ok(bytes as u64) } else { Err(EXPECTED) }
}

/// Reads a positive number of seconds such as `10` or `0.5`.
pub fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()).ok_or("expected seconds, such as 10 or 0.5")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes() {
        for (text, bytes) in [("4096", 4096), ("500M", 500 << 20), ("1.5GiB", 3 << 29), ("2kb", 2048), ("7 B", 7)] {
            assert_eq!(parse_size(text), Ok(bytes), "{text}");
        }
        for text in ["", "M", "0", "-1M", "5X", "5MM", "1e3", "inf", "5é"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }

    #[test]
    fn seconds() {
        assert_eq!(parse_seconds("0.5"), Ok(Duration::from_millis(500)));
        for text in ["", "0", "-1", "nan", "inf", "1e99", "soon"] {
            assert!(parse_seconds(text).is_err(), "{text}");
        }
    }
}
