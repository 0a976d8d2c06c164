//! Errors and warnings as data, with the sources that they point into.

use std::fmt;

use rclc_calculus::Span;
use rclc_frontend::{Diagnostic, Source};

/// What would get past an error. Each shell words it for its own user: the command line names a flag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Remedy {
    /// A higher [`Budget::steps`](crate::Budget::steps).
    MoreSteps,
    /// A higher [`Budget::max_memory`](crate::Budget::max_memory).
    MoreMemory,
    /// Either of those: the default limit on a term's growth holds only while both are unset.
    MoreStepsOrMemory,
    /// A higher limit on the memory of the whole process.
    MoreProcessMemory,
    /// A higher [`Budget::timeout`](crate::Budget::timeout).
    MoreTime,
    /// A higher bound on the nodes of a graph of reductions.
    MoreNodes,
    /// A larger budget for type inference.
    MoreTypeSteps,
    /// Inferring by the uniform rules.
    InferUniform,
    /// Checking a derivation by the uniform rules.
    CheckUniform,
    /// Checking a derivation with σ ∩ σ = σ.
    CheckIdempotent,
    /// Printing the result as a term.
    PrintTerm,
    /// That, or reading the result up to η.
    PrintTermOrEta,
    /// Printing a derivation's conclusion alone.
    PrintConclusion,
    /// Not asking for a certificate of termination.
    NoCertificate,
    /// Giving a derivation as the certificate.
    GiveProof,
    /// Giving a derivation whose term is the λ®-term of a query.
    ProveQuery,
    /// Running or compiling the source, which is IR.
    RunIr,
    /// Checking the source, which is a derivation.
    CheckDerivation,
}

impl fmt::Display for Remedy {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::MoreSteps => "a higher step limit may reach one",
            Self::MoreMemory => "a higher memory limit may do",
            Self::MoreStepsOrMemory => "a higher step limit or memory limit may do",
            Self::MoreProcessMemory => "the process needs a higher memory limit",
            Self::MoreTime => "a higher time limit may do",
            Self::MoreNodes => "a higher bound shows more",
            Self::MoreTypeSteps => "a larger budget may decide it",
            Self::InferUniform => "the uniform rules certify it",
            Self::CheckUniform => "it is valid under the uniform rules",
            Self::CheckIdempotent => "it is valid if intersection is idempotent",
            Self::PrintTerm => "it can be printed as a term",
            Self::PrintTermOrEta => "it can be printed as a term, or read up to η",
            Self::PrintConclusion => "its conclusion alone can be printed",
            Self::NoCertificate => "it compiles if no certificate is required",
            Self::GiveProof => "a derivation can certify it",
            Self::ProveQuery => "its term must be the λ®-term of a query, up to ≡ and the names of bound variables",
            Self::RunIr => "it can be run or compiled",
            Self::CheckDerivation => "it can be checked",
        })
    }
}

/// One error or warning.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message {
    /// What is wrong, and where.
    pub diagnostic: Diagnostic,
    /// What would get past it.
    pub remedy: Option<Remedy>,
}

impl From<Diagnostic> for Message {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { diagnostic, remedy: None }
    }
}

/// Messages, in the order in which to show them.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The errors and warnings.
    pub messages: Vec<Message>,
    /// The texts that their spans point into, by [`Span::file`].
    pub sources: Vec<Source>,
}

/// Where a span starts, as people count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location<'a> {
    /// The name of the source.
    pub source: &'a str,
    /// The line, from 1.
    pub line: usize,
    /// The character in that line, from 1.
    pub column: usize,
}

impl Report {
    /// Messages about `sources`.
    pub fn new(sources: &[Source], messages: impl IntoIterator<Item = impl Into<Message>>) -> Self {
        Self { messages: messages.into_iter().map(Into::into).collect(), sources: sources.to_vec() }
    }

    /// Where `span` starts.
    pub fn locate(&self, span: Span) -> Option<Location<'_>> {
        let source = self.sources.get(span.file as usize)?;
        let before = &source.text[..source.text.floor_char_boundary(span.start as usize)];
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        Some(Location { source: &source.name, line: before.matches('\n').count() + 1, column })
    }
}

/// A line for each message: `SOURCE:LINE:COLUMN: MESSAGE`.
impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for (index, Message { diagnostic, remedy }) in self.messages.iter().enumerate() {
            f.write_str(if index == 0 { "" } else { "\n" })?;
            if let Some(Location { source, line, column }) =
                diagnostic.labels.first().and_then(|it| self.locate(it.span))
            {
                write!(f, "{source}:{line}:{column}: ")?;
            }
            write!(f, "{}{diagnostic}", if diagnostic.is_error() { "" } else { "warning: " })?;
            remedy.iter().try_for_each(|remedy| write!(f, "; {remedy}"))?;
        }
        Ok(())
    }
}
