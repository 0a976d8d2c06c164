//! Infers a typing for a query.

use rclc_calculus::{Notation, Program, Query};
use rclc_frontend::{Diagnostic, Severity};
use rclc_types::{Certificate, Request, System, Typing, Uncertified, Verdict, decide};

use crate::derivation::{self, Question};
use crate::error::{Error, ErrorKind, Result};
use crate::platform::Platform;
use crate::report::Remedy;
use crate::source::Loaded;

/// How a query is typed.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The rules; by default the sound ones.
    pub rules: Option<System>,
    /// Asks about the query applied to any this many Church numerals, which implies the uniform rules.
    pub forall: Option<u32>,
    /// The budget; by default [`Request::DEFAULT_STEPS`].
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
    let question = question(options, platform)?;
    if question.system == System::Uniform && options.detail == Some(Detail::Roles) {
        return Err(Error::usage("roles are read from types that count uses, and those of the uniform rules do not"));
    }
    let notation = question.notation;
    let mut decision = decide(program, query.terms(), question.request());
    let text = match (&mut decision.verdict, options.detail) {
        (Verdict::Typeable(typings), Some(detail)) => {
            Written::Details(typings.iter_mut().map(|typing| write(typing, detail, notation)).collect::<Result<_>>()?)
        }
        _ => Written::Line(question.line(&decision, program, query)),
    };
    Ok(Typed { verdict: decision.verdict, text })
}

/// A Coq file which proves that every query terminates. Here a query without a type is an error.
pub fn coq(loaded: &Loaded, options: &Options, platform: &dyn Platform) -> Result<String> {
    let (program, question) = (&loaded.program, question(options, platform)?);
    if question.system == System::Published {
        return Err(Error::usage(Uncertified::Published));
    }
    let (mut certificate, mut refusals) = (Certificate::default(), Vec::new());
    for query in &program.queries {
        let mut decision = decide(program, query.terms(), question.request());
        let severity = match &mut decision.verdict {
            Verdict::Typeable(typings) => {
                typings.iter_mut().try_for_each(|it| certificate.add(it, decision.arguments)).map_err(Error::wrong)?;
                continue;
            }
            Verdict::NotTypeable(_) => Severity::Error,
            Verdict::Undecided(_) => Severity::Limit,
        };
        refusals.push(Diagnostic::new(severity, question.line(&decision, program, query)).at(query.span, ""));
    }
    if refusals.is_empty() { Ok(certificate.finish()) } else { Err(loaded.refuse(refusals)) }
}

fn question<'a>(options: &Options, platform: &'a dyn Platform) -> Result<Question<'a>> {
    let system = derivation::system(options.rules, options.forall, System::Sound)?;
    let (steps, notation) = (options.steps.unwrap_or(Request::DEFAULT_STEPS), Notation::plain(options.ascii));
    Ok(Question { system, forall: options.forall, steps, notation, platform })
}

fn write(typing: &mut Typing, detail: Detail, notation: Notation) -> Result<String> {
    let derivation = match detail {
        Detail::Roles => return Ok(typing.show_roles(notation)),
        Detail::Derivation => typing.show_derivation(notation),
        Detail::Latex => typing.show_derivation(Notation::Latex),
    };
    derivation.map_err(|error| Error::limit(error).remedy(Remedy::PrintConclusion))
}
