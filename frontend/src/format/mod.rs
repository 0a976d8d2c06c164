//! The formats that a source can be in, a module for each.

pub(crate) mod blc;
mod debruijn;
pub(crate) mod lam;
mod lisp;

use std::fmt;
use std::path::Path;

use crate::BlcFormat;
use crate::diagnostic::{Diagnostic, Setting};
use crate::syntax::{Context, Parsed, Text};

/// How a source is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SourceFormat {
    /// The language of `.lam` files, in any of its spellings.
    #[default]
    Lam,
    /// S-expressions: `(define (f x) …)` and `(lambda (x y) …)`.
    Lisp,
    /// De Bruijn indices from 0: `λ λ 1 (1 0)`.
    DeBruijn,
    /// De Bruijn indices from 1: `λ λ 2 (2 1)`.
    DeBruijn1,
    /// Binary lambda calculus, with the bits as characters.
    Blc,
    /// Binary lambda calculus, with eight bits to a byte.
    Blc8,
    /// The text of the linear IR. It holds no terms, so a [`Reader`](crate::Reader) refuses it.
    Ir,
    /// Typing derivations, which a [`Reader`](crate::Reader) refuses too.
    Drv,
}

impl SourceFormat {
    /// The formats that a program can be in, each with its name and a line about it.
    pub const ALL: &[(Self, &str, &str)] = &[
        (Self::Lam, "lam", "Definitions and queries, in any of the usual spellings"),
        (Self::Lisp, "lisp", "(define (f x) …) and (lambda (x y) …)"),
        (Self::DeBruijn, "debruijn", "De Bruijn indices from 0"),
        (Self::DeBruijn1, "debruijn1", "De Bruijn indices from 1"),
        (Self::Blc, "blc", "Binary lambda calculus, as the characters 0 and 1"),
        (Self::Blc8, "blc8", "Binary lambda calculus, eight bits to a byte"),
        (Self::Ir, "ir", "The linear IR"),
    ];

    /// The format that a file's extension names. `.Blc` is the one extension whose letter case matters.
    pub fn of(path: &Path) -> Option<Self> {
        let extension = path.extension()?.to_str()?;
        Some(match &*extension.to_ascii_lowercase() {
            "lam" => Self::Lam,
            "scm" | "rkt" | "lisp" => Self::Lisp,
            "blc" if extension != "Blc" => Self::Blc,
            "blc" | "blc8" => Self::Blc8,
            "ir" => Self::Ir,
            "drv" => Self::Drv,
            _ => return None,
        })
    }

    /// How it holds its bits, if it is binary lambda calculus.
    pub fn blc(self) -> Option<BlcFormat> {
        match self {
            Self::Blc => Some(BlcFormat::Ascii),
            Self::Blc8 => Some(BlcFormat::Packed),
            _ => None,
        }
    }

    /// The format that a text is plainly in, if it shows one. For a text that was refused.
    fn guess(text: &str) -> Option<Self> {
        let starts = |starts: &[&str]| text.lines().any(|line| starts.iter().any(|s| line.trim_start().starts_with(s)));
        let holds = |pieces: &[&str]| pieces.iter().any(|piece| text.contains(piece));
        if starts(&["(define ", "(defun ", "#lang ", "(let ((", "(let (["])
            || (holds(&["(lambda (", "(λ ("]) && !holds(&[".", ":", "->"]))
        {
            Some(Self::Lisp)
        } else if starts(&["query "]) && starts(&["fn "]) && holds(&[") {"]) {
            Some(Self::Ir)
        } else {
            None
        }
    }

    /// Parses a source in one of the formats that are text with terms in it.
    pub(crate) fn parse<'a>(
        self,
        text: Text<'a>,
        letters: bool,
        context: &mut dyn Context,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Parsed<'a> {
        let parsed = match self {
            Self::Lisp => lisp::parse(text, context, diagnostics),
            Self::DeBruijn => debruijn::parse(text, 0, context, diagnostics),
            Self::DeBruijn1 => debruijn::parse(text, 1, context, diagnostics),
            _ => lam::parse(text, letters, context, diagnostics),
        };
        // Of a text in another format, every item would be refused for a reason that is beside the point.
        if let Some(first) = diagnostics.iter().find(|each| each.is_error())
            && let Some(other) = Self::guess(parsed.text.source).filter(|&other| other != self)
        {
            *diagnostics = vec![first.clone().hint(format!("this is in another format; {}", Setting::Format(other)))];
            return Parsed { items: Vec::new(), ..parsed };
        }
        parsed
    }
}

impl fmt::Display for SourceFormat {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(Self::ALL.iter().find(|(format, ..)| format == self).map_or("drv", |&(_, name, _)| name))
    }
}
