//! Inference under the uniform rules, by unification. Its cost follows the source, and not the computation.
//!
//! [`prepare`] gives each closed definition a term of its own, [`solve`] finds the types of each such term, and
//! [`elaborate`] writes the derivation that they stand for.
//!
//! The more general a type is, the larger it may be: `λf x. f (f x)` has one simple type of four atoms, but its
//! principal intersection type doubles each time that it is composed with itself. So the cheapest [`Power`] that
//! types a term is taken. That may leave a definition too special for its uses, and then a later [`Pass`] mends it.

mod elaborate;
mod graph;
mod prepare;
mod scheme;
mod solve;
mod subject;

use rclc_calculus::{Program, Term};

use self::elaborate::elaborate;
use self::prepare::{Abbreviations, prepare};
use self::solve::{Power, Solution, solve};
use super::Failure;
use super::fuel::{Fuel, Spent};
use crate::{Derivation, System, Types, Typing, check_in};

/// Why unification found no type.
enum Stop {
    /// A type would have to contain itself.
    Circular,
    /// A definition reaches itself.
    Recursive,
    Spent,
}

impl From<Spent> for Stop {
    fn from(_: Spent) -> Self {
        Self::Spent
    }
}

/// One try at a whole program: what stays abbreviated, and the powers to try in turn on each of its terms.
type Pass = (Abbreviations, &'static [Power]);

const PASSES: [Pass; 3] = [
    (Abbreviations::Kept, &[Power::Simple, Power::Let, Power::Intersections]),
    (Abbreviations::Kept, &[Power::Intersections]),
    // Written out, `2 f` is a `let`, so `f` may have another type at each turn.
    (Abbreviations::ONLY_LARGE_NUMERALS, &[Power::Intersections]),
];

/// A checked typing of `term` that takes any `arguments` numerals, if unification finds one within the fuel.
pub(super) fn infer(source: &Program, term: Term, arguments: u32, fuel: &mut Fuel) -> Result<Option<Typing>, Failure> {
    for (abbreviations, powers) in PASSES {
        let derived = prepare(source, term, abbreviations, fuel)
            .and_then(|(program, term)| Ok((derive(&program, term, arguments, powers, fuel)?, program.terms)));
        match derived {
            Ok(((types, derivation), terms)) => {
                let typing = check_in(System::Uniform, terms, types, derivation).ok();
                return typing.filter(|typing| typing.takes_numerals(arguments)).map(Some).ok_or(Failure::Refused);
            }
            Err(Stop::Circular) => {}
            Err(Stop::Recursive | Stop::Spent) => break,
        }
    }
    Ok(None)
}

fn derive(
    program: &Program,
    query: Term,
    arguments: u32,
    powers: &[Power],
    fuel: &mut Fuel,
) -> Result<(Types, Derivation), Stop> {
    let mut solutions = Vec::<Solution>::new();
    let bodies = program.definitions.values().map(|definition| (definition.body, 0));
    for (term, arguments) in bodies.chain([(query, arguments)]) {
        let mut tries = powers.iter().map(|&power| solve(&program.terms, term, arguments, power, &solutions, fuel));
        let solution = tries.find(|outcome| !matches!(outcome, Err(Stop::Circular))).ok_or(Stop::Circular)??;
        solutions.push(solution);
    }
    Ok(elaborate(program, solutions, fuel)?)
}
