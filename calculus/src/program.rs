//! A source file with its names resolved: definitions and queries over one arena.

use cranelift_entity::{PrimaryMap, entity_impl};

use crate::{Name, Term, Terms};

/// A definition: an index into [`Program::definitions`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Def(u32);
entity_impl!(Def, "def");

/// A range of bytes in one of the files that a program was read from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    /// The file, numbered in the order of reading.
    pub file: u32,
    /// The first byte.
    pub start: u32,
    /// One past the last byte.
    pub end: u32,
}

/// `name = body`. The body may mention any definition, itself included, and free variables.
#[derive(Clone, Copy, Debug)]
pub struct Definition {
    /// What the source calls it.
    pub name: Name,
    /// A plain λ-term or a well-formed λ®-term.
    pub body: Term,
    /// Where its name stands.
    pub span: Span,
}

/// What a query asks for. Each term is a plain λ-term or a well-formed λ®-term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum QueryKind {
    /// The normal form of a term.
    Normalise(Term),
    /// Whether two terms have the same β-normal form, up to α.
    Equal(Term, Term),
}

/// An item that prints one line.
#[derive(Clone, Copy, Debug)]
pub struct Query {
    /// What it asks for.
    pub kind: QueryKind,
    /// Where it stands.
    pub span: Span,
}

impl Query {
    /// Its one or two terms.
    pub fn terms(&self) -> impl Iterator<Item = Term> + use<> {
        let (first, second) = match self.kind {
            QueryKind::Normalise(term) => (term, None),
            QueryKind::Equal(left, right) => (left, Some(right)),
        };
        std::iter::once(first).chain(second)
    }
}

/// A whole program.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// The arena of every term below.
    pub terms: Terms,
    /// Its own definitions and the imported ones, used or not.
    pub definitions: PrimaryMap<Def, Definition>,
    /// The queries, in order.
    pub queries: Vec<Query>,
    /// What followed the term in a BLC file: the start of the program's input.
    pub input: Vec<u8>,
}
