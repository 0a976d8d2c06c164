//! Errors and warnings, as data.

use std::fmt;

use rclc_calculus::Span;

use crate::SourceFormat;

/// How much a [`Diagnostic`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// The source has a meaning, but perhaps not the intended one.
    Warning,
    /// The source is wrong.
    Error,
    /// The source is too large or too deep.
    Limit,
}

/// A place in a source, and what to say beside it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    /// The place.
    pub span: Span,
    /// A few words, or none.
    pub text: String,
}

/// Something to tell the author of a source.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Diagnostic {
    /// How much it matters.
    pub severity: Severity,
    /// What is wrong.
    pub message: String,
    /// Where: the fault itself first, then the places that explain it.
    pub labels: Vec<Label>,
    /// What to do about it.
    pub hint: Option<String>,
}

impl Diagnostic {
    /// A diagnostic with no place yet.
    pub fn new(severity: Severity, message: impl Into<String>) -> Self {
        Self { severity, message: message.into(), labels: Vec::new(), hint: None }
    }

    /// An error with no place yet.
    pub fn error(message: impl Into<String>) -> Self {
        Self::new(Severity::Error, message)
    }

    /// A warning with no place yet.
    pub fn warning(message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, message)
    }

    /// Adds a place.
    pub fn at(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push(Label { span, text: text.into() });
        self
    }

    /// Sets the hint.
    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hint = Some(hint.into());
        self
    }

    /// Words each [`Setting`] that the hint proposes as `word` does, such as by the flag of a command line.
    pub fn reword(mut self, word: impl Fn(Setting) -> String) -> Self {
        let settings = SourceFormat::ALL
            .iter()
            .map(|&(format, ..)| Setting::Format(format))
            .chain([Setting::Letters, Setting::Stream]);
        for setting in settings {
            self.hint = self.hint.map(|hint| hint.replace(&setting.to_string(), &word(setting)));
        }
        self
    }

    /// Whether the source must be refused.
    pub fn is_error(&self) -> bool {
        self.severity != Severity::Warning
    }
}

/// Another way to read a source, which a hint may propose. It displays as the words that hints use for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Setting {
    /// [`Reader::letters`](crate::Reader::letters)
    Letters,
    /// The format to give to [`Reader::read_as`](crate::Reader::read_as).
    Format(SourceFormat),
    /// A stream for the program to read, which starts with [`Program::input`](rclc_calculus::Program::input).
    Stream,
}

impl fmt::Display for Setting {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Letters => out.write_str("make each letter a name"),
            Self::Stream => out.write_str("run it on a stream"),
            Self::Format(format) => write!(out, "choose the format `{format}`"),
        }
    }
}

pub(crate) fn de_bruijn_hint() -> String {
    let [zero, one] = [SourceFormat::DeBruijn, SourceFormat::DeBruijn1].map(Setting::Format);
    format!("for de Bruijn indices from 0, {zero}; from 1, {one}")
}

/// After this many errors a source is not read any further: it is probably no λ-calculus at all.
const MAX_ERRORS: usize = 20;

/// Whether there are so many errors that more would not help.
pub(crate) fn enough(diagnostics: &[Diagnostic]) -> bool {
    diagnostics.len() >= MAX_ERRORS && diagnostics.iter().filter(|each| each.is_error()).count() >= MAX_ERRORS
}

/// A piece of source in backticks, cut if it is too long for a message.
pub(crate) fn quote(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((cut, _)) => format!("`{}…`", &text[..cut]),
        None => format!("`{text}`"),
    }
}
