//! Reads λ-calculus sources for rclc: parsing, name resolution, imports and binary lambda calculus.
//!
//! [`parse`] turns a string into a [`Program`] in one call. A [`Reader`] does the same for files as people save
//! them, follows imports and keeps the warnings. The crate does no I/O: files come through an [`Importer`].
//!
//! ```
//! let program = rclc_frontend::parse("twice f x = f (f x); twice twice").unwrap();
//! assert_eq!((program.definitions.len(), program.queries.len()), (1, 1));
//! ```

mod diagnostic;
mod format;
mod import;
mod library;
mod reader;
mod resolve;
mod syntax;
mod text;

use std::ops::Range;

use rclc_calculus::{Def, Program, Term, Terms};

pub use diagnostic::{Diagnostic, Label, Setting, Severity};
pub use format::SourceFormat;
pub use format::blc::{BlcError, BlcFormat, BlcScanner, minimise, pack_blc, parse_blc};
pub use format::lam::{Part, Progress, outline};
pub use import::{File, ImportError, Importer, NoFiles};
pub use library::PRELUDE;
pub use reader::{Reader, Source};
pub use syntax::MAX_NESTING;
pub use text::{Decoded, clean, decode};

/// The most bytes that a source may hold.
pub const MAX_SOURCE: u64 = 256 << 20;

/// Reads the text of a `.lam` file, which may import the built-in libraries but no file. Warnings are dropped.
pub fn parse(text: &str) -> Result<Program, Vec<Diagnostic>> {
    let mut reader = Reader::default();
    reader.read(File::unnamed("<text>", text.into()), &mut NoFiles);
    reader.default_to_main();
    if reader.failed() { Err(reader.diagnostics) } else { Ok(reader.program) }
}

/// Reads `text[range]` as one λ®-term, which must be well formed even if it has no erasure or duplication.
///
/// `text` comes from [`decode`] or [`clean`]. Spans count from its start and carry the number `file`.
/// Free variables come from [`Terms::free_var`], so terms read into one arena agree on them.
pub fn parse_term(text: &str, range: Range<usize>, file: u32, terms: &mut Terms) -> Result<Term, Diagnostic> {
    parse_term_with(text, range, file, terms, &|_| None)
}

/// Like [`parse_term`], where a name that the term does not bind may be one of the closed `definitions`.
pub fn parse_term_with(
    text: &str,
    range: Range<usize>,
    file: u32,
    terms: &mut Terms,
    definitions: &dyn Fn(&str) -> Option<Def>,
) -> Result<Term, Diagnostic> {
    let (text, mut diagnostics) = (syntax::Text::new(&text[..range.end], file), Vec::new());
    let parsed = format::lam::parse_term(text, range.start, false, &Definitions(definitions), &mut diagnostics);
    let term = parsed.map(|(text, tree, phrase)| {
        let names = tree.names(phrase.expr).map(|word| syntax::name_of(text.spelling(word)));
        let defined = names.filter_map(|name| Some((terms.names.intern(&name), definitions(&name)?)));
        let globals = defined.map(|(name, def)| (name, resolve::Global::Defined(def))).collect();
        let mut resolver = resolve::Resolver::new(&text, &tree, terms, &globals, &mut diagnostics);
        resolver.resolve(syntax::Phrase { linear: true, ..phrase }).term
    });
    match diagnostics.into_iter().find(Diagnostic::is_error) {
        Some(error) => Err(error),
        None => Ok(term.expect("a term that does not parse leaves an error")),
    }
}

/// All that a term inside another format sees.
struct Definitions<'a>(&'a dyn Fn(&str) -> Option<Def>);

impl syntax::Context for Definitions<'_> {
    fn defines(&self, name: &str) -> bool {
        self.0(name).is_some()
    }
}
