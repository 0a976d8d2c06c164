//! The objects of `--format json`, one to a line. docs/json.md has their fields.

use std::cell::OnceCell;
use std::io::Write;

use rclc_calculus::Span;
use rclc_calculus::rewrite::{Counts, Options};
use rclc_driver::{Error, Notation, Report, Result};
use rclc_frontend::{Diagnostic, Severity, Source};
use serde_json::{Map, Value, json};

use super::{progress, stdio};
use crate::cli::hints::Flags;

/// Writes objects about places in some sources.
pub struct Json {
    sources: Vec<(Source, OnceCell<Index>)>,
    flags: Flags,
}

impl Json {
    pub fn new(sources: &[Source], flags: Flags) -> Self {
        Self { sources: sources.iter().map(|source| (source.clone(), OnceCell::new())).collect(), flags }
    }

    /// Writes an object of a `kind`, with the place of `span` and the `fields` that are not null.
    fn write(&self, kind: &str, span: Option<Span>, fields: Value) -> Result {
        /// These come first, for whoever reads the lines. The others follow in the order of the alphabet.
        const FIRST: [&str; 8] = ["query", "result", "message", "file", "line", "column", "end_line", "end_column"];
        let Value::Object(mut fields) = self.placed(span, fields) else { unreachable!("fields are an object") };
        let first: Vec<_> = FIRST.iter().filter_map(|&name| fields.remove_entry(name)).collect();
        let fields: String =
            first.into_iter().chain(fields).map(|(name, value)| format!(r#","{name}":{value}"#)).collect();
        let line = format!("{{\"kind\":\"{kind}\"{fields}}}\n");
        progress::quietly(|| {
            let mut out = stdio::stdout();
            out.write_all(line.as_bytes()).and_then(|()| out.flush())
        })?;
        Ok(())
    }

    /// Writes the object of the query at `index`.
    pub fn query(&self, index: usize, span: Option<Span>, mut fields: Value) -> Result {
        fields["query"] = (index + 1).into();
        self.write("query", span, fields)
    }

    /// Writes the messages of `report`, which are about the query at `index`.
    pub fn messages(&self, index: usize, span: Option<Span>, report: &Report, mut fields: Value) -> Result {
        fields["query"] = (index + 1).into();
        report.messages.iter().try_for_each(|it| self.diagnostic(&self.flags.with_hint(it), span, fields.clone()))
    }

    /// Writes why the query at `index` has no answer, and gives the error with nothing left to say.
    pub fn failure(&self, index: usize, span: Option<Span>, error: Error, fields: Value) -> Error {
        self.messages(index, span, &error.report, fields).err().unwrap_or(Error::silent(error.kind))
    }

    /// Writes each message of `report`.
    pub fn report(report: &Report, flags: Flags) -> Result {
        let json = Self::new(&report.sources, flags);
        report.messages.iter().try_for_each(|message| json.diagnostic(&flags.with_hint(message), None, json!({})))
    }

    /// `fields` with the place of `span`.
    pub fn placed(&self, span: Option<Span>, mut fields: Value) -> Value {
        if let Some((span, (source, index))) = span.and_then(|it| Some((it, self.sources.get(it.file as usize)?))) {
            let index = index.get_or_init(|| Index::new(&source.text));
            let [start, end] = [span.start, span.end].map(|at| index.locate(&source.text, at as usize));
            fields["file"] = source.name.as_str().into();
            for (name, number) in ["line", "column", "end_line", "end_column"].into_iter().zip([start, end].concat()) {
                fields[name] = number.into();
            }
        }
        fields.as_object_mut().into_iter().for_each(|fields| fields.retain(|_, value| !value.is_null()));
        fields
    }

    fn diagnostic(&self, diagnostic: &Diagnostic, about: Option<Span>, mut fields: Value) -> Result {
        let labels = diagnostic.labels.iter().map(|label| self.placed(Some(label.span), json!({ "text": label.text })));
        fields["labels"] = labels.collect();
        fields["message"] = diagnostic.message.as_str().into();
        fields["hint"] = diagnostic.hint.as_deref().into();
        fields["limit"] = (diagnostic.severity == Severity::Limit).into();
        let kind = if diagnostic.is_error() { "error" } else { "warning" };
        self.write(kind, diagnostic.labels.first().map(|label| label.span).or(about), fields)
    }
}

/// The steps by each rule of `options`, and their total.
pub fn steps(counts: &Counts, options: Options) -> Value {
    let rules = options.rules().map(|rule| (rule.name(Notation::Ascii), counts.of(rule)));
    let counts = rules.chain([("total", counts.total())]).map(|(name, count)| (name.to_owned(), count.into()));
    counts.collect::<Map<_, _>>().into()
}

/// Finds the line and column of a byte without reading all the text before it.
struct Index {
    /// The line and the column at the first character of each block.
    blocks: Vec<[usize; 2]>,
}

impl Index {
    const BLOCK: usize = 256;

    fn new(text: &str) -> Self {
        let places = text.as_bytes().chunks(Self::BLOCK).scan([1, 1], |place, block| {
            *place = Self::advance(*place, block);
            Some(*place)
        });
        Self { blocks: std::iter::once([1, 1]).chain(places).collect() }
    }

    fn locate(&self, text: &str, at: usize) -> [usize; 2] {
        let at = text.floor_char_boundary(at);
        Self::advance(self.blocks[at / Self::BLOCK], &text.as_bytes()[at - at % Self::BLOCK..at])
    }

    fn advance(place: [usize; 2], bytes: &[u8]) -> [usize; 2] {
        bytes.iter().fold(place, |[line, column], byte| match byte {
            b'\n' => [line + 1, 1],
            // It goes on a character of UTF-8.
            0x80..0xc0 => [line, column],
            _ => [line, column + 1],
        })
    }
}
