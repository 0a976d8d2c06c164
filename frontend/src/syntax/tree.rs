//! Parsed terms, before their names mean anything.
//!
//! The largest sources have tens of millions of nodes, so a name is only its place in the text, and a name used
//! as a term takes no node at all.

use rclc_calculus::Span;

/// A name, or the quoted path of an import: the offset of its first byte.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Word(pub u32);

/// A term: a [`Word`] or an index into a [`Tree`], told apart by the lowest bit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Expr(u32);

impl From<Word> for Expr {
    fn from(word: Word) -> Self {
        Self(word.0 << 1 | 1)
    }
}

/// The top of a term.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Syntax {
    Name(Word),
    Abs(Word, Expr),
    App(Expr, Expr),
    Era(Word, Expr),
    /// `x <y,z> M`, as `x` and `λy z. M`.
    Dup(Word, Expr),
    /// `M[N/x]`, as `λx. M` and `N`.
    Sub(Expr, Expr),
    /// `let x = N in M`, as `λx. M` and `N`.
    Let(Expr, Expr),
}

const _: () = assert!(size_of::<Syntax>() == 12);

/// The arena of one file's terms.
#[derive(Default)]
pub(crate) struct Tree {
    nodes: Vec<Syntax>,
}

impl Tree {
    pub fn add(&mut self, node: Syntax) -> Expr {
        self.nodes.push(node);
        Expr((self.nodes.len() as u32 - 1) << 1)
    }

    /// `λbinders. body`
    pub fn abstract_over(&mut self, binders: &[Word], body: Expr) -> Expr {
        binders.iter().rfold(body, |body, &binder| self.add(Syntax::Abs(binder, body)))
    }

    pub fn get(&self, expr: Expr) -> Syntax {
        if expr.0 & 1 == 1 { Syntax::Name(Word(expr.0 >> 1)) } else { self.nodes[expr.0 as usize >> 1] }
    }

    /// The binder and the scope of an abstraction that is part of a `Dup`, a `Sub` or a `Let`.
    pub fn binder(&self, expr: Expr) -> (Word, Expr) {
        let Syntax::Abs(binder, scope) = self.get(expr) else { unreachable!("the grammar puts an abstraction here") };
        (binder, scope)
    }
}

/// A whole term.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Phrase {
    pub expr: Expr,
    /// Whether it is a λ®-term, which must be well formed as written.
    pub linear: bool,
}

pub(crate) struct Item {
    pub kind: ItemKind,
    pub span: Span,
}

pub(crate) enum ItemKind {
    /// The body is missing if it has a syntax error.
    Definition(Word, Option<Phrase>),
    Query(Phrase, Option<Phrase>),
    ImportLibrary(Word),
    ImportFile(Word),
}
