//! Infers a typing for a query.

use rclc_calculus::{Notation, Program, Query};
use rclc_types::{Rules, Typing, Verdict, infer};

use crate::derivation;
use crate::error::{Error, ErrorKind, Result};
use crate::platform::Platform;
use crate::report::Remedy;

/// How a query is typed.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Which rule types an application.
    pub rules: Rules,
    /// The budget, at one step for each judgement; by default [`rclc_types::Options::DEFAULT_STEPS`].
    pub steps: Option<u64>,
    /// How the verdict is written.
    pub ascii: bool,
    /// What is written of each typing, in place of the verdict.
    pub detail: Option<Detail>,
}

/// A longer way to write a typing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Detail {
    /// The whole derivation, as the checker reads it.
    Derivation,
    /// The whole derivation, for LaTeX's bussproofs package.
    Latex,
    /// Whether each variable is used once, erased or duplicated, and at which types.
    Roles,
}

/// What inference found.
#[non_exhaustive]
pub struct Typed {
    /// The typings of the query's terms, or why there are none.
    pub verdict: Verdict,
    /// The verdict, or the detail that was asked for.
    pub text: Written,
}

/// A verdict as text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Written {
    /// The judgements, or `not typeable: ` or `undecided: ` with the reason. It has no line end.
    Line(String),
    /// The [`Detail`] of each typing. Each ends in a line end.
    Details(Vec<String>),
}

impl Typed {
    /// The kind of failure that the verdict is, unless it has typings.
    pub fn failure(&self) -> Option<ErrorKind> {
        derivation::failure(&self.verdict)
    }
}

/// Types one query of `program`. A term that has no type is a verdict, and not an error.
pub fn query(program: &Program, query: &Query, options: &Options, platform: &dyn Platform) -> Result<Typed> {
    let steps = options.steps.unwrap_or(rclc_types::Options::DEFAULT_STEPS);
    let inference = rclc_types::Options { rules: options.rules, steps, interrupt: platform.interrupt() };
    let notation = Notation::plain(options.ascii);
    let mut verdict = infer(program, query.terms(), inference).verdict;
    let text = match (&mut verdict, options.detail) {
        (Verdict::Typeable(typings), Some(detail)) => {
            Written::Details(typings.iter_mut().map(|typing| write(typing, detail, notation)).collect::<Result<_>>()?)
        }
        (verdict, _) => Written::Line(verdict.show(notation, &platform.advice(Remedy::MoreTypeSteps))),
    };
    Ok(Typed { verdict, text })
}

fn write(typing: &mut Typing, detail: Detail, notation: Notation) -> Result<String> {
    let derivation = match detail {
        Detail::Roles => return Ok(typing.show_roles(notation)),
        Detail::Derivation => typing.show_derivation(notation),
        Detail::Latex => typing.show_derivation(Notation::Latex),
    };
    derivation.map_err(|error| Error::limit(error).remedy(Remedy::PrintConclusion))
}
