//! Cuts what comes through a pipe into entries.

use std::io::{BufRead, Read};

use rclc_driver::{Error, Result};
use rclc_frontend::{MAX_SOURCE, Part, Progress};

pub struct Entries<R> {
    input: R,
    /// A line that was read only to see that it starts the next entry.
    ahead: Option<String>,
}

impl<R: BufRead> Entries<R> {
    pub fn new(input: R) -> Self {
        Self { input, ahead: None }
    }

    /// The next entry: a line, with those that it needs to be complete.
    ///
    /// A definition also takes the lines indented under it, as in a file. A query cannot wait to see the next
    /// line, since whoever writes that may be waiting for the answer.
    pub fn read(&mut self) -> Result<Option<String>> {
        let Some(mut entry) = self.line()? else { return Ok(None) };
        let mut progress = Progress::default();
        progress.add(&entry);
        let defines = !is_command(&entry) && starts_definition(&entry);
        let indent = indent_of(&entry);
        while (defines || progress.is_unfinished()) && entry.len() as u64 <= MAX_SOURCE {
            let Some(line) = self.line()? else { break };
            let continues = if progress.is_unfinished() {
                !line.trim().is_empty() && !is_command(&line)
            } else {
                indent_of(&line) > indent && !is_command(&line) && !starts_definition(&line)
            };
            if !continues {
                self.ahead = Some(line);
                break;
            }
            progress.add(&line);
            entry += &line;
        }
        if entry.len() as u64 > MAX_SOURCE {
            return Err(Error::limit(rclc_frontend::ImportError::TooLarge("an entry".into())));
        }
        Ok(Some(entry))
    }

    fn line(&mut self) -> Result<Option<String>> {
        if self.ahead.is_some() {
            return Ok(self.ahead.take());
        }
        let mut bytes = Vec::new();
        let read = self.input.by_ref().take(MAX_SOURCE + 1).read_until(b'\n', &mut bytes);
        let length = read.map_err(|error| Error::wrong(format!("cannot read standard input: {error}")))?;
        Ok((length > 0).then(|| rclc_frontend::clean(String::from_utf8_lossy(&bytes).into_owned())))
    }
}

fn is_command(line: &str) -> bool {
    line.trim_start().starts_with(':')
}

fn starts_definition(line: &str) -> bool {
    line.contains('=') && matches!(rclc_frontend::outline(line, false)[..], [Part::Definition { .. }])
}

fn indent_of(line: &str) -> usize {
    line.len() - line.trim_start_matches([' ', '\t']).len()
}
