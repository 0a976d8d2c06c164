//! What the frontend's tests share.

use std::path::Path;

use rclc_calculus::{Definition, Program};
use rclc_frontend::{Diagnostic, File, ImportError, Importer, Reader};

/// Files in memory, by their paths.
pub struct Files<'a>(pub &'a [(&'a str, &'a str)]);

impl Importer for Files<'_> {
    fn import(&mut self, _: Option<&Path>, path: &str) -> Result<File, ImportError> {
        let found = self.0.iter().find(|(name, _)| *name == path);
        let (_, text) = found.ok_or_else(|| ImportError::Unreadable(format!("cannot read {path}")))?;
        Ok(File { name: path.into(), identity: Some(path.into()), bytes: (*text).into() })
    }
}

pub fn read_with(mut reader: Reader, source: impl AsRef<[u8]>, files: &[(&str, &str)]) -> Reader {
    let file = File { name: "main.lam".into(), identity: Some("main.lam".into()), bytes: source.as_ref().into() };
    reader.read(file, &mut Files(files));
    reader.default_to_main();
    reader
}

pub fn read(source: impl AsRef<[u8]>) -> Reader {
    read_with(Reader::default(), source, &[])
}

/// The queries as they print, separated by `;`.
pub fn queries(program: &Program) -> String {
    let line = |query: &rclc_calculus::Query| {
        query.terms().map(|term| program.show(term).to_string()).collect::<Vec<_>>().join(" == ")
    };
    program.queries.iter().map(line).collect::<Vec<_>>().join("; ")
}

/// The queries of a source that has neither errors nor warnings.
#[track_caller]
pub fn shown(source: impl AsRef<[u8]>) -> String {
    let reader = read(source);
    assert_eq!(reader.diagnostics, []);
    queries(&reader.program)
}

/// Each diagnostic as `line:column: message (hint)`.
pub fn said(reader: &Reader) -> Vec<String> {
    let describe = |diagnostic: &Diagnostic| {
        let place = diagnostic.labels.first().map(|label| {
            let before = &reader.sources[label.span.file as usize].text[..label.span.start as usize];
            let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
            format!("{}:{column}: ", before.matches('\n').count() + 1)
        });
        format!("{}{diagnostic} ({})", place.unwrap_or_default(), diagnostic.hint.as_ref().expect("a hint"))
    };
    reader.diagnostics.iter().map(describe).collect()
}

/// Asserts that there is one diagnostic, which starts with `start` and goes on to mention `more`.
#[track_caller]
pub fn assert_says(reader: &Reader, start: &str, more: &str) {
    let said = said(reader);
    assert!(said.len() == 1 && said[0].starts_with(start) && said[0].contains(more), "{said:#?}");
}

pub fn read_letters(source: &str) -> Reader {
    let mut reader = Reader::default();
    reader.letters = true;
    read_with(reader, source, &[])
}

/// The source's own definitions and its queries, as they print.
pub fn meaning(reader: &Reader) -> String {
    let program = &reader.program;
    let own = program.definitions.values().filter(|definition| definition.span.file == 0);
    let show = |def: &Definition| format!("{} = {}; ", program.terms.names.text(def.name), program.show(def.body));
    own.map(show).collect::<String>() + &queries(program)
}

/// Asserts that `read` gives each source its [`meaning`], and has nothing to say about it.
#[track_caller]
pub fn assert_mean(read: impl Fn(&str) -> Reader, cases: &[(&str, &str)]) {
    let results = cases.iter().map(|&(source, expected)| (source, expected, read(source)));
    let results = results.map(|(source, expected, reader)| (source, expected, meaning(&reader), said(&reader)));
    let wrong: Vec<_> = results.filter(|(_, expected, found, said)| found != expected || !said.is_empty()).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

/// Asserts that the first thing that `read` says about each source starts with one text and mentions another.
#[track_caller]
pub fn assert_told(read: impl Fn(&str) -> Reader, cases: &[(&str, &str, &str)]) {
    let results = cases.iter().map(|&(source, start, more)| (source, start, more, said(&read(source))));
    let is_right =
        |start, more, said: &[String]| said.first().is_some_and(|it| it.starts_with(start) && it.contains(more));
    let wrong: Vec<_> = results.filter(|(_, start, more, said)| !is_right(*start, *more, said)).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}
