//! Shows errors and warnings on standard error, in colour where that is a terminal.

use std::ops::Range;

use codespan_reporting::diagnostic::{self as codespan, LabelStyle};
use codespan_reporting::files::{self, Files};
use codespan_reporting::term::{self, termcolor::Buffer};
use rclc_calculus::Span;
use rclc_driver::Report;
use rclc_frontend::{Diagnostic, Severity, Source};

use super::{progress, stdio};
use crate::cli::hints::Flags;
use crate::cli::options::input;

/// How many characters of a line a snippet shows.
const WIDTH: usize = 100;

/// Shows each message, with its remedy as one of `flags`.
pub fn show(report: &Report, flags: Flags) {
    report.messages.iter().for_each(|message| show_one(&report.sources, &flags.word(message).reword(input::flag)));
}

fn show_one(sources: &[Source], diagnostic: &Diagnostic) {
    let mut snippets = Snippets(Vec::new());
    let mut shown = match diagnostic.severity {
        Severity::Warning => codespan::Diagnostic::warning(),
        Severity::Error | Severity::Limit => codespan::Diagnostic::error(),
    };
    shown.message = diagnostic.message.clone();
    shown.notes.extend(diagnostic.hint.iter().map(|hint| format!("hint: {hint}")));
    for (index, label) in diagnostic.labels.iter().enumerate() {
        let Some(source) = sources.get(label.span.file as usize) else {
            continue;
        };
        let style = if index == 0 { LabelStyle::Primary } else { LabelStyle::Secondary };
        let (snippet, range) = snippets.place(source, label.span);
        shown.labels.push(codespan::Label::new(style, snippet, range).with_message(&label.text));
    }
    let mut buffer = if stdio::stderr().has_colour() { Buffer::ansi() } else { Buffer::no_color() };
    // There is nowhere left to report a failure to report.
    _ = term::emit_to_write_style(&mut buffer, &term::Config::default(), &snippets, &shown);
    let text = String::from_utf8_lossy(buffer.as_slice().trim_ascii_end());
    let end = if shown.labels.is_empty() { "\n" } else { "\n\n" };
    progress::quietly(|| stdio::say(&format!("{text}{end}")));
}

/// The part of one line that a diagnostic shows.
struct Snippet<'a> {
    source: &'a Source,
    /// The bytes of the source that it shows.
    window: Range<usize>,
    /// Those bytes, with `…` where the line was cut.
    text: String,
    /// The bytes that a leading `…` takes.
    lead: usize,
    /// How many lines, and how many characters of its own line, come before `text`.
    lines_before: usize,
    columns_before: usize,
}

impl<'a> Snippet<'a> {
    fn around(source: &'a Source, at: usize) -> Self {
        let all = source.text.as_str();
        let line_start = all[..at].rfind('\n').map_or(0, |end| end + 1);
        let line_end = all[at..].find('\n').map_or(all.len(), |length| at + length);
        let after = all[at..line_end].chars().take(WIDTH / 2).count();
        let start = all[line_start..at].char_indices().nth_back(WIDTH - after).map_or(0, |(cut, _)| cut) + line_start;
        let end = all[start..line_end].char_indices().nth(WIDTH + 1).map_or(line_end, |(cut, _)| start + cut);
        let [lead, trail] = [start > line_start, end < line_end].map(|cut| if cut { "…" } else { "" });
        // A control character would reach the terminal as a command. Its stand-in takes as many bytes.
        let printable = |c: char| match c {
            _ if c == '\t' || !c.is_control() => c,
            _ if c.is_ascii() => '?',
            _ => '¿',
        };
        Self {
            source,
            window: start..end,
            text: lead.chars().chain(all[start..end].chars().map(printable)).chain(trail.chars()).collect(),
            lead: lead.len(),
            lines_before: all[..line_start].bytes().filter(|&byte| byte == b'\n').count(),
            columns_before: all[line_start..start].chars().count() - lead.chars().count(),
        }
    }
}

/// What codespan takes for files: one line each, so that neither a huge line nor a huge file is ever laid out.
struct Snippets<'a>(Vec<Snippet<'a>>);

impl<'a> Snippets<'a> {
    /// The snippet that shows the start of `span`, and the span within it.
    fn place(&mut self, source: &'a Source, span: Span) -> (usize, Range<usize>) {
        let [start, end] = [span.start, span.end].map(|at| source.text.floor_char_boundary(at as usize));
        let shows = |snippet: &Snippet| {
            std::ptr::eq(snippet.source, source) && (snippet.window.start..=snippet.window.end).contains(&start)
        };
        let index = self.0.iter().position(shows).unwrap_or_else(|| {
            self.0.push(Snippet::around(source, start));
            self.0.len() - 1
        });
        let Snippet { window, lead, .. } = &self.0[index];
        let within = |at: usize| at.clamp(start, window.end) - window.start + lead;
        (index, within(start)..within(end))
    }
}

impl<'a> Files<'a> for Snippets<'_> {
    type FileId = usize;
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, id: usize) -> Result<&'a str, files::Error> {
        Ok(&self.0[id].source.name)
    }

    fn source(&'a self, id: usize) -> Result<&'a str, files::Error> {
        Ok(&self.0[id].text)
    }

    fn line_index(&'a self, _: usize, _: usize) -> Result<usize, files::Error> {
        Ok(0)
    }

    fn line_range(&'a self, id: usize, _: usize) -> Result<Range<usize>, files::Error> {
        Ok(0..self.0[id].text.len())
    }

    fn line_number(&'a self, id: usize, _: usize) -> Result<usize, files::Error> {
        Ok(self.0[id].lines_before + 1)
    }

    fn column_number(&'a self, id: usize, _: usize, byte: usize) -> Result<usize, files::Error> {
        Ok(self.0[id].columns_before + self.0[id].text[..byte].chars().count() + 1)
    }
}
