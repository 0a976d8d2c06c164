//! The simplifier and the linear intermediate representation of rclc.
//!
//! [`compile`] takes a program to a [`Module`], in which a duplication of λ® is a `copy`, an erasure is a `drop`,
//! and nothing else manages memory. A module prints as text, [`parse`] reads that back, and [`verify`] says
//! whether a module is safe to hand to the back end.

mod canonical;
mod constructor;
mod environment;
mod free;
mod graph;
mod import;
mod lower;
mod module;
mod options;
mod passes;
mod simplify;
mod text;
mod unit;
mod verify;
mod walk;

pub use module::*;
pub use options::{Pass, Passes};
use rclc_calculus::{Program, Unfolding, embed_with_constants, unfold};
pub use text::{ParseError, parse};
pub use verify::{Fault, Invalid, Place, verify};
pub use walk::Mention;

use crate::unit::Unit;

/// Simplifies, embeds and lowers `program`, and runs `passes` over the result.
pub fn compile(program: &Program, passes: Passes) -> Module {
    Imported::new(program).compile(passes)
}

/// A program cut down to what its queries reach, so that a large source can be freed early.
pub struct Imported {
    unit: Unit,
    input: Vec<u8>,
}

impl Imported {
    /// The first half of [`compile`].
    pub fn new(program: &Program) -> Self {
        Self { unit: import::import(program), input: program.input.clone() }
    }

    /// The second half of [`compile`].
    pub fn compile(self, passes: Passes) -> Module {
        let Self { mut unit, input } = self;
        simplify::simplify(&mut unit, passes);
        let mut module = embed_and_lower(&mut unit);
        passes::run(&mut module, passes, unit.keep_names);
        Module { input, ..module }
    }
}

/// Lowers the λ®-term of each query as it stands, so that each duplication and erasure is one instruction.
///
/// Definitions stay shared if unfolding them would be exponential, and variables go into an environment if
/// closures would hold hundreds of them. The instructions then match the term after that change.
pub fn compile_unoptimised(program: &Program) -> Module {
    let module = lower_unfolded(program.clone()).unwrap_or_else(|| embed_and_lower(&mut import::import(program)));
    Module { input: program.input.clone(), ..module }
}

fn lower_unfolded(mut program: Program) -> Option<Module> {
    let mut unfolded = Vec::new();
    for term in program.queries.clone().iter().flat_map(|query| query.terms()) {
        let budget = (1_usize << 20).saturating_sub(program.terms.node_count() / 8);
        unfolded.push(unfold(&mut program, term, Unfolding { budget, ..Unfolding::SMALL_NUMERALS }).ok()?);
    }
    let mut unit = Unit { terms: program.terms, ..Unit::default() };
    let mut unfolded = unfolded.into_iter();
    for query in &program.queries {
        unit.add_query(query.kind, |_, _| unfolded.next().expect("one for each term"));
    }
    let bodies: Vec<_> = unit.globals.iter().map(|(def, global)| (def, global.body)).collect();
    lower::lower(&unit, &bodies).ok()
}

fn embed_and_lower(unit: &mut Unit) -> Module {
    unit.unshare_cycles();
    let attempt = |unit: &mut Unit| {
        let globals = unit.reachable().into_iter();
        let embed = |def| (def, embed_with_constants(&mut unit.terms, unit.globals[def].body));
        let bodies: Vec<_> = globals.map(embed).collect();
        lower::lower(unit, &bodies)
    };
    // An environment is slower than captures, so it is the last resort.
    attempt(unit).unwrap_or_else(|lower::Crowded| {
        environment::confine(unit);
        attempt(unit).unwrap_or_else(|lower::Crowded| unreachable!("closures hold a few variables and an environment"))
    })
}
