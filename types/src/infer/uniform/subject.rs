//! Whether a derivation that someone gave is about a query.

use rclc_calculus::{Program, Term, equivalent, size};

use super::prepare::{Abbreviations, prepare};
use crate::Typing;
use crate::infer::fuel::Fuel;

impl Typing {
    /// Whether its term stands for the same λ®-term as `term` does, up to ≡ and the names of bound variables.
    ///
    /// Definitions are compared by their bodies, and not by their names. Where the two do not abbreviate the same
    /// parts, they are written out, but only to a size in proportion to the typing's own terms.
    pub fn is_about(&self, program: &Program, term: Term) -> bool {
        const GROWTH: usize = 4;
        const SLACK: usize = 10_000;
        let subject = self.conclusion().term;
        let nodes: usize = parts(&self.program, subject).map(|part| size(self.terms(), part)).sum();
        let fuel = Fuel { left: (GROWTH * nodes + SLACK) as u64, interrupt: None };
        let ways = [Abbreviations::Kept, Abbreviations::ONLY_LARGE_NUMERALS, Abbreviations::WrittenOut(u64::MAX)];
        ways.into_iter().any(|way| {
            // Preparation numbers definitions in the order of use, so equal terms name them by equal numbers.
            let prepared = |program, term| prepare(program, term, way, &mut { fuel }).ok();
            let Some(((mine, subject), (theirs, term))) = prepared(&self.program, subject).zip(prepared(program, term))
            else {
                return false;
            };
            let mut pairs = parts(&mine, subject).zip(parts(&theirs, term));
            mine.definitions.len() == theirs.definitions.len()
                && pairs.all(|(left, right)| equivalent(&mine.terms, left, &theirs.terms, right))
        })
    }
}

fn parts(program: &Program, term: Term) -> impl Iterator<Item = Term> {
    std::iter::once(term).chain(program.definitions.values().map(|definition| definition.body))
}
