//! Runs that keep what they print.

use std::mem::take;
use std::time::Duration;

use rclc_runtime::{Host, HostError, Printer, RunError, RunOptions, Stats};

use super::Executable;
use crate::platform::Platform;

/// What a run printed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answer {
    /// The text, without its last line end.
    pub text: String,
    /// The counts of a counting variant.
    pub stats: Option<Stats>,
}

impl Executable {
    /// Runs the queries on no input, and keeps what they print. That may take an eighth of the memory limit.
    pub fn capture(&mut self, options: &RunOptions, platform: &dyn Platform) -> Result<Answer, RunError> {
        self.keep(options, platform, &mut Kept::up_to(Kept::limit(options)))
    }

    /// The same for one term, but a numeral that is too long to keep comes in digits.
    pub fn capture_term(&mut self, options: &RunOptions, platform: &dyn Platform) -> Result<Answer, RunError> {
        /// How much is printed before it is asked whether this is a numeral, and the bytes of each `f (…)` in one.
        const FIRST: usize = 16 << 20;
        const LINK: usize = 4;
        let (limit, started) = (Kept::limit(options), platform.now());
        let mut kept = Kept::up_to(limit.min(FIRST));
        let first = self.keep(options, platform, &mut kept);
        if !kept.is_full {
            return first;
        }
        // An endless numeral has no digits, so the search gets little more time than the start of the term took.
        let patience = 2 * platform.now().saturating_sub(started) + Duration::from_secs(1);
        let mut digits = *options;
        (digits.printer, digits.timeout) = (Printer::Nat, Some(patience.min(options.timeout.unwrap_or(patience))));
        match self.capture(&digits, platform) {
            Ok(answer) if !answer.text.parse().is_ok_and(|links: usize| links < limit / LINK) => Ok(answer),
            _ if limit <= FIRST => first,
            _ => self.capture(options, platform),
        }
    }

    fn keep(&mut self, options: &RunOptions, platform: &dyn Platform, kept: &mut Kept) -> Result<Answer, RunError> {
        let stats = self.run(options, platform, kept)?;
        kept.bytes.pop_if(|last| *last == b'\n');
        let lossy = |error: std::string::FromUtf8Error| String::from_utf8_lossy(error.as_bytes()).into();
        Ok(Answer { text: String::from_utf8(take(&mut kept.bytes)).unwrap_or_else(lossy), stats })
    }
}

/// A host with no input, which keeps the output up to a limit.
struct Kept {
    bytes: Vec<u8>,
    limit: usize,
    is_full: bool,
}

impl Kept {
    fn up_to(limit: usize) -> Self {
        Self { bytes: Vec::new(), limit, is_full: false }
    }

    fn limit(options: &RunOptions) -> usize {
        options.max_memory.and_then(|bytes| usize::try_from(bytes / 8).ok()).unwrap_or(usize::MAX)
    }
}

impl Host for Kept {
    fn read(&mut self, _: &mut [u8]) -> Result<usize, HostError> {
        Ok(0)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<usize, HostError> {
        if self.bytes.len() + bytes.len() > self.limit || self.bytes.try_reserve(bytes.len()).is_err() {
            self.is_full = true;
            return Err(HostError::Full);
        }
        self.bytes.extend_from_slice(bytes);
        Ok(bytes.len())
    }
}
