//! The simplifier, on plain λ-terms.
//!
//! Every step is a β-reduction or a β-expansion, so the normal form is kept exactly, names of binders included.
//! None duplicates work. Its time and the growth of the program are bounded by the size of the source.

mod constructors;
mod fixpoint;
mod inline;
mod lift;
mod localise;
mod occurrences;

use crate::unit::Unit;
use crate::{Pass, Passes};

pub fn simplify(unit: &mut Unit, passes: Passes) {
    let fix = fixpoint::add_fix(unit);
    let rounds = if unit.keep_names { 3 } else { 2 };
    for round in 1..=rounds {
        if passes.has(Pass::Fixpoints) {
            fixpoint::recognise(unit, fix);
        }
        if passes.has(Pass::Inline) {
            inline::round(unit, fix, round == rounds);
        }
        if passes.has(Pass::Constructors) {
            constructors::split(unit);
        }
    }
    localise::localise(unit);
}
