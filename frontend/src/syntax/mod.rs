//! What every text format is parsed to: items over one syntax tree, whose names have no meaning yet.

pub(crate) mod literal;
mod tree;
mod words;

use rclc_calculus::Span;
pub(crate) use tree::{Expr, Item, ItemKind, Phrase, Syntax, Tree};
pub(crate) use words::{Text, Word, is_digits, is_name, is_name_char, is_symbol, is_symbol_char};
pub(crate) use words::{letters, name_length, name_of};

use crate::diagnostic::{Diagnostic, Severity};

/// How deep parentheses, brackets and `let` bindings may nest. Binders and applications have no such limit.
pub const MAX_NESTING: usize = 4_000_000;

pub(crate) fn too_deep(span: Span) -> Diagnostic {
    let message = format!("the source nests deeper than the limit of {MAX_NESTING} levels");
    Diagnostic::new(Severity::Limit, message).at(span, "").hint("name some parts by definitions")
}

/// The length of the comment that `text` starts with, if it ends. Comments of its kind may stand in it.
pub(crate) fn nested_length(text: &str, open: &[u8; 2], close: &[u8; 2]) -> Option<usize> {
    let (mut at, mut depth) = (2, 1);
    while depth > 0 {
        (at, depth) = match text.as_bytes().get(at..at + 2)? {
            pair if pair == open => (at + 2, depth + 1),
            pair if pair == close => (at + 2, depth - 1),
            _ => (at + 1, depth),
        };
    }
    Some(at)
}

/// A source. An item with an error is left out, unless it is a definition: then it stays without a body.
pub(crate) struct Parsed<'a> {
    pub text: Text<'a>,
    pub tree: Tree,
    pub items: Vec<Item>,
    /// The operators that it declares, by their [names](name_of).
    pub fixities: Vec<(String, Fixity)>,
}

/// How an infix operator groups.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fixity {
    /// From 0 to 9. Higher binds tighter, and application tighter still.
    pub precedence: u8,
    pub associativity: Associativity,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Associativity {
    Left,
    Right,
    Neither,
}

/// `import name` or `import "path"`.
pub(crate) struct Import {
    pub target: String,
    pub is_file: bool,
    pub span: Span,
}

/// What lies outside a source and decides how it parses. The defaults are for a source that stands alone.
pub(crate) trait Context {
    /// Reads the imports of the source, which itself `uses` some words that could head a definition.
    fn import(&mut self, _imports: &[Import], _uses: &[&'static str]) {}

    /// Whether an import or an earlier source defines `name`.
    fn defines(&self, _name: &str) -> bool {
        false
    }

    /// How an import or an earlier source declares the operator `name`.
    fn fixity(&self, _name: &str) -> Option<Fixity> {
        None
    }

    /// The `uses` of the sources that are importing this one.
    fn wanted(&self) -> &[&'static str] {
        &[]
    }
}

/// The context of a source that sees nothing else.
pub(crate) struct Alone;

impl Context for Alone {}
