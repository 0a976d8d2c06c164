//! From spans, which count bytes of the clean text, to places in the editor's text as it was typed.

use rclc_calculus::Span;
use rclc_frontend::clean;
use serde_json::{Value, json};

/// Cleaning keeps the number of each line, so only a column has to be searched for.
pub struct Places<'a> {
    lines: Vec<Line<'a>>,
}

struct Line<'a> {
    typed: &'a str,
    is_clean: bool,
    /// Where it starts in the editor, and in the clean text.
    units: usize,
    bytes: usize,
}

impl<'a> Places<'a> {
    /// `text` has no carriage return: the editor makes those line feeds.
    pub fn new(text: &'a str) -> Self {
        let (mut units, mut bytes) = (0, 0);
        let lines = text.split_inclusive(['\n', '\u{85}', '\u{2028}', '\u{2029}']).map(|typed| {
            let cleaned = clean(typed.into());
            let line = Line { typed, is_clean: cleaned == typed, units, bytes };
            (units, bytes) = (units + length(typed), bytes + cleaned.len());
            line
        });
        Self { lines: lines.collect() }
    }

    /// `{from, to}`, unless the span is in a library.
    pub fn of(&self, span: Span) -> Option<Value> {
        (span.file == 0).then(|| json!({ "from": self.at(span.start as usize), "to": self.at(span.end as usize) }))
    }

    fn at(&self, byte: usize) -> usize {
        let Some(line) = self.lines[..self.lines.partition_point(|line| line.bytes <= byte)].last() else { return 0 };
        let (typed, column) = (line.typed, byte - line.bytes);
        let end = if line.is_clean {
            typed.floor_char_boundary(column)
        } else {
            let ends: Vec<_> = typed.char_indices().map(|(at, _)| at).chain([typed.len()]).collect();
            ends[ends.partition_point(|&end| clean(typed[..end].into()).len() <= column).saturating_sub(1)]
        };
        line.units + length(&typed[..end])
    }
}

/// The length that `text` has in JavaScript.
pub fn length(text: &str) -> usize {
    text.chars().map(char::len_utf16).sum()
}
